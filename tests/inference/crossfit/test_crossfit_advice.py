"""The advice in the refusals of ddml and telasso leads to the planted effect of 1."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from support.commands import refused

import lassolit as ll

MODEL = {"y": "y", "d": "d", "controls": "x + sector", "tuning": "rigorous"}
RANDOM = {"foldvar": None, "nfolds": 3, "seed": 1}


@pytest.fixture(scope="module")
def rows():
    """An offer z, and a treatment d that nobody in sector a takes without it."""
    rng = np.random.default_rng(0)
    n = 900
    rows = pd.DataFrame({"x": rng.normal(size=n), "sector": rng.choice([*"abc"], n)})
    rows["town"] = np.arange(n) // 15
    rows["fold"] = rows.town % 3
    rows["z"] = rng.binomial(1, 0.5, n)
    rows["d"] = rng.binomial(1, expit(0.5 * rows.x + 2 * rows.z - 1))
    rows["d"] *= (rows.z == 1) | (rows.sector != "a")
    return rows.assign(y=rows.d + rows.x + 3 * (rows.sector == "a") + 0.5 * rng.normal(size=n))


def assert_finds_the_effect(fit):
    assert abs(fit.coef.iloc[0] - 1) < min(0.25, 2.5 * fit.se.iloc[0])


@pytest.mark.parametrize(
    ("command", "options", "words", "remedy"),
    [
        (
            ll.ddml,
            {"foldvar": np.ones(900)},
            "leave it out and set nfolds=1",
            {"foldvar": None, "nfolds": 1},
        ),
        (ll.ddml, {"cluster": "town", "foldvar": np.arange(900) % 3}, "drop foldvar", RANDOM),
        (
            ll.ddml,
            {"cluster": ["town", "fold"]},
            "keep the coarser",
            {"cluster": "fold", "vce": "jackknife"},
        ),
        (ll.ddml, {"fe": "town"}, "Cluster by the same", {"cluster": "town"}),
        (
            ll.ddml,
            RANDOM | {"cluster": "fold", "nfolds": 5},
            "Lower it",
            {"nfolds": 3, "vce": "jackknife"},
        ),
        (
            ll.ddml,
            RANDOM | {"cluster": "fold", "nfolds": 2},
            "Use more folds",
            {"nfolds": 3, "vce": "jackknife"},
        ),
        (ll.ddml, {"foldvar": None, "nfolds": 1, "tuning": "best"}, "'ebic'", {"tuning": "ebic"}),
        (ll.telasso, {"d": "I(d + 1)"}, "Recode it", {"d": "d"}),
        (
            ll.telasso,
            {"foldvar": np.arange(900) > 5},
            "or nfolds=1",
            {"foldvar": None, "nfolds": 1},
        ),
        (
            ll.telasso,
            {"instruments": "z", "partial": "sector"},
            "out of partial",
            {"partial": None},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_options_that_are_advised(command, options, words, remedy, rows):
    model = MODEL | {"foldvar": "fold"} | options
    with refused(words):
        command(rows, **model)
    assert_finds_the_effect(command(rows, **model | remedy))


def test_a_level_with_one_arm_is_to_be_dropped_and_not_penalised(rows):
    no_offer = rows[rows.z == 0]
    with refused("pd.crosstab, and drop them"):
        ll.telasso(no_offer, **MODEL, partial="sector", foldvar="fold")
    has_both = pd.crosstab(no_offer.sector, no_offer.d).all(axis=1)
    kept = no_offer[no_offer.sector.map(has_both)]
    assert_finds_the_effect(ll.telasso(kept, **MODEL, partial="sector", foldvar="fold"))


@pytest.mark.parametrize(("treated", "cluster"), [(15, "town"), (8, None)])
def test_an_arm_that_is_too_small_is_sent_to_pdslasso(treated, cluster, rows):
    few = rows.assign(law=1 * (rows.index < treated))
    few["y"] += few.law - few.d
    model = {"y": "y", "d": "law", "controls": "x + sector", "cluster": cluster}
    with refused('pdslasso with vce="jackknife"'):
        ll.telasso(few, **model, nfolds=1)
    low, high = ll.pdslasso(few, **model, vce="jackknife").conf_int().iloc[0]
    assert low < 1 < high
