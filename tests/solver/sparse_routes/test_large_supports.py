"""Sparse problems that select thousands of columns, checked against the data in plain SciPy."""

import numpy as np
import pytest
from scipy import sparse
from support.mixes import ignore_advice

import lassolit as ll
from lassolit.solver import path
from lassolit.solver.sparse import elimination, proximal_newton

pytestmark = ignore_advice
EXACT = {"tolzero": 0, "nodevcrit": True}


def dummies(codes):
    codes = np.unique(codes, return_inverse=True)[1]
    return sparse.csc_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))


def factor(rng, n, levels):
    """Every level once, and the other rows by Zipf's law."""
    odds = 1 / np.arange(1, levels + 1)
    drawn = rng.choice(levels, n - levels, p=odds / odds.sum())
    return rng.permutation(np.append(np.arange(levels), drawn))


def design(route, seed):
    """Dummies with a small core, or counts with none; with twins, nesting and dense columns."""
    rng = np.random.default_rng(seed)
    if route == "elimination":
        n = 4000
        largest = factor(rng, n, 1050)
        parts = [dummies(factor(rng, n, 40)), dummies(largest), dummies(largest // 30)]
    else:
        n = 12_000
        places = rng.integers(n, size=60_000), rng.integers(3100, size=60_000)
        parts = [sparse.csc_array((np.ones(60_000), places))]
    dense = rng.normal(size=(n, 3)) * [1, 1e3, 1e-3] + [20, 0, 0]
    X = sparse.hstack([sparse.csc_array(dense), *parts, -2 * parts[0][:, :10]], format="csc")
    if seed % 3 == 2:
        X = X[:, rng.permutation(X.shape[1])]
    spreads = np.sqrt(X.power(2).mean(axis=0) - X.mean(axis=0) ** 2)
    signal = X @ (rng.normal(size=X.shape[1]) / spreads)
    return rng, X, 5 + signal / signal.std() + rng.normal(size=n)


def some_options(rng, n, seed):
    projected = [{}, {"fe": factor(rng, n, 25)}, {"partial": [1, 5, 6]}, {"noconstant": True}]
    options = projected[seed % 4]
    if rng.random() < 0.5:
        options["weights"] = rng.lognormal(size=n)
    if rng.random() < 0.5:
        options["notpen"] = [0, 7, 500]
    return options


def violation(X, y, fits, loadings, options):
    """The largest miss of the KKT conditions along a path, relative to the threshold."""
    n = len(y)
    weights = options.get("weights", np.ones(n))
    root = np.sqrt(weights / weights.mean())[:, None]
    partial = options.get("partial", [])
    groups = dummies(options.get("fe", np.zeros(n))).toarray()
    Z = root * np.column_stack([groups, X[:, partial].toarray()])
    coefs = fits.coefs.to_numpy()
    residuals = root * (y[:, None] - X @ coefs.T)
    if not options.get("noconstant"):
        basis = np.linalg.qr(Z)[0]
        for _ in range(2):  # a column's mean would magnify the rounding that one pass leaves
            residuals -= basis @ (basis.T @ residuals)
    alpha = options.get("alpha", 1)
    level = fits.lambdas / 2
    if options.get("sqrt"):
        level = fits.lambdas * np.sqrt(np.mean(residuals**2, axis=0))
    loadings = loadings.copy()
    loadings[partial + options.get("notpen", [])] = 0
    gradients = (root * residuals).T @ X - (1 - alpha) * np.outer(level, loadings**2) * coefs
    bounds = alpha * np.outer(level, loadings)
    misses = np.where(coefs != 0, abs(gradients - bounds * np.sign(coefs)), abs(gradients) - bounds)
    plain = np.sqrt(X.power(2).sum(axis=0) * n * y.var())
    return (misses / np.where(bounds > 0, bounds, plain)).max()


@pytest.fixture
def routes_taken(monkeypatch):
    taken = set()

    def watch(route):
        original = getattr(path, f"{route}_path")

        def watched(*arguments, **keywords):
            taken.add(route)
            return original(*arguments, **keywords)

        monkeypatch.setattr(path, f"{route}_path", watched)

    watch("elimination")
    watch("large_support")
    return taken


ESTIMATORS = [{}, {"alpha": 0.5}, {"sqrt": True}, {}, {"alpha": 0}]
CASES = [("elimination", seed) for seed in range(20)] + [
    ("large_support", seed) for seed in range(5)
]


@pytest.mark.parametrize(("route", "seed"), CASES)
def test_deep_paths_meet_the_kkt_conditions(route, seed, routes_taken):
    rng, X, y = design(route, seed)
    options = some_options(rng, len(y), seed) | ESTIMATORS[seed % 5]
    spreads = np.sqrt(X.power(2).mean(axis=0) - X.mean(axis=0) ** 2)
    loadings = spreads * rng.uniform(0.8, 1.2, X.shape[1]) if seed % 2 else spreads
    own = np.delete(loadings, options.get("partial", []))
    fits = ll.lasso2(X, y, ploadings=own, lcount=16, **options, **EXACT)
    assert routes_taken == {route}
    assert fits.converged
    assert np.count_nonzero(fits.coefs.iloc[-1]) > 0.5 * X.shape[1]
    assert violation(X, y, fits, loadings, options) < 1e-9


def test_standardised_dummies_of_many_rows_are_exact_too():
    """Sums of many equal terms round one way, which the Gram matrix alone cannot reveal."""
    rng = np.random.default_rng(0)
    n = 300_000
    X = sparse.hstack([dummies(factor(rng, n, levels)) for levels in (3, 20, 1100)], format="csc")
    y = X @ rng.normal(size=X.shape[1]) + 5 * rng.normal(size=n)
    X = X @ sparse.diags_array(1 / np.sqrt(X.mean(axis=0) * (1 - X.mean(axis=0))))
    for columns in (X, X[:, :900]):
        fits = ll.lasso2(columns, y, unitloadings=True, lcount=9, **EXACT)
        assert fits.converged
        assert violation(columns, y, fits, np.ones(columns.shape[1]), {}) < 3e-9


@pytest.mark.parametrize("route", ["elimination", "large_support"])
def test_too_few_iterations_are_not_called_converged(route):
    _, X, y = design(route, 0)
    with pytest.warns(ll.LassolitWarning, match="converge"):
        fit = ll.lasso2(
            X, y, lam=[50.0, 5.0], maxiter=1, alpha=0.5 if route == "elimination" else 0
        )
    assert not fit.converged
    assert fit.kkt_violation > 1e-8


@pytest.mark.parametrize("options", [{}, {"alpha": 0.3}, {"alpha": 0}, {"ols": True}], ids=str)
def test_elimination_gives_the_table_of_dense_data(options, routes_taken):
    """The first of two twins takes their coefficient, so even the counts agree."""
    rng, X, y = design("elimination", 1)
    options = options | {"weights": rng.uniform(1, 2, len(y)), "notpen": [0]}
    options |= {"lcount": 45 if options.get("alpha") == 0 else 3, "lminratio": 0.003}
    one, other = (ll.lasso2(M, y, nodevcrit=True, **options) for M in (X, X.toarray()))
    assert routes_taken == {"elimination"}
    np.testing.assert_allclose(one.table, other.table, rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(one.coefs, other.coefs, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(one.intercepts, other.intercepts, rtol=1e-6)


def test_post_ols_on_collinear_dummies_has_the_least_norm():
    _, X, y = design("elimination", 3)
    fit = ll.lasso2(X, y, lam=100.0, alpha=0)
    centred = X.toarray() - X.mean(axis=0)
    spreads = centred.std(axis=0)
    standardised = centred / spreads
    inverse = np.linalg.pinv(standardised.T @ standardised, rcond=1e-10, hermitian=True)
    np.testing.assert_allclose(fit.coef_ols * spreads, inverse @ (y @ standardised), atol=1e-9)


def test_post_ols_on_thousands_of_counts_leaves_orthogonal_residuals():
    _, X, y = design("large_support", 3)
    fits = ll.lasso2(X, y, ols=True, lcount=3, **EXACT)
    lengths = np.sqrt(X.power(2).sum(axis=0) * len(y) * y.var())
    for coef, intercept in zip(fits.coefs.to_numpy()[1:], fits.intercepts[1:], strict=True):
        assert np.count_nonzero(coef) > 2000
        assert abs((y - intercept - X @ coef) @ X / lengths)[coef != 0].max() < 1e-11


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_cross_validation_agrees_with_a_loop_over_the_folds(seed):
    rng, X, y = design("elimination", seed)
    folds = rng.permutation(len(y)) % 3
    weights = rng.uniform(1, 2, len(y))
    lambdas = np.array([300.0, 30.0])
    options = {"alpha": 0.9} | [{}, {"partial": [1]}, {"notpen": [0]}][seed]
    found = ll.cvlasso(X, y, lam=lambdas, foldvar=folds, weights=weights, **options)
    for fold in range(3):
        train = folds != fold
        fits = ll.lasso2(
            X[train], y[train], lam=lambdas * train.mean(), weights=weights[train], **options
        )
        errors = y[~train, None] - X[~train] @ fits.coefs.to_numpy().T - fits.intercepts.to_numpy()
        expected = np.average(errors**2, axis=0, weights=weights[~train])
        np.testing.assert_allclose(found.split_mspe.iloc[:, fold], expected, rtol=1e-8)


def test_a_square_root_path_ends_at_an_exact_fit():
    rng = np.random.default_rng(0)
    X = sparse.hstack([dummies(factor(rng, 6000, levels)) for levels in (30, 1100)], format="csc")
    truth = np.zeros(1130)
    truth[[3, 9, 40, 77]] = [2, -1, 3, 1]
    fit = ll.lasso2(X, 1 + X @ truth, sqrt=True, lam=100.0, tolzero=0)
    assert fit.converged
    assert "exactly" in str(fit)
    np.testing.assert_allclose(fit.coef, truth, atol=1e-8)


@pytest.mark.parametrize(
    "module", [elimination, proximal_newton], ids=["elimination", "large_support"]
)
def test_the_kernels_can_be_interrupted(module, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(module, "tick", interrupt)
    rng = np.random.default_rng(0)
    sizes = (690, 1100) if module is elimination else (1800, 1900)
    X = sparse.hstack([dummies(factor(rng, 9000, levels)) for levels in sizes], format="csc")
    with pytest.raises(KeyboardInterrupt):
        ll.lasso2(X, rng.normal(size=9000), lam=1.0)


@pytest.mark.parametrize("options", [{}, {"noconstant": True}, {"alpha": 0.5}], ids=str)
def test_one_factor_alone(options):
    rng = np.random.default_rng(0)
    X = dummies(factor(rng, 3000, 1100))
    y = rng.normal(size=3000)
    fits = ll.lasso2(X, y, unitloadings=True, lcount=8, **options, **EXACT)
    assert fits.converged
    assert violation(X, y, fits, np.ones(1100), options) < 1e-9


def test_pupils_who_move_between_nested_classes(routes_taken):
    """Many columns enter the core while the tail changes under its factor."""
    rng = np.random.default_rng(0)
    pupil = np.repeat(np.arange(4000), rng.integers(1, 5, 4000))
    school = pupil % 30
    grade = rng.integers(4, size=len(pupil))
    teacher = (school * 4 + grade) * 4 + (pupil // 30 + (rng.random(len(pupil)) < 0.1)) % 4
    X = sparse.hstack(
        list(map(dummies, (pupil, teacher, school, grade, teacher % 4))), format="csc"
    )
    y = X @ rng.normal(size=X.shape[1]) + rng.normal(size=len(pupil))
    spreads = np.sqrt(X.mean(axis=0) * (1 - X.mean(axis=0)))
    fits = ll.lasso2(X, y, **EXACT)
    assert routes_taken == {"elimination"}
    assert fits.converged
    assert violation(X, y, fits, spreads, {}) < 1e-9


@pytest.mark.parametrize(("movers", "route"), [(1.0, "large_support"), (0.05, "elimination")])
def test_a_middling_core_is_eliminated_only_if_few_workers_move(movers, route, routes_taken):
    rng = np.random.default_rng(0)
    worker = np.arange(12_000) // 6
    firm = np.where(rng.random(12_000) < movers, rng.integers(800, size=12_000), worker % 800)
    X = sparse.hstack([dummies(worker), dummies(firm)], format="csc")
    y = X @ rng.normal(size=X.shape[1]) + rng.normal(size=12_000)
    fits = ll.lasso2(X, y, unitloadings=True, lcount=24, lminratio=0.001, **EXACT)
    assert routes_taken == {route}
    assert fits.converged
    assert violation(X, y, fits, np.ones(X.shape[1]), {}) < 1e-9
