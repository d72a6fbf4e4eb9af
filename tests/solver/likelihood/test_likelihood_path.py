"""Penalised logit and Poisson paths against the KKT conditions, cvxpy and plain formulas."""

from dataclasses import replace

import cvxpy
import numpy as np
import pytest
from references import likelihood as plain
from scipy import sparse, special

from lassolit.problems.rows import Rows
from lassolit.solver.families import FAMILIES
from lassolit.solver.likelihood import path as driver
from lassolit.solver.likelihood.maximum import null_fit
from lassolit.solver.likelihood.measures import degrees_of_freedom, held_out_loss
from lassolit.solver.likelihood.path import solve_path
from lassolit.solver.likelihood.problem import LikelihoodProblem
from lassolit.solver.likelihood.scores import LikelihoodScores
from lassolit.solver.objective import Penalty

both_families = pytest.mark.parametrize("family", ["logit", "poisson"])


def outcome(family, eta, rng):
    if family == "logit":
        return 1.0 * (rng.random(len(eta)) < special.expit(eta))
    return 1.0 * rng.poisson(np.exp(eta))


def mix(seed, shapes=((120, 8), (80, 30), (60, 150), (50, 1100))):
    """A seeded mix of family, shape, layout, weights, offset, constant, effects and penalty."""
    rng = np.random.default_rng(seed)
    family = ["logit", "poisson"][seed % 2]
    n, p = shapes[rng.integers(len(shapes))]
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) * rng.choice([0, 1])
    is_sparse = rng.random() < 0.4
    if is_sparse:
        X[:, 3:] *= rng.random((n, p - 3)) < 0.3
    y = outcome(family, 0.4 * X[:, :4].sum(axis=1).clip(-6, 6), rng)
    X[:, 1] += rng.choice([0, 30])
    X *= 10 ** rng.uniform(-3, 3, p)
    sizes = (4, 9, 3)[: rng.integers(4) if family == "poisson" else 0]
    rows = Rows(
        sparse.csc_array(X) if is_sparse else X,
        y,
        weights=rng.uniform(0.2, 5, n) if rng.random() < 0.5 else None,
        groups=tuple(rng.integers(0, size, n, dtype=np.intp) for size in sizes),
        n_groups=sizes,
        constant=bool(sizes) or rng.random() < 0.8,
        offset=0.5 * rng.normal(size=n) if rng.random() < 0.5 else None,
    )
    free = np.arange(rng.choice([0, 0, 2]), dtype=np.intp)
    return LikelihoodProblem.of(rows, FAMILIES[family]), rng.choice([1, 1, 0.5, 0]), free


def solved(problem, alpha=1, free=None, ratios=None, **settings):
    free = np.arange(0) if free is None else free
    loadings = problem.x_scale.copy()
    loadings[free] = 0
    l1 = np.where(problem.x_scale > 0, alpha * loadings, np.inf)
    penalty = Penalty(l1, (1 - alpha) * loadings * problem.x_scale, **settings)
    null = null_fit(problem, free)
    largest = np.abs(null.gradient[loadings > 0] / loadings[loadings > 0]).max() / max(alpha, 0.1)
    ratios = np.geomspace(1, 0.01, 20) if ratios is None else np.array(ratios)
    return penalty, solve_path(problem, penalty, largest * ratios, null)


def assert_optimal(problem, penalty, path, tolerance=1e-8):
    assert path.converged.all()
    assert path.violation.max() < tolerance
    assert plain.kkt_violation(problem.rows, problem.family.name, penalty, path) < tolerance


@pytest.mark.parametrize("seed", range(48))
def test_random_mixes_meet_the_kkt_conditions(seed):
    problem, alpha, free = mix(seed)
    penalty, path = solved(problem, alpha, free, ratios=None if seed % 3 else [0.03])
    assert_optimal(problem, penalty, path)
    rows = problem.rows
    each = plain.deviances(problem.family.name, rows.y, plain.indices(rows, path))
    np.testing.assert_allclose(path.deviance, each @ plain.unit_weights(rows), rtol=1e-9)
    if alpha == 1 and seed % 3:
        assert np.count_nonzero(path.coefs[0]) == len(free)


@pytest.mark.parametrize("seed", range(12))
def test_supports_too_large_to_factorise_are_as_exact(seed, monkeypatch):
    monkeypatch.setattr(driver, "_MOST_FACTORISED", 6)
    problem, alpha, free = mix(seed, shapes=[(120, 30)])
    assert_optimal(problem, *solved(problem, alpha, free))


@pytest.mark.parametrize("seed", range(16))
def test_changes_in_single_precision_cost_no_digit(seed, monkeypatch):
    monkeypatch.setattr(driver, "_CACHED_ENTRIES", 0)
    problem, alpha, free = mix(seed, shapes=[(120, 30), (3000, 9)])
    assert_optimal(problem, *solved(problem, alpha, free), tolerance=2e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cached", [0, np.inf])
def test_rows_in_several_tiles_are_as_exact(seed, cached, monkeypatch):
    monkeypatch.setattr(driver, "_CACHED_ENTRIES", cached)
    problem, alpha, free = mix(seed, shapes=[(17_000, 6)])
    assert_optimal(problem, *solved(problem, alpha, free, ratios=[0.5, 0.4, 0.05]))


def test_an_interrupt_reaches_the_kernel(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "tick", interrupt)
    rng = np.random.default_rng(0)
    X = rng.normal(size=(4000, 200))
    problem = LikelihoodProblem.of(Rows(X, outcome("logit", X[:, 0], rng)), FAMILIES["logit"])
    with pytest.raises(KeyboardInterrupt):
        solved(problem)


@pytest.mark.parametrize("seed", range(6))
def test_the_objective_is_as_low_as_that_of_cvxpy(seed):
    problem, alpha, free = mix(100 + seed, shapes=[(80, 6)])
    penalty, path = solved(problem, alpha, free, ratios=[0.1])
    rows = problem.rows
    Z = plain.nuisance_columns(rows)
    scaled = cvxpy.Variable(problem.p)
    eta = plain.dense(rows.X) / problem.x_scale @ scaled + (
        0 if rows.offset is None else rows.offset
    )
    if Z.size:
        eta = eta + Z @ cvxpy.Variable(Z.shape[1])
    cumulant = cvxpy.logistic if problem.family.name == "logit" else cvxpy.exp
    loss = plain.unit_weights(rows) @ (cumulant(eta) - cvxpy.multiply(rows.y, eta))
    size = penalty.l1 / problem.x_scale @ cvxpy.abs(scaled)
    size += penalty.l2 / problem.x_scale**2 / 2 @ scaled**2
    cvxpy.Problem(cvxpy.Minimize(loss + path.lambdas[0] * size)).solve(solver="CLARABEL")
    ours = plain.full_coefs(path, problem.p)[0] * problem.x_scale
    np.testing.assert_allclose(ours, scaled.value, atol=2e-3)


def hard_cases():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 12))
    heavy = np.exp(3 * X)
    dummies = np.hstack([np.eye(k)[rng.integers(0, k, 300)] for k in (4, 6, 20)])
    powers = np.linspace(1, 2, 300)[:, None] ** np.arange(1, 8)
    events = outcome("logit", X[:, 0], rng)
    counts = outcome("poisson", X[:, 0], rng)
    return {
        "complete separation": ("logit", Rows(X, 1.0 * (X[:, 0] > X[:, 1]))),
        "one event": ("logit", Rows(X, 1.0 * (np.arange(300) == 7))),
        "one count": ("poisson", Rows(X, 1e6 * (np.arange(300) == 7))),
        "heavy tails": ("logit", Rows(heavy, outcome("logit", heavy[:, 0] - heavy[:, 1], rng))),
        "huge counts": ("poisson", Rows(X, outcome("poisson", 30 + 2 * X[:, 0], rng))),
        "tiny outcomes": ("poisson", Rows(X, 1e-40 * counts)),
        "vast outcomes": ("poisson", Rows(X, 1e40 * counts)),
        "huge counts, no constant": ("poisson", Rows(X + 3, 1e9 * counts, constant=False)),
        "offsets in the hundreds": ("logit", Rows(X, events, offset=200 * X[:, 3])),
        "exposures far apart": ("poisson", Rows(X, counts, offset=700 + 20 * X[:, 3])),
        "weights far apart": ("logit", Rows(X, events, weights=np.exp(5 * X[:, 4]))),
        "full sets of dummies": ("logit", Rows(dummies, events)),
        "sparse dummies": ("poisson", Rows(sparse.csc_array(dummies), counts)),
        "powers": ("poisson", Rows(powers, counts)),
        "more columns than rows": ("poisson", Rows(X[:8], counts[:8])),
    }


@pytest.mark.parametrize("case", hard_cases())
@pytest.mark.parametrize(("alpha", "cached"), [(1, np.inf), (0.5, np.inf), (1, 0)])
def test_hard_data_is_solved_exactly(case, alpha, cached, monkeypatch):
    monkeypatch.setattr(driver, "_CACHED_ENTRIES", cached)
    family, rows = hard_cases()[case]
    problem = LikelihoodProblem.of(rows, FAMILIES[family])
    penalty, path = solved(problem, alpha, ratios=np.geomspace(1, 1e-4, 30))
    assert_optimal(problem, penalty, path, tolerance=1e-7)
    assert np.isfinite(path.deviance).all()


@both_families
@pytest.mark.parametrize("layout", [np.asarray, sparse.csc_array])
def test_a_huge_mean_changes_only_the_intercept(family, layout):
    rng = np.random.default_rng(1)
    X = rng.integers(-8, 8, size=(200, 3)) / 4
    y = outcome(family, 0.5 * X[:, 0], rng)
    near = solved(LikelihoodProblem.of(Rows(layout(X), y), FAMILIES[family]))[1]
    far = solved(LikelihoodProblem.of(Rows(layout(X + 1e9), y), FAMILIES[family]))[1]
    np.testing.assert_allclose(far.coefs, near.coefs, atol=1e-8)
    np.testing.assert_allclose(far.deviance, near.deviance, rtol=1e-9)


@both_families
def test_the_first_of_two_duplicates_takes_the_coefficient(family):
    rng = np.random.default_rng(2)
    X = rng.normal(size=(200, 4))
    y = outcome(family, 0.7 * X[:, 0], rng)
    single = solved(LikelihoodProblem.of(Rows(X, y), FAMILIES[family]))[1]
    doubled = solved(LikelihoodProblem.of(Rows(np.c_[X, -3 * X], y), FAMILIES[family]))[1]
    expected = np.c_[plain.full_coefs(single, 4), np.zeros((20, 4))]
    np.testing.assert_allclose(plain.full_coefs(doubled, 8), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_too_few_iterations_are_reported_with_the_true_violation(seed):
    problem, _, _ = mix(2 * seed, shapes=[(120, 8)])
    penalty, path = solved(problem, ratios=[0.61], maxiter=1)
    assert not path.converged[0]
    assert (
        path.violation[0] >= 0.999 * plain.kkt_violation(problem.rows, "logit", penalty, path) > 0
    )


@pytest.mark.parametrize("seed", range(6))
def test_thresholded_fits_keep_the_best_intercept_and_their_own_deviance(seed):
    problem, _, _ = mix(seed, shapes=[(120, 8)])
    penalty, exact = solved(problem)
    path = solve_path(problem, penalty, exact.lambdas, null_fit(problem, np.arange(0)), tolzero=0.1)
    small = np.abs(exact.coefs) * problem.x_scale[exact.support] <= 0.1
    np.testing.assert_allclose(path.coefs, np.where(small, 0, exact.coefs))
    rows, family = problem.rows, problem.family.name
    eta = plain.indices(rows, path)
    weights = plain.unit_weights(rows)
    left = weights * plain.residuals(family, rows.y, eta)
    np.testing.assert_allclose(left @ plain.nuisance_columns(rows), 0, atol=1e-9)
    np.testing.assert_allclose(path.deviance, plain.deviances(family, rows.y, eta) @ weights)


@pytest.mark.parametrize("seed", range(10))
def test_degrees_of_freedom_are_the_trace(seed):
    problem, _, free = mix(seed, shapes=[(120, 8), (40, 70)])
    penalty, path = solved(problem, 0.2, free, ratios=[0.1])
    rows = problem.rows
    on = path.support[path.coefs[0] != 0]
    variances = plain.variances(problem.family.name, plain.indices(rows, path)[0])
    weights = plain.unit_weights(rows) * variances
    X = plain.projected(plain.dense(rows.X)[:, on], plain.nuisance_columns(rows), weights)
    gram = X.T * weights @ X
    expected = np.trace(np.linalg.solve(gram + np.diag(path.lambdas[0] * penalty.l2[on]), gram))
    np.testing.assert_allclose(degrees_of_freedom(problem, penalty, path), expected, rtol=1e-7)


@pytest.mark.parametrize("seed", range(16))
def test_scores_follow_their_formulas(seed):
    problem, _, free = mix(seed, shapes=[(120, 8)])
    pilot = solved(problem, free=free, ratios=[0.3])[1]
    rows, family = problem.rows, problem.family.name
    eta = plain.indices(rows, pilot)[0]
    w = plain.unit_weights(rows)
    v = plain.variances(family, eta)
    X = plain.dense(rows.X) / problem.x_scale
    z = plain.projected(X, np.c_[plain.nuisance_columns(rows), X[:, free]], w * v)[:, len(free) :]
    g = z * (w * plain.residuals(family, rows.y, eta))[:, None]
    clusters = np.arange(problem.n, dtype=np.intp) % 7
    scores = LikelihoodScores(problem, pilot, free)
    for found, expected in [
        (scores.variances(robust=True), (g**2).sum(axis=0)),
        (scores.variances(robust=False), w**2 * v @ z**2),
        (scores.variances(True, clusters), ((np.eye(7)[clusters].T @ g) ** 2).sum(axis=0)),
    ]:
        found = problem.n * found / problem.x_scale**2
        np.testing.assert_allclose(found, np.r_[np.zeros(len(free)), expected], rtol=1e-6)
    expected = np.abs(g.sum(axis=0)) / np.sqrt(w * v @ z**2)
    np.testing.assert_allclose(scores.statistics()[len(free) :], expected, rtol=1e-6)


def test_held_out_rows_of_groups_without_training_events_are_left_out():
    rng = np.random.default_rng(3)
    group = np.arange(90, dtype=np.intp) % 3
    train = np.arange(90) < 60
    y = np.where(train & (group == 2), 0, 1.0 * rng.poisson(2, 90))
    rows = Rows(rng.normal(size=(90, 2)), y, rng.uniform(1, 2, 90), (group,), (3,))
    fold = LikelihoodProblem.of(rows, FAMILIES["poisson"]).training(train)
    assert fold.n == 40
    path = solved(fold)[1]
    loss, total = held_out_loss(fold, path, rows.take(np.flatnonzero(~train)))
    scored = rows.take(np.flatnonzero(~train & (group != 2)))
    each = plain.deviances("poisson", scored.y, plain.indices(scored, path))
    np.testing.assert_allclose(loss, np.average(each, axis=1, weights=scored.weights))
    np.testing.assert_allclose(total, scored.weights.sum())
    unseen = replace(scored, groups=(np.full(20, 2, dtype=np.intp),))
    assert held_out_loss(fold, path, unseen) is None
