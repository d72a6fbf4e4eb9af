"""A column of ones under noconstant."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Lasso
from support.commands import clean_arrays, recorded_warnings

import lassolit as ll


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
