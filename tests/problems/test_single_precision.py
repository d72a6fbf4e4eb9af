"""Data stored in single precision gets the answers of the same data in double precision."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import recorded_warnings

import lassolit as ll


@pytest.fixture(scope="module")
def double():
    """`age` is absorbed by person and year, `gap` is a less b, and `total` is constant."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 3)), columns=["x", "a", "b"])
    data[["a", "b"]] += 1000
    data["gap"] = data["a"] - data["b"]
    data["person"] = np.repeat(np.arange(30), 10)
    data["year"] = np.tile(np.arange(1990, 2000), 30)
    data["age"] = data["year"] - np.repeat(rng.uniform(1930, 1970, 30), 10)
    data["y"] = data["x"] + data["gap"] + rng.normal(size=300)
    data["count"] = rng.poisson(np.exp(0.3 * data["x"] + 0.3 * data["gap"]))
    data["event"] = data["y"] > 0
    return data


def single(data):
    return data.astype(dict.fromkeys(data.select_dtypes(float), "float32"))


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, atol=2e-3)
    np.testing.assert_array_equal(np.asarray(found) == 0, np.asarray(expected) == 0)


CALLS = {
    "absorbed": ("y ~ x + age", {"fe": ["person", "year"]}),
    "absorbed with a control": ("y ~ x + age + year", {"fe": "person", "partial": "year"}),
    "explained by controls": ("y ~ x + gap + a + b", {"partial": ["a", "b"]}),
    "collinear controls": ("y ~ x + a + b + gap", {"partial": ["a", "b", "gap"]}),
    "collinear unpenalised": ("y ~ x + a + b + gap", {"notpen": ["a", "b", "gap"]}),
    "ridge": ("y ~ x + a + b + gap", {"notpen": ["a", "b", "gap"], "alpha": 0}),
    "refit": ("y ~ x + a + b + gap", {"alpha": 0.01}),
    "adaptive": ("y ~ x + a + b + gap", {"adaptive": True, "alpha": 0.5}),
}


@pytest.mark.parametrize("case", CALLS)
def test_rounding_is_not_fitted(case, double):
    formula, options = CALLS[case]
    with recorded_warnings() as messages:
        found = ll.lasso2(formula, single(double), lam=5, **options)
        refitted = found.coef_ols
    expected = ll.lasso2(formula, double, lam=5, **options)
    assert messages == []
    assert_same(found.coef, expected.coef)
    assert_same(refitted, expected.coef_ols)


@pytest.mark.parametrize(
    "case", ["absorbed with a control", "explained by controls", "collinear controls"]
)
def test_nor_on_dask(case, double):
    formula, options = CALLS[case]
    found = ll.lasso2(formula, dd.from_pandas(single(double), npartitions=2), lam=5, **options)
    assert_same(found.coef, ll.lasso2(formula, double, lam=5, **options).coef)


@pytest.mark.parametrize("case", ["absorbed", "explained by controls", "collinear controls"])
def test_nor_in_the_folds(case, double):
    formula, options = CALLS[case]
    with recorded_warnings():
        found, expected = (
            ll.cvlasso(formula, data, lam=[50, 5, 0.5], nfolds=3, seed=1, **options)
            for data in (single(double), double)
        )
    np.testing.assert_allclose(found.table["mspe"], expected.table["mspe"], rtol=1e-3)


@pytest.mark.parametrize(("layout", "noise"), [(np.asarray, 600), (sparse.csc_array, 2)])
@pytest.mark.parametrize("partial", [["x0", "x1"], ["x0", "x1", "x2"]])
def test_nor_in_wide_or_sparse_arrays(layout, noise, partial, double):
    others = np.random.default_rng(1).normal(size=(300, noise))
    X = np.c_[double[["a", "b", "gap", "x"]], others]
    found, expected = (
        ll.lasso2(layout(X.astype(kind)), double["y"], lam=60, partial=partial).coef
        for kind in (np.float32, np.float64)
    )
    assert found["x2"] == 0
    assert_same(found, expected)


@pytest.mark.parametrize(
    ("command", "formula", "options"),
    [
        (ll.lassopoisson, "count ~ x + age", {"fe": ["person", "year"]}),
        (ll.lassopoisson, "count ~ x + a + b + gap", {"alpha": 0.01}),
        (ll.lassologit, "event ~ x + a + b + gap", {"notpen": ["a", "b", "gap"]}),
    ],
)
def test_nor_by_a_likelihood(command, formula, options, double):
    found, expected = (command(formula, d, lam=1, **options) for d in (single(double), double))
    assert_same(found.coef, expected.coef)
    assert_same(found.coef_post, expected.coef_post)


def test_shares_that_sum_to_one_are_constant(double):
    shares = np.random.default_rng(2).dirichlet(np.ones(5), 300).astype(np.float32)
    data = double.assign(total=shares.sum(axis=1))
    assert data["total"].nunique() > 1
    assert ll.lasso2("y ~ x + total", data, lam=0.01).coef["total"] == 0


def test_an_outcome_that_is_only_rounding_is_refused(double):
    with pytest.raises(ll.InputError, match="explained"):
        ll.lasso2("gap ~ x + a + b", single(double), partial=["a", "b"])


def test_a_treatment_that_the_controls_explain_has_no_estimate(double):
    with recorded_warnings() as messages:
        fit = ll.pdslasso(
            single(double), y="y", d="gap", controls=["x", "a", "b"], pnotpen=["a", "b"]
        )
    assert fit.estimates["coef"].isna().all()
    assert any("unidentified" in message for message in messages)


def test_small_but_real_variation_is_kept(double):
    """A spread of a hundred-thousandth of the mean is still a hundred units in the last place."""
    data = single(double.assign(x=double["x"] + 1e5))
    found = ll.lasso2("y ~ x + gap", data, lam=5)
    np.testing.assert_allclose(found.coef, ll.lasso2("y ~ x + gap", data.astype(float), lam=5).coef)
    assert found.coef["x"] > 0.8
