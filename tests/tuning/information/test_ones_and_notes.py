"""A column of ones under noconstant, and footers that say what was done."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.linear_model import Lasso
from support.commands import clean_arrays, recorded_warnings

import lassolit as ll


def words(result):
    return " ".join(repr(result).split())


def with_ones(form, p=8):
    X, y = clean_arrays(p=p)
    return X, form(np.column_stack([X, np.ones(len(y))])), y + 10


@pytest.mark.parametrize(("form", "p"), [(np.asarray, 8), (sparse.csc_array, 8), (np.asarray, 700)])
@pytest.mark.parametrize("options", [{}, {"prestd": True}, {"alpha": 0.5}, {"sqrt": True}])
def test_unpenalised_ones_are_the_intercept(form, p, options):
    X, extended, y = with_ones(form, p)
    expected = ll.lasso2(X, y, lam=20, tolzero=0, **options)
    with recorded_warnings() as messages:
        fit = ll.lasso2(extended, y, lam=20, tolzero=0, noconstant=True, notpen=p, **options)
    assert not messages
    np.testing.assert_allclose(fit.coef, [*expected.coef, expected.intercept], atol=1e-7)


def test_they_are_in_every_split_too():
    X, extended, y = with_ones(np.asarray)
    options = {"lam": [50, 10, 1], "seed": 1}
    cv = ll.cvlasso(extended, y, noconstant=True, notpen=8, **options)
    np.testing.assert_allclose(cv.table, ll.cvlasso(X, y, **options).table, rtol=1e-7)


@pytest.mark.parametrize("options", [{"unitloadings": True}, {"ploadings": np.ones(9)}])
def test_ones_with_a_loading_of_their_own_are_an_ordinary_column(options):
    _, extended, y = with_ones(np.asarray)
    peer = Lasso(alpha=20 / (2 * len(y)), fit_intercept=False, tol=1e-14).fit(extended, y)
    fit = ll.lasso2(extended, y, lam=20, noconstant=True, **options)
    assert fit.coef["x8"] > 9
    np.testing.assert_allclose(fit.coef, peer.coef_, atol=1e-7)


@pytest.mark.parametrize("command", [ll.lasso2, ll.cvlasso])
@pytest.mark.parametrize(
    "options", [{}, {"adaptive": True}, {"prestd": True, "unitloadings": True}]
)
def test_ones_that_would_need_a_spread_are_named(command, options):
    _, extended, y = with_ones(np.asarray)
    with recorded_warnings() as messages:
        command(extended, y, noconstant=True, **options)
    assert any("'x8'" in message and "notpen" in message for message in messages)


@pytest.mark.parametrize("fe", ["firm", ["firm", "half"]])
def test_rows_that_no_split_can_score_are_counted(fe):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(117, 2)), columns=["x", "y"])
    data["firm"] = [*np.repeat(np.arange(10), 10), *range(10, 27)]
    data["half"] = np.arange(117) % 2
    cv = ll.cvlasso("y ~ x", data, fe=fe, foldvar=np.arange(117) % 5, lam=[50, 5])
    assert "17 held-out row(s) could not be scored" in words(cv)


def test_a_univariate_first_step_is_named():
    X, y = clean_arrays(n=20, p=30)
    for result in (ll.lasso2(X, y, adaptive=True, lam=1), ll.lasso2(X, y, adaptive=True)):
        assert "univariate" in words(result)
        assert result.options["adafirst"] == "univariate"
    assert "univariate" not in words(ll.lasso2(X[:, :5], y, adaptive=True))


def test_so_is_one_that_only_the_splits_need():
    X, y = clean_arrays(n=20, p=17)
    assert "univariate" in words(ll.cvlasso(X, y, adaptive=True, nfolds=4, seed=1))
