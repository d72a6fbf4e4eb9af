"""The rigorous lasso: its iteration, its loadings and its simulated penalty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from references.rigorous import KERNELS, Errors, rlasso, simulated_level
from scipy import sparse
from statsmodels.stats import sandwich_covariance as sandwich
from statsmodels.tsa.stattools import acovf
from support.mixes import (
    assert_close,
    assert_rigorous_fit_matches,
    error_mix,
    formula,
    ignore_advice,
    iteration_mix,
    maybe,
    panel_data,
    sample_mix,
    score_mix,
)

import lassolit as ll

pytestmark = ignore_advice


@pytest.mark.parametrize("seed", range(150))
def test_the_whole_iteration(seed):
    rng = np.random.default_rng(3000 + seed)
    rows, names = panel_data(seed, units=14, p=10)
    options = sample_mix(rng, names, "pnotpen") | score_mix(rng) | iteration_mix(rng)
    assert_rigorous_fit_matches(
        ll.rlasso(formula(names), rows, **options), rlasso(rows, names, **options)
    )


def first_pass_variances(rows, names, **options):
    """V_j as rlasso finds it from e = y, with the centred columns and outcome behind it."""
    fit = ll.rlasso(formula(names), rows, corrnumber=0, maxpsiiter=1, **options)
    X, y = (rows[names] - rows[names].mean()).to_numpy(), (rows.y - rows.y.mean()).to_numpy()
    return fit.loadings**2 * y.var(), X, y


def test_robust_variance_agrees_with_statsmodels():
    rows, names = panel_data(0)
    variances, X, y = first_pass_variances(rows, names, robust=True)
    assert_close(variances, np.diag(sandwich.S_white_simple(X * y[:, None])) / len(y))


@pytest.mark.parametrize("cluster", [["id"], ["id", "region"]])
def test_cluster_variance_agrees_with_statsmodels(cluster):
    rows, names = panel_data(1, units=30)
    variances, X, y = first_pass_variances(rows, names, cluster=cluster)
    scores = X * y[:, None], np.eye(len(names))
    meat = sandwich.cov_cluster(scores, rows.id.to_numpy(), use_correction=False)
    if len(cluster) == 2:
        meat = sandwich.cov_cluster_2groups(scores, rows[cluster].to_numpy(), use_correction=False)[
            0
        ]
    assert_close(variances, np.diag(meat) / len(y))


def spread_out(values, rows):
    """Rows at their place in time. Zeros in the gaps and between units make no pairs."""
    stride = 2 * rows.t.max()
    series = np.zeros(((rows.id.max() + 1) * stride, *values.shape[1:]))
    series[rows.id * stride + rows.t] = values
    return series


@pytest.mark.parametrize("robust", [True, False], ids=["hac", "ac"])
@pytest.mark.parametrize("units", [1, 6])
@pytest.mark.parametrize("kernel", KERNELS)
def test_serial_variance_agrees_with_statsmodels(kernel, units, robust):
    rows, names = panel_data(2, units=units, periods=240 // units, p=3)
    layout = {"time": "t"} | ({"panel": "id"} if units > 1 else {})
    variances, X, y = first_pass_variances(
        rows, names, bw=3, kernel=kernel, robust=robust, **layout
    )
    lags, n = rows.t.max() - 1, len(rows)
    weights = np.r_[1, KERNELS[kernel](np.arange(1, lags + 1) / 3)]
    values = X * y[:, None]
    if not robust:
        series = spread_out(y, rows)
        values, weights = X, weights * acovf(series, demean=False, nlag=lags) * len(series) / n
        values, weights = values * np.sqrt(weights[0]), weights / weights[0]
    meat = sandwich.S_hac_simple(
        spread_out(values, rows), nlags=lags, weights_func=lambda _: weights
    )
    assert_close(variances, np.diag(meat) / n)


@pytest.mark.parametrize("robust", [True, False], ids=["hac", "ac"])
def test_a_negative_variance_warns_and_is_repaired(robust):
    rows, names = panel_data(3, units=1, periods=100)
    rows["y"] += 3 * rows.y.std() * (-1.0) ** rows.t
    rows["x6"], rows["x7"] = np.sin(rows.t / 9), np.cos(rows.t / 9) + 0.7 * rows.x7 / rows.x7.std()
    options = {"bw": 1, "kernel": "truncated", "time": "t", "robust": robust}
    with pytest.warns(ll.LassolitWarning, match="negative"):
        fit = ll.rlasso(formula(names), rows, **options)
    assert_rigorous_fit_matches(fit, rlasso(rows, names, **options))


def test_a_truncated_kernel_over_all_lags_is_clustering_by_panel():
    rows, names = panel_data(4, units=30, periods=6)
    serial = ll.rlasso(
        formula(names),
        rows,
        robust=True,
        bw=5,
        kernel="truncated",
        time="t",
        panel="id",
        gamma=0.05,
    )
    clustered = ll.rlasso(formula(names), rows, cluster="id", gamma=0.05)
    assert_close(serial.loadings, clustered.loadings)
    assert_close(serial.coef, clustered.coef)


@pytest.mark.parametrize("seed", range(24))
def test_xdependent_level_agrees_with_a_direct_simulation(seed):
    rng = np.random.default_rng(4000 + seed)
    rows, names = panel_data(seed)
    options = sample_mix(rng, names, "pnotpen") | error_mix(rng) | {"gamma": 0.1}
    options |= maybe(rng, 0.5 * ("bw" in options), bsize=3)
    # One pass of the lasso, or two of the square-root lasso, use residuals untouched by draws.
    options |= {"sqrt": True} if seed % 2 else {"maxpsiiter": 1}
    expected = rlasso(rows, names, **options)
    level = simulated_level(Errors(rows, options), expected.X, expected.e, expected.psi, 20_000)
    fit = ll.rlasso(formula(names), rows, xdependent=True, numsim=20_000, seed=seed, **options)
    assert_close(fit.loadings[expected.penalised], expected.psi)
    assert_allclose(fit.lambda0, level, rtol=0.025)  # about four standard errors of the difference


def test_xdependent_repeats_with_its_seed_and_fits_at_its_level():
    rows, names = panel_data(5)
    fit, again, other = (
        ll.rlasso(formula(names), rows, xdependent=True, seed=seed) for seed in (1, 1, 2)
    )
    assert fit.lambda0 == again.lambda0 != other.lambda0
    assert_rigorous_fit_matches(fit, rlasso(rows, names, lambda0=fit.lambda0))


def test_a_column_wiped_out_by_fixed_effects_still_counts_in_the_penalty():
    rows, names = panel_data(6)
    rows["x7"] = np.sqrt(rows.id + 1)
    fit = ll.rlasso(formula(names), rows, fe="id", robust=True)
    level = rlasso(rows, names).lambda0
    assert fit.coef["x7"] == 0
    assert_close(fit.lambda0, level)
    assert_close(
        fit.coef.drop("x7"), rlasso(rows, names[:7], fe="id", robust=True, lambda0=level).coef
    )


def test_without_penalised_columns_the_fit_is_ols():
    rows, _ = panel_data(7)
    with pytest.warns(ll.LassolitWarning, match="OLS"):
        fit = ll.rlasso("y ~ x0 + x1", rows, partial="x0", pnotpen="x1")
    expected = np.linalg.lstsq(rows[["x0", "x1"]].assign(one=1), rows.y)[0]
    assert_close([*fit.coef, fit.intercept], expected)


def test_a_column_without_a_score_is_unpenalised_and_converges():
    """It varies in one cluster only, where the pilot's residuals are orthogonal to it."""
    rows, names = panel_data(8, units=30)
    rows["x7"] = np.arange(len(rows)) == 3
    rows["y"] += 30 * rows.y.std() * rows.x7
    options = {"fe": "id", "cluster": "id", "maxpsiiter": 1}
    fit = ll.rlasso(formula(names), rows, **options)
    assert fit.std_loadings["x7"] < 1e-12
    assert fit.converged
    residuals = fit.predict(rows, "e")
    assert abs(residuals.iloc[3]) < 1e-9 * rows.y.std()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"robust": True, "fe": "id", "weights": "w", "sqrt": True},
        {"cluster": "id", "fe": "region", "weights": "w", "partial": "x9", "center": True},
        {"cluster": "region", "fe": ["id", "t"], "sqrt": True},
    ],
    ids=str,
)
def test_wide_sparse_columns_get_the_loadings_and_draws_of_dense_ones(options):
    rows, names = panel_data(9, p=120, density=0.3)
    by_row = {name: rows[options[name]] for name in ("fe", "cluster", "weights") if name in options}
    options = options | by_row | {"xdependent": True, "numsim": 100, "seed": 1, "supscore": True}
    X = rows[names].to_numpy()
    dense, compressed = (ll.rlasso(each, rows.y, **options) for each in (X, sparse.csr_array(X)))
    assert_close(compressed.loadings, dense.loadings)
    assert_close(compressed.lambda0, dense.lambda0)
    assert compressed.supscore.pvalue == dense.supscore.pvalue
