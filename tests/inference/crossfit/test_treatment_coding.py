"""How a 0/1 treatment may be stored."""

import numpy as np
import pandas as pd
import pytest
from support.commands import clean_frame, refused

import lassolit as ll

MODEL = {"y": "y", "d": "treated", "controls": "a + d", "nfolds": 1}


@pytest.fixture
def data():
    return clean_frame().assign(treated=lambda rows: 1 * (rows["e"] > 0))


@pytest.mark.parametrize("role", ["d", "instruments"])
@pytest.mark.parametrize(
    "store",
    [
        lambda dummy: dummy.map({1: "treated", 0: "untreated"}),
        lambda dummy: pd.Categorical(dummy, [1, 0]),
        lambda dummy: pd.Categorical(2 - dummy),
    ],
)
def test_labels_do_not_say_who_is_treated(store, role, data):
    with refused(f"{role} must be 0/1", "'arm' has the labels"):
        ll.telasso(data.assign(arm=store(data["treated"])), **MODEL | {role: "arm"})


@pytest.mark.parametrize(
    "store",
    [
        pd.Categorical,
        lambda dummy: pd.Categorical(dummy == 1),
        lambda dummy: np.maximum(dummy, 16.0**-65),  # SAS's zero
    ],
)
def test_other_ways_to_store_zero_and_one(store, data):
    fit = ll.telasso(data.assign(treated=store(data["treated"])), **MODEL)
    np.testing.assert_allclose(fit.estimates, ll.telasso(data, **MODEL).estimates)
