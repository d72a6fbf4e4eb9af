"""Null fits and refits against statsmodels, and separation against linear programming."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from references import likelihood as plain
from scipy import sparse, special

from lassolit.problems.rows import Rows
from lassolit.solver.families import FAMILIES, LOGIT, POISSON
from lassolit.solver.likelihood.fits import Fits
from lassolit.solver.likelihood.maximum import maximum_likelihood, null_fit, refit
from lassolit.solver.likelihood.newton import NoMaximum
from lassolit.solver.likelihood.problem import LikelihoodProblem

layouts = pytest.mark.parametrize("layout", [np.asarray, sparse.csc_array])


def refitted(rows, family):
    p = rows.X.shape[1]
    zero = np.zeros(1)
    every = Fits(support=np.arange(p), coefs=np.ones((1, p)), intercepts=zero, deviance=zero)
    return refit(LikelihoodProblem.of(rows, family), every)


def by_statsmodels(rows, family):
    kind = sm.families.Binomial() if family is LOGIT else sm.families.Poisson()
    design = np.c_[plain.dense(rows.X), plain.nuisance_columns(rows)]
    if len(rows.groups) > 1:
        design = design[:, :-1]
    weights = plain.unit_weights(rows)
    return sm.GLM(rows.y, design, kind, offset=rows.offset, freq_weights=weights).fit(tol=1e-13)


def drawn(family, seed=0, n=200):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 3))
    eta = 0.6 * X[:, 0] - 0.3 * X[:, 1]
    y = rng.random(n) < special.expit(eta) if family is LOGIT else rng.poisson(np.exp(eta))
    return X, 1.0 * y, rng


@layouts
@pytest.mark.parametrize(
    ("family", "sizes", "constant"),
    [
        (LOGIT, (), True),
        (LOGIT, (), False),
        (POISSON, (), True),
        (POISSON, (), False),
        (POISSON, (6,), True),
        (POISSON, (3, 6), True),
    ],
)
def test_refits_and_null_deviances_agree_with_statsmodels(family, sizes, constant, layout):
    X, y, rng = drawn(family)
    groups = tuple(rng.integers(0, size, 200, dtype=np.intp) for size in sizes)
    weights = rng.uniform(1, 9, 200)
    rows = Rows(layout(X), y, weights, groups, sizes, constant, offset=0.3 * rng.normal(size=200))
    fit = refitted(rows, family)
    expected = by_statsmodels(rows, family)
    np.testing.assert_allclose(fit.coefs[0], expected.params[:3], atol=1e-9)
    np.testing.assert_allclose(
        family.mean(fit.linear_predictor(rows)[:, 0]), expected.mu, rtol=1e-8
    )
    problem = LikelihoodProblem.of(rows, family)
    np.testing.assert_allclose(problem.saturated_loglik - fit.deviance / 2, expected.llf)
    empty = by_statsmodels(replace(rows, X=X[:, :0], constant=True), family)
    np.testing.assert_allclose(problem.null_deviance, empty.deviance)


@pytest.mark.parametrize("family", ["logit", "poisson"])
@layouts
def test_separation_is_found_just_where_a_linear_programme_finds_it(family, layout):
    verdicts = []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        n = rng.integers(10, 30)
        X = rng.integers(-1, 2, size=(n, 4)) * 1.0 if seed % 2 else rng.normal(size=(n, 4))
        y = 1.0 * (X[:, 0] + X[:, 1] + 0.6 * rng.normal(size=n) > (0 if family == "logit" else 1.5))
        y[:2] = 0, 1
        sizes = (2, 3)[: seed % 3 if family == "poisson" else 0]
        groups = tuple(rng.integers(0, size, n, dtype=np.intp) for size in sizes)
        problem = LikelihoodProblem.of(Rows(layout(X), y, None, groups, sizes), FAMILIES[family])
        rows = problem.rows
        design = np.c_[plain.dense(rows.X), plain.nuisance_columns(rows)]
        verdicts.append(plain.is_separated(family, rows.y, design))
        if problem.n > 4:
            assert (maximum_likelihood(problem, np.arange(4)) is None) == verdicts[-1], seed
    assert 4 < sum(verdicts) < 20


@layouts
@pytest.mark.parametrize(
    ("family", "value", "sign"), [(LOGIT, 1, 1), (LOGIT, 0, -1), (POISSON, 0, -1)]
)
@pytest.mark.parametrize("scale", [1, -2.5])
def test_a_column_that_separates_is_infinite_and_its_rows_are_left_out(
    family, value, sign, scale, layout
):
    X, y, _ = drawn(family)
    marked = (np.arange(200) < 30) & (y == value)
    rows = Rows(layout(np.c_[X, scale * marked]), y)
    fit = refitted(rows, family)
    expected = by_statsmodels(Rows(X[~marked], y[~marked]), family)
    assert fit.coefs[0, 3] == sign * scale * np.inf
    np.testing.assert_allclose([*fit.coefs[0, :3], *fit.intercepts], expected.params, atol=1e-9)
    np.testing.assert_allclose(fit.deviance, expected.deviance)
    assert (family.mean(fit.linear_predictor(rows))[marked] == value).all()


def test_separation_by_a_combination_leaves_no_refit_and_names_the_unpenalised_columns():
    X, _, _ = drawn(LOGIT)
    X = X.round()
    y = np.where(X[:, 0] == X[:, 2], np.arange(200) % 2, X[:, 0] > X[:, 2]) * 1.0
    fit = refitted(Rows(X, y), LOGIT)
    assert np.isnan([*fit.coefs[0], *fit.intercepts, *fit.deviance]).all()
    with pytest.raises(NoMaximum) as raised:
        null_fit(LikelihoodProblem.of(Rows(X, y), LOGIT), np.arange(3))
    assert raised.value.columns.tolist() == [0, 2]


@pytest.mark.parametrize("outlier", [1e3, 1e6, 1e9])
def test_a_huge_index_is_not_taken_for_separation(outlier):
    X, y, _ = drawn(LOGIT)
    expected = by_statsmodels(Rows(X, y), LOGIT)
    fit = refitted(Rows(np.r_[X, [[outlier, 0, 0]]], np.r_[y, 1]), LOGIT)
    np.testing.assert_allclose(fit.coefs[0], expected.params[:3], atol=1e-7)


@layouts
@pytest.mark.parametrize("family", [LOGIT, POISSON])
def test_collinear_columns_take_the_shortest_coefficients(family, layout):
    X, y, rng = drawn(family)
    X = np.c_[X, X[:, 0] + 5 * X[:, 1] + 2, np.eye(3)[rng.integers(0, 3, 200)]]
    fit = refitted(Rows(layout(X), y), family)
    eta = by_statsmodels(Rows(np.delete(X, [3, 4], axis=1), y), family).predict(which="linear")
    standardised = (X - X.mean(axis=0)) / X.std(axis=0)
    shortest = np.linalg.lstsq(standardised, eta - eta.mean(), rcond=1e-10)[0]
    np.testing.assert_allclose(fit.coefs[0] * X.std(axis=0), shortest, atol=1e-9)
    np.testing.assert_allclose(fit.linear_predictor(Rows(X, y))[:, 0], eta, atol=1e-9)


@pytest.mark.parametrize(("family", "value"), [(LOGIT, 0), (LOGIT, 1), (POISSON, 0)])
def test_a_training_set_with_one_outcome_has_no_fit(family, value):
    X, y, _ = drawn(family)
    with pytest.raises(NoMaximum):
        LikelihoodProblem.of(Rows(X, y), family).training(y == value)


@layouts
def test_a_fit_does_not_depend_on_the_one_before(layout):
    X, y, _ = drawn(LOGIT)
    problem = LikelihoodProblem.of(Rows(layout(X), y), LOGIT)
    for columns in ([0, 1], [0, 1], [0, 2], [0], [0, 1]):
        expected = by_statsmodels(Rows(X[:, columns], y), LOGIT).params[:-1]
        found = maximum_likelihood(problem, np.array(columns))
        np.testing.assert_allclose(found.coefs[0], expected, rtol=1e-8)
