"""Options that cannot be honoured are refused by name, and overrides are announced."""

import numpy as np
import pytest
from support.mixes import assert_close, formula, panel_data

import lassolit as ll

ROWS, NAMES = panel_data(0, periods=20, p=6)
ROWS["negative"] = ROWS.w - 1
MODEL, ONES, PANEL = formula(NAMES), [1.0] * 6, {"time": "t", "panel": "id"}
IV = {"y": "y", "endog": "x0", "instruments": ["x1", "x2"], "controls": ["x3", "x4"]}


def cases(*pairs):
    return pytest.mark.parametrize(
        ("options", "named"), pairs, ids=[str(options) for options, _ in pairs]
    )


@pytest.mark.parametrize("call", [ll.lasso2, ll.cvlasso])
@cases(
    ({"alpha": -0.1}, "alpha"),
    ({"alpha": 1.1}, "alpha"),
    ({"sqrt": True, "alpha": 0.5}, "sqrt"),
    ({"sqrt": True, "lglmnet": True}, "lglmnet"),
    ({"ploadings": ONES, "adaptive": True}, "ploadings"),
    ({"ploadings": ONES, "adatheta": 2}, "ploadings"),
    ({"ploadings": ONES, "adaloadings": ONES}, "ploadings"),
    ({"notpen": "x1", "partial": "x1"}, "x1"),
    ({"notpen": "w"}, "notpen"),
    ({"partial": "w"}, "partial"),
    ({"noconstant": True, "partial": "x1"}, "noconstant"),
    ({"noconstant": True, "fe": "id"}, "noconstant"),
    ({"ploadings": [-1, *ONES[1:]]}, "ploadings"),
    ({"ploadings": ONES[1:]}, "ploadings"),
    ({"ploadings": ONES, "partial": "x1"}, "ploadings"),
    ({"alpha": 0.5, "ploadings": ONES, "ploadings2": [-1, *ONES[1:]]}, "ploadings2"),
    ({"alpha": 0.5, "ploadings": ONES, "ploadings2": ONES[1:]}, "ploadings2"),
    ({"adaloadings": ONES[1:]}, "adaloadings"),
    ({"lam": [1, 0]}, "lam"),
    ({"lam": [-1, 2]}, "lam"),
    ({"ebicxi": 1.5}, "ebicxi"),
    ({"weights": "negative"}, "weight"),
    ({"norecover": True}, "partial"),
    ({"adafirst": "univariate"}, "adaptive"),
    ({"lamda": 1}, "'lam'"),
)
def test_options_of_the_estimator(call, options, named):
    with pytest.raises(ll.InputError, match=named):
        call(MODEL, ROWS, **options)


@cases(
    ({"nfolds": 1}, "nfolds"),
    ({"nfolds": 1000}, "nfolds"),
    ({"lam": 5}, "lam"),
    ({"lam": [5]}, "lam"),
    ({"nfolds": 5, "foldvar": "id"}, "foldvar"),
    ({"nfolds": 5, "rolling": True}, "rolling"),
    ({"foldvar": "id", "rolling": True}, "rolling"),
    ({"foldvar": "id", "cluster": "id"}, "cluster"),
    ({"splits": [([0, 1], [2])], "nfolds": 5}, "splits"),
    ({"alpha": [0.5, 1], "sqrt": True}, "sqrt"),
    ({"alphacount": 1}, "alphacount"),
    ({"rolling": True, "origin": 18, **PANEL}, "origin"),
    ({"rolling": True, "origin": 0, **PANEL}, "origin"),
    ({"rolling": True, "h": 0}, "^h "),
    ({"h": 2}, "rolling"),
    ({"origin": 5}, "rolling"),
    ({"fixedwindow": True}, "rolling"),
)
def test_options_of_cross_validation(options, named):
    with pytest.raises(ll.InputError, match=named):
        ll.cvlasso(MODEL, ROWS, **options)


@pytest.mark.parametrize("call", [ll.rlasso, ll.supscore])
@cases(
    ({"cluster": "id", "bw": 2, **PANEL}, "bw"),
    ({"cluster": ["id", "t", "region"]}, "cluster"),
    ({"fe": "id", "noconstant": True}, "noconstant"),
    ({"weights": "negative"}, "weight"),
    ({"partial": "w"}, "partial"),
    ({"pnotpen": "w"}, "pnotpen"),
    ({"partial": "x1", "pnotpen": "x1"}, "x1"),
    ({"bw": 20, **PANEL}, "bw"),
    ({"bw": -1, **PANEL}, "bw"),
    ({"bw": 1.5, **PANEL}, "bw"),
    ({"bw": 2, "kernel": "gaussian", **PANEL}, "kernel"),
    ({"kernel": "parzen"}, "bw"),
    ({"nclust1": True}, "cluster"),
    ({"notpen": "x1"}, "pnotpen"),
)
def test_options_of_the_scores(call, options, named):
    with pytest.raises(ll.InputError, match=named):
        call(MODEL, ROWS, **options)


@cases(
    ({"numsim": 100}, "xdependent"),
    ({"ssnumsim": 100}, "supscore"),
    ({"xdep": True}, "xdependent"),
    ({"gamma": 1.5}, "gamma"),
    ({"c": 0}, "^c "),
    ({"maxpsiiter": 0}, "maxpsiiter"),
)
def test_options_of_the_rigorous_penalty(options, named):
    with pytest.raises(ll.InputError, match=named):
        ll.rlasso(MODEL, ROWS, **options)


@cases(
    ({"controls": ["x3", "x0"]}, "x0"),
    ({"controls": ["x3", "x1"]}, "x1"),
    ({"controls": ["x3", "y"]}, "y"),
    ({"exog": "x0"}, "x0"),
    ({"exog": "x3"}, "x3"),
    ({"partial": "x3", "pnotpen": "x3"}, "x3"),
    ({"partial": "x3", "aset": "x3"}, "x3"),
    ({"pnotpen": "x1", "aset": "x1"}, "x1"),
    ({"partial": "x5"}, "x5"),
    ({"pnotpen": "x0"}, "x0"),
    ({"aset": "x5"}, "x5"),
    ({"weights": "negative"}, "weight"),
    ({"weights": "w", "noconstant": True}, "noconstant"),
    ({"sscset": True, "endog": ["x0", "x5"]}, "sscset"),
    ({"sscset": True, "exog": "x5"}, "sscset"),
    ({"sscset": True, "partial": "x1"}, "sscset"),
    ({"sscset": True, "aset": "x1"}, "sscset"),
    ({"sscset": True, "ssgridmin": 2, "ssgridmax": 1}, "ssgridm"),
    ({"ssgridmin": 0}, "sscset"),
)
def test_roles_and_options_of_ivlasso(options, named):
    with pytest.raises(ll.InputError, match=named):
        ll.ivlasso(ROWS, **IV | options)


def test_a_treatment_cannot_also_be_a_control():
    with pytest.raises(ll.InputError, match="x0"):
        ll.pdslasso(ROWS, y="y", d="x0", controls=NAMES)


@cases(
    ({"lam": 1e9, "approx": True}, "approx|outside"),
    ({"lam": 1e-9, "approx": True}, "approx|outside"),
    ({"id": 0}, "id"),
    ({"id": 101}, "id"),
    ({"id": 1, "lam": 5}, "id"),
    ({}, "lam"),
)
def test_places_on_a_path(options, named):
    with pytest.raises(ll.InputError, match=named):
        ll.lasso2(MODEL, ROWS).at(**options)


def test_unknown_criteria_rules_and_splits():
    with pytest.raises(ll.InputError, match="ebic"):
        ll.lasso2(MODEL, ROWS).select("lopt")
    cv = ll.cvlasso(MODEL, ROWS, seed=1, nfolds=3)
    with pytest.raises(ll.InputError, match="lopt"):
        cv.select("ebic")
    with pytest.raises(ll.InputError, match="3"):
        cv.split_path(4)


@cases(*[({"kind": kind}, "fe") for kind in ("u", "e", "ue", "xbu")], ({"kind": "fitted"}, "kind"))
def test_kinds_of_prediction(options, named):
    with pytest.raises(ll.InputError, match=named):
        ll.lasso2(MODEL, ROWS, lam=5).predict(ROWS, **options)


@pytest.mark.parametrize(
    ("call", "options", "overridden"),
    [
        (ll.lasso2, {"lam": 5}, {"lcount": 10}),
        (ll.lasso2, {"lam": 5}, {"ebicxi": 0.5}),
        (ll.lasso2, {"lam": 5}, {"fdev": 0.5}),
        (ll.lasso2, {"lam": 5, "alpha": 0}, {"adaptive": True}),
        (ll.rlasso, {"lambda0": 50}, {"c": 2}),
        (ll.rlasso, {"maxabsx": True}, {"corrnumber": 2}),
        (ll.rlasso, {}, {"center": True}),
        (ll.rlasso, {"bw": 2, **PANEL}, {"maq": True}),
        (ll.rlasso, {"xdependent": True, "seed": 1}, {"lalternative": True}),
    ],
)
def test_an_overridden_option_warns_and_changes_nothing(call, options, overridden):
    with pytest.warns(ll.LassolitWarning, match=next(iter(overridden))):
        fit = call(MODEL, ROWS, **options, **overridden)
    assert_close(fit.coef, call(MODEL, ROWS, **options).coef)


def test_alpha_overrides_alphacount_with_a_warning():
    with pytest.warns(ll.LassolitWarning, match="alphacount"):
        cv = ll.cvlasso(MODEL, ROWS, alpha=0.5, alphacount=3, seed=1)
    assert np.array_equal(cv.alpha_table.alpha, [0.5])
