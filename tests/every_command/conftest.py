import numpy as np
import pandas as pd
import pytest
from support.commands import NOISE, clean_frame


@pytest.fixture
def data():
    return clean_frame().join(
        pd.DataFrame(np.random.default_rng(1).normal(size=(120, 20)), columns=NOISE)
    )
