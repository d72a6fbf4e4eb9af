"""Single fits against optimality conditions, closed forms and other libraries."""

import cvxpy as cp
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from references.lasso2 import Lasso2
from sklearn.linear_model import ElasticNet
from support.mixes import (
    assert_close,
    assert_fit_matches,
    formula,
    ignore_advice,
    lasso2_mix,
    panel_data,
    without,
)

import lassolit as ll

pytestmark = ignore_advice


def mixed_case(seed, *left_out, **fixed):
    rng = np.random.default_rng(seed)
    rows, names = panel_data(seed)
    options = without(lasso2_mix(rng, names), *left_out) | fixed
    model = Lasso2(rows, names, **options)
    return rows, names, options, model, model.lmax() * 10 ** rng.uniform(-2.5, -0.2)


@pytest.mark.parametrize("seed", range(150))
def test_every_field_of_a_fit(seed):
    rows, names, options, model, lam = mixed_case(seed)
    assert_fit_matches(ll.lasso2(formula(names), rows, lam=lam, **options), model, lam)


@pytest.mark.parametrize("seed", range(150, 190))
def test_kkt_conditions_hold(seed):
    rows, names, options, model, lam = mixed_case(seed, "stdcoef", tolzero=0)
    fit = ll.lasso2(formula(names), rows, lam=lam, **options)
    assert model.kkt_violation(fit.coef[model.model].to_numpy(), lam) < 1e-9
    assert fit.kkt_violation < 1e-9


@pytest.mark.parametrize("sqrt", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_own_loadings_and_weights_agree_with_cvxpy(seed, sqrt):
    rng = np.random.default_rng(seed)
    rows, names = panel_data(seed)
    n = len(rows)
    w = (rows.w / rows.w.mean()).to_numpy()
    psi, phi = rng.uniform(0.3, 3, (2, len(names)))
    psi[3] = 0
    lam = rng.uniform(3, 20)
    alpha = 1 if sqrt else rng.uniform(0.2, 0.9)
    b = cp.Variable(len(names))
    constant = cp.Variable()
    errors = cp.multiply(np.sqrt(w / n), rows.y.to_numpy() - constant - rows[names].to_numpy() @ b)
    penalty = alpha * psi @ cp.abs(b) + (1 - alpha) / 2 * phi**2 @ cp.square(b)
    problem = cp.Problem(
        cp.Minimize((cp.norm(errors) if sqrt else cp.sum_squares(errors)) + lam / n * penalty)
    )
    problem.solve(cp.CLARABEL)

    options = {"sqrt": True} if sqrt else {"alpha": alpha, "ploadings2": phi}
    fit = ll.lasso2(formula(names), rows, lam=lam, ploadings=psi, weights="w", tolzero=0, **options)
    assert_allclose(fit.objective, problem.value, rtol=1e-7)
    # An interior-point objective good to 1e-8 places the minimiser to about its square root.
    assert_allclose(
        [*fit.coef, fit.intercept], [*b.value, constant.value], atol=2e-4 * rows.y.std()
    )


@pytest.mark.parametrize("fraction", [0.5, 0.2, 0.02])
def test_square_root_lasso_reaches_the_cvxpy_optimum_with_more_columns_than_rows(fraction):
    rows, names = panel_data(1, units=4, p=60)
    model = Lasso2(rows, names, sqrt=True)
    lam = fraction * model.lmax()
    b = cp.Variable(60)
    loss = cp.norm(model.y - model.X @ b) / np.sqrt(model.n) + lam / model.n * model.s @ cp.abs(b)
    optimum = cp.Problem(cp.Minimize(loss)).solve(cp.CLARABEL)
    fit = ll.lasso2(formula(names), rows, lam=lam, sqrt=True, tolzero=0)
    assert_allclose(model.objective(fit.coef.to_numpy(), lam), optimum, rtol=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_elastic_net_agrees_with_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    rows, names = panel_data(seed)
    lam = rng.uniform(3, 60)
    alpha = rng.uniform(0.1, 1)
    constant = bool(seed % 2)
    strength = lam / (2 * len(rows))
    other = ElasticNet(
        alpha=strength, l1_ratio=alpha, fit_intercept=constant, tol=1e-14, max_iter=100_000
    )
    other.fit(rows[names], rows.y, sample_weight=rows.w)
    options = {"unitloadings": True, "noconstant": not constant, "weights": rows.w, "tolzero": 0}
    fit = ll.lasso2(rows[names], rows.y, lam=lam, alpha=alpha, **options)
    assert_close([*fit.coef, fit.intercept], [*other.coef_, other.intercept_])


@pytest.mark.parametrize("alpha", [0.2, 0.7, 1])
def test_glmnet_scale_is_scikit_learn_on_standardised_data(alpha):
    rows, names = panel_data(3)
    standard = (rows - rows.mean()) / rows.std(ddof=0)
    other = ElasticNet(alpha=0.1, l1_ratio=alpha, tol=1e-14, max_iter=100_000).fit(
        standard[names], standard.y
    )
    fit = ll.lasso2(
        formula(names), rows, lam=0.1 * rows.y.std(ddof=0), alpha=alpha, lglmnet=True, stdcoef=True
    )
    assert_close(fit.coef, other.coef_)


@pytest.mark.parametrize("p", [8, 150])
@pytest.mark.parametrize("lam", [0.5, 50, 5000])
def test_ridge_and_its_degrees_of_freedom_have_a_closed_form(lam, p):
    rows, names = panel_data(4, p=p)
    X = (rows[names] - rows[names].mean()).to_numpy()
    smoother = np.linalg.solve(X.T @ X + np.diag(lam / 2 * X.var(axis=0)), X.T)
    fit = ll.lasso2(formula(names), rows, lam=lam, alpha=0)
    assert_close(fit.coef, smoother @ rows.y)
    assert_close(fit.df, 1 + np.trace(X @ smoother))


@pytest.mark.parametrize("seed", range(5))
def test_post_ols_agrees_with_statsmodels(seed):
    rows, names = panel_data(seed)
    options = {"weights": "w", "partial": "x6", "notpen": "x7"}
    fit = ll.lasso2(
        formula(names), rows, lam=0.4 * Lasso2(rows, names, **options).lmax(), **options
    )
    kept = [*fit.selected, "x6", "x7"]
    other = sm.WLS(rows.y, sm.add_constant(rows[kept]), weights=rows.w).fit()
    assert 2 < len(kept) < len(names)
    assert_close([fit.intercept_ols, *fit.coef_ols[kept]], other.params)
    assert not fit.coef_ols.drop(kept).any()


def test_post_ols_is_missing_with_as_many_columns_as_rows():
    rows, names = panel_data(5, units=2, p=40)
    assert ll.lasso2(formula(names), rows, lam=1, alpha=0).coef_ols.isna().all()


def test_adaptive_first_step_is_univariate_with_more_columns_than_rows():
    rows, names = panel_data(6, units=3, p=40)
    model = Lasso2(rows, names, adaptive=True, adafirst="univariate")
    lam = 0.05 * model.lmax()
    assert_fit_matches(ll.lasso2(formula(names), rows, lam=lam, adaptive=True), model, lam)


def test_adaptive_first_step_is_minimum_norm_for_collinear_columns():
    rows, names = panel_data(7)
    rows["x7"] = 3 * rows.x0 - 20 * rows.x1
    fit = ll.lasso2(formula(names), rows, lam=5, adaptive=True)
    assert_close(fit.loadings, Lasso2(rows, names, adaptive=True).a)


def test_a_zero_initial_coefficient_excludes_its_column():
    rows, names = panel_data(8)
    initial = [0, 1, -1, 2, 1, 0.5, 1, 1]
    fit = ll.lasso2(formula(names), rows, lam=2, adaloadings=initial)
    assert fit.coef["x0"] == 0
    assert_fit_matches(fit, Lasso2(rows, names, adaloadings=initial), 2)


@pytest.mark.parametrize(
    "options", [{}, {"alpha": 0.4}, {"sqrt": True}, {"adaptive": True}, {"noconstant": True}]
)
def test_prestd_alone_changes_no_estimate(options):
    rows, names = panel_data(9)
    plain = ll.lasso2(formula(names), rows, lam=10, **options)
    assert_close(ll.lasso2(formula(names), rows, lam=10, prestd=True, **options).coef, plain.coef)


def test_loadings_by_name_follow_the_names_and_not_their_order():
    rows, names = panel_data(10)
    loadings = dict(zip(names[::-1], np.linspace(0.5, 4, 8), strict=True))
    model = Lasso2(rows, names, ploadings=[loadings[name] for name in names])
    assert_fit_matches(ll.lasso2(formula(names), rows, lam=10, ploadings=loadings), model, 10)


def test_unpenalised_columns_escape_the_zero_threshold():
    rows, names = panel_data(11)
    fit = ll.lasso2(formula(names), rows, lam=10, notpen="x7", tolzero=5)
    assert list(fit.coef.index[fit.coef != 0]) == ["x7"]


def test_compare_lists_the_predictors_that_any_fit_selected():
    rows, names = panel_data(12)
    top = Lasso2(rows, names).lmax()
    few, many = (ll.lasso2(formula(names), rows, lam=share * top) for share in (0.8, 0.1))
    table = ll.compare({"few": few, "many": many})
    assert list(table.index) == [name for name in names if name in [*few.selected, *many.selected]]
    assert_close(table["few"], few.coef[table.index])
    assert_close(table["many"], many.coef[table.index])
