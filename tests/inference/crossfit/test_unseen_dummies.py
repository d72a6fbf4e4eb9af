"""Controls that are constant in a row's training rows: finding them, and the remedies."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import expit
from support.commands import recorded_warnings, refused
from support.mixes import assert_close

import lassolit as ll
from lassolit.inference.crossfit.unseen import unseen_rows
from lassolit.sample.tables.columns import Labels

MODEL = {"y": "y", "d": "d", "seed": 1, "tuning": "rigorous"}


def states(seed, count=40, size=15):
    """A state's effect moves the treatments d and t, which each have an effect of 0.5."""
    rng = np.random.default_rng(seed)
    n = count * size
    rows = pd.DataFrame({"state": np.arange(n) // size, "x": rng.normal(size=n)})
    effect = rng.normal(size=count)[rows.state]
    rows["d"], rows["t"] = effect + rng.normal(size=n), rng.binomial(1, expit(0.8 * effect))
    rows["y"] = 0.5 * rows.d + 2 * effect + rows.x + rng.normal(size=n)
    return rows.assign(y2=rows.y + 0.5 * (rows.t - rows.d), w=rng.uniform(0.5, 2, n))


@pytest.mark.parametrize("seed", range(20))
def test_unseen_rows_are_those_of_the_definition(seed):
    rng = np.random.default_rng(seed)
    n, nfolds = rng.choice([12, 40, 1500]), rng.integers(2, 6)
    folds = rng.permutation(np.arange(n) % nfolds)
    X = (rng.random((n, 12)) < 2 / n) * rng.integers(1, 3, (n, 12)) + rng.integers(0, 2, 12) * 1.0
    X[:, 0] = np.where(folds == seed % nfolds, rng.normal(size=n), seed % 2) * (seed % 3 == 0)
    is_new = np.zeros(X.shape, dtype=bool)
    for fold in range(nfolds):
        training = X[folds != fold]
        is_new[folds == fold] = (np.ptp(training, axis=0) == 0) & (X[folds == fold] != training[0])
    for form in (np.asarray, sparse.csc_array):
        found = unseen_rows(form(X), np.arange(12), (Labels(folds, pd.RangeIndex(nfolds)),))
        assert found.share == is_new.any(axis=1).mean()
        assert list(found.columns) == list(np.flatnonzero(is_new.any(axis=0)))


@pytest.mark.parametrize("weights", [None, "w"])
def test_unseen_dummies_in_partial_are_fixed_effects_with_the_jackknife(weights):
    rows = states(0)
    model = MODEL | {"cluster": "state", "weights": weights}
    with recorded_warnings() as messages:
        dummies = ll.ddml(rows, **model, controls="x + C(state)", partial="C(state)")
    absorbed = ll.ddml(rows, **model, controls="x", fe="state", vce="jackknife")
    assert_close(dummies.estimates, absorbed.estimates)
    assert_close(dummies.dof, absorbed.dof)
    assert messages == [] and "projected out on all rows" in repr(dummies)
    assert (dummies.options["vce"], dummies.selected_controls) == ("jackknife", ["x"])


def test_dummies_that_fe_absorbs_or_that_all_folds_see_change_nothing():
    rows = states(1)
    model = MODEL | {"controls": "x + C(state)", "partial": "C(state)"}
    for options in [{"fe": "state", "cluster": "state"}, {}, {"cluster": "state", "nfolds": 1}]:
        with recorded_warnings() as messages:
            fit = ll.ddml(rows, **model | options)
        assert np.isinf(fit.dof["d"]) and "unseen" not in " ".join(messages)


@pytest.mark.parametrize("by_hand", [False, True])
def test_penalised_dummies_are_named_and_the_pasted_remedy_finds_the_effect(by_hand):
    rows = states(2)
    made = pd.get_dummies(rows.state, prefix="s", dtype=float)
    model = MODEL | {"controls": ["x", *made] if by_hand else "x + C(state)", "cluster": "state"}
    with recorded_warnings() as messages:
        wrong = ll.ddml(rows.join(made), **model)
    (message,) = [each for each in messages if "unseen" in each]
    remedy = eval("dict({})".format(re.search(r"use (partial=.*)\.$", message)[1]))
    with recorded_warnings() as messages:
        right = ll.ddml(rows.join(made), **model, **remedy)
    assert wrong.coef["d"] > 1.2 and "unseen" in repr(wrong)
    assert abs(right.coef["d"] - 0.5) < 2 * right.se["d"] < 0.15 and messages == []


@pytest.mark.parametrize("labels", [[0, 1], ["no", "yes"]])
def test_telasso_advises_the_treated_share_which_finds_the_effect(labels):
    data = states(3, size=40).assign(t=lambda rows: np.array(labels)[rows.t])
    model = MODEL | {"y": "y2", "d": "t", "cluster": "state"}
    with recorded_warnings() as messages:
        wrong = ll.telasso(data, **model, controls="x + C(state)")
    (message,) = [each for each in messages if "unseen" in each]
    exec(re.search(r"set (data.*), add share", message)[1], {"data": data})
    right = ll.telasso(data, **model, controls="x + share", partial="share", vce="jackknife")
    assert "C(state)" in message and wrong.conf_int().ci_low["ate"] > 0.5
    assert abs(right.coef["ate"] - 0.5) < 2 * right.se["ate"] < 0.3
    with refused("treated share", "partial", "jackknife"):
        ll.telasso(data, **model, fe="state")
