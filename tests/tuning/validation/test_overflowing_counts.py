"""A held-out row so far out that its predicted count overflows."""

import numpy as np
import pandas as pd
from support.commands import refused

import lassolit as ll


def test_the_refusal_points_to_the_row_and_not_to_a_refit():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.uniform(1, 3, 60)})
    data["y"] = rng.poisson(np.exp(data["x"]))
    data.loc[0, "x"] = 1e6
    with refused("infinite at every lambda", "extreme predictor"):
        ll.cvlassopoisson("y ~ x", data, seed=1)
    assert np.isfinite(ll.cvlassopoisson("y ~ np.log(x)", data, seed=1).table["loss"]).all()
