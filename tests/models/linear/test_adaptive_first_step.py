"""The footer says when the adaptive lasso's first step is univariate."""

from support.commands import clean_arrays

import lassolit as ll


def words(result):
    return " ".join(repr(result).split())


def test_a_univariate_first_step_is_named():
    X, y = clean_arrays(n=20, p=30)
    for result in (ll.lasso2(X, y, adaptive=True, lam=1), ll.lasso2(X, y, adaptive=True)):
        assert "univariate" in words(result)
        assert result.options["adafirst"] == "univariate"
    assert "univariate" not in words(ll.lasso2(X[:, :5], y, adaptive=True))


def test_so_is_one_that_only_the_splits_need():
    X, y = clean_arrays(n=20, p=17)
    assert "univariate" in words(ll.cvlasso(X, y, adaptive=True, nfolds=4, seed=1))
