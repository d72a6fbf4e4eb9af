"""Logit and Poisson paths on large sparse data, checked against the data in plain SciPy."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from references import likelihood as plain
from scipy import sparse, special
from support.mixes import ignore_advice

import lassolit as ll
from lassolit.problems.rows import Rows
from lassolit.solver.families import FAMILIES
from lassolit.solver.likelihood import path as driver
from lassolit.solver.likelihood.maximum import null_fit
from lassolit.solver.likelihood.problem import LikelihoodProblem
from lassolit.solver.likelihood.sparse_path import sparse_stretches
from lassolit.solver.objective import Penalty
from lassolit.solver.sparse import proximal_newton

pytestmark = ignore_advice
both_families = pytest.mark.parametrize("family", ["logit", "poisson"])


def dummies(*factors):
    columns = [np.unique(codes, return_inverse=True)[1] for codes in factors]
    each = [sparse.csc_array((np.ones(len(c)), (np.arange(len(c)), c))) for c in columns]
    return sparse.hstack(each, format="csc")


def zipf(rng, n, size):
    odds = 1 / np.arange(1, size + 1)
    return rng.choice(size, n, p=odds / odds.sum())


def outcome(family, eta, rng):
    if family == "logit":
        return 1.0 * (rng.random(len(eta)) < special.expit(eta))
    return 1.0 * rng.poisson(np.exp(eta))


def two_factors(family, seed=0, n=2000):
    rng = np.random.default_rng(seed)
    X = dummies(rng.integers(450, size=n), zipf(rng, n, 30))
    return X, outcome(family, X @ rng.normal(size=X.shape[1]) / 2, rng)


def set_up(problem, ratios, alpha=1.0, free=(), **settings):
    """The arguments of a solver, for penalties at these `ratios` of the largest."""
    free = np.array(free, dtype=np.intp)
    loadings = problem.x_scale.copy()
    loadings[free] = 0
    l1 = np.where(problem.alive, alpha * loadings, np.inf)
    penalty = Penalty(l1, (1 - alpha) * loadings * problem.x_scale, **settings)
    null = null_fit(problem, free)
    largest = np.abs(null.gradient[loadings > 0] / loadings[loadings > 0]).max() / max(alpha, 0.1)
    return problem, penalty, largest * np.asarray(ratios), null


def assert_solved_in_lanes(problem, penalty, lambdas, null):
    """The sparse solver alone must reach the end of the path, with no help from the other."""
    rows, family = problem.rows, problem.family.name
    stretches = list(sparse_stretches(problem, penalty, lambdas, null))
    assert sum(len(stretch.lambdas) for stretch in stretches) == len(lambdas)
    for stretch in stretches:
        assert stretch.converged.all()
        assert plain.kkt_violation(rows, family, penalty, stretch) < 1e-8
        each = plain.deviances(family, rows.y, plain.indices(rows, stretch))
        np.testing.assert_allclose(stretch.deviance, each @ plain.unit_weights(rows), rtol=1e-9)


@pytest.fixture
def solvers(monkeypatch):
    """The proximal Newton solvers that have been made."""
    made = []
    original = proximal_newton.ProximalNewton.__init__

    def recorded(self, *arguments, **keywords):
        made.append(self)
        original(self, *arguments, **keywords)

    monkeypatch.setattr(proximal_newton.ProximalNewton, "__init__", recorded)
    return made


@pytest.mark.parametrize("seed", range(24))
def test_mixes_of_options_meet_the_kkt_conditions(seed):
    rng = np.random.default_rng(seed)
    family = ["logit", "poisson"][seed % 2]
    n = 601 + seed
    dense = rng.normal(size=(n, 2)) + np.array([20, 0])
    counts = rng.poisson(0.1, (n, 25))
    X = sparse.hstack([sparse.csc_array(np.c_[dense, counts]), dummies(zipf(rng, n, 30))])
    y = outcome(family, 0.4 * dense[:, 1] + counts[:, :5].sum(axis=1) - 0.5, rng)
    units = rng.choice([-1, 1], X.shape[1]) * 10 ** rng.uniform(-3, 3, X.shape[1])
    sizes = (4, 9)[: rng.integers(3) if family == "poisson" else 0]
    rows = Rows(
        sparse.csc_array(X @ sparse.diags_array(units)),
        y,
        weights=rng.uniform(0.2, 5, n) if rng.random() < 0.5 else None,
        groups=tuple(rng.integers(0, size, n, dtype=np.intp) for size in sizes),
        n_groups=sizes,
        constant=bool(sizes) or rng.random() < 0.8,
        offset=0.5 * rng.normal(size=n) if rng.random() < 0.5 else None,
    )
    problem = LikelihoodProblem.of(rows, FAMILIES[family])
    ratios = np.geomspace(1, 0.01, 19) if seed % 3 else [0.03]
    alpha = rng.choice([1, 1, 0.5, 0])
    assert_solved_in_lanes(*set_up(problem, ratios, alpha, free=range(rng.choice([0, 3]))))


@pytest.mark.parametrize("scale", [1e-40, 1e40])
def test_counts_beyond_the_range_of_single_precision(scale):
    X, y = two_factors("poisson", n=900)
    problem = LikelihoodProblem.of(Rows(X, scale * y), FAMILIES["poisson"])
    assert_solved_in_lanes(*set_up(problem, np.geomspace(1, 0.05, 10)))


def nested_factors(family, seed):
    """Aircraft within carriers, routes, and days."""
    rng = np.random.default_rng(seed)
    n = 2500
    aircraft = zipf(rng, n, 250)
    X = dummies(aircraft, aircraft % 12, aircraft % 12 * 4 + zipf(rng, n, 4), zipf(rng, n, 30))
    y = outcome(family, X @ rng.normal(size=X.shape[1]) / 2 - 1, rng)
    return LikelihoodProblem.of(Rows(X, y), FAMILIES[family])


def nearly_separated(family, seed):
    """Heavy-tailed columns that all but decide the outcome, beside rare dummies."""
    rng = np.random.default_rng(seed)
    n = 500
    dense = rng.standard_t(2, size=(n, 3))
    X = sparse.hstack([sparse.csc_array(dense), dummies(zipf(rng, n, 40))], format="csc")
    eta = 8 * dense.sum(axis=1) if family == "logit" else 2 * dense.sum(axis=1).clip(-8, 5)
    return LikelihoodProblem.of(Rows(X, outcome(family, eta, rng)), FAMILIES[family])


DEEP = np.geomspace(1, 1e-4, 32)


@pytest.mark.parametrize("seed", [0, 2])
def test_a_deep_path_on_nested_factors_does_not_stall(seed):
    """It does if a step past length 1 ignores the zeros, and a failed direction is kept."""
    assert_solved_in_lanes(*set_up(nested_factors("logit", seed), DEEP))


@pytest.mark.parametrize("seed", [1, 3, 5])
@both_families
def test_nearly_separated_data_do_not_diverge(family, seed):
    """The counts do without the line search and the trust region."""
    assert_solved_in_lanes(*set_up(nearly_separated(family, seed), [1e-3]))


@both_families
def test_coefficients_on_their_way_to_zero_do_not_cycle(family):
    """They do unless the last proximal step of each solve may set them to exactly zero."""
    assert_solved_in_lanes(*set_up(nested_factors(family, 1), DEEP[:16]))


@pytest.mark.parametrize("seed", range(3))
def test_dummies_with_equal_loadings_converge_though_the_minimum_is_not_unique(seed):
    problem, penalty, lambdas, null = set_up(nested_factors("poisson", seed), DEEP)
    assert_solved_in_lanes(problem, replace(penalty, l1=np.ones(problem.p)), lambdas / 10, null)


def test_flat_directions_save_passes_on_nested_factors(solvers, monkeypatch):
    arguments = set_up(nested_factors("logit", 0), DEEP[:24])
    list(sparse_stretches(*arguments))
    monkeypatch.setattr(proximal_newton, "flat_directions", lambda data: None)
    list(sparse_stretches(*arguments))
    with_them, without = (solver.rounds.steps.passes for solver in solvers)
    assert with_them < 0.8 * without


def test_more_columns_than_sixteen_bits_can_number(solvers):
    rng = np.random.default_rng(0)
    n = 70_000
    X = dummies(np.arange(n) % 66_000)
    y = outcome("poisson", 2.0 * (np.arange(n) % 66_000 > 65_000), rng)
    path = ll.lassopoisson(X, y, lam=[6.0, 3.0], nostd=True, tolzero=0)
    coefs = path.coefs.to_numpy()
    gradients = (y - np.exp(coefs @ X.T + path.intercepts.to_numpy()[:, None])) @ X
    kkt_ratios = gradients / path.lambdas[:, None]
    assert solvers
    assert np.count_nonzero(coefs[-1, 65_536:]) > 300
    assert np.abs(kkt_ratios).max() < 1 + 1e-8
    assert np.abs(kkt_ratios - np.sign(coefs))[coefs != 0].max() < 1e-8


@both_families
def test_both_solvers_give_one_cross_validation(family, solvers):
    X, y = two_factors(family, n=1800)
    command = getattr(ll, f"cvlasso{family}")
    options = {"foldvar": np.arange(len(y)) % 3, "lcount": 5, "lminratio": 0.3}
    in_lanes = command(X, y, **options)
    assert len(solvers) >= 3
    np.testing.assert_allclose(in_lanes.table, command(X.toarray(), y, **options).table, rtol=1e-7)


def test_the_first_of_two_duplicates_takes_the_coefficient():
    X, y = two_factors("logit")
    doubled = sparse.hstack([X, -3 * X], format="csc")
    single, double = (ll.lassologit(M, y, lcount=4).coefs.to_numpy() for M in (X, doubled))
    assert single.any()
    np.testing.assert_allclose(double, np.c_[single, 0 * single], atol=1e-8)


def test_nearly_collinear_columns_are_finished_by_factorising(solvers):
    X, _ = two_factors("poisson")
    x = np.linspace(1, 2, X.shape[0])
    X = sparse.hstack([sparse.csc_array(x[:, None] ** np.arange(1, 9)), X[:, :420]], format="csc")
    problem = LikelihoodProblem.of(Rows(X, np.exp(np.sin(9 * x))), FAMILIES["poisson"])
    problem, penalty, lambdas, null = set_up(problem, np.geomspace(1, 0.1, 9), free=range(5))
    path = driver.solve_path(problem, penalty, lambdas, null)
    assert solvers[0].rounds.passes > 250
    assert path.converged.all()
    assert plain.kkt_violation(problem.rows, "poisson", penalty, path) < 1e-7


@pytest.mark.parametrize("maxiter", [2, 12])
def test_the_violation_of_an_unfinished_fit_comes_from_the_data(maxiter, monkeypatch):
    monkeypatch.setattr(proximal_newton, "_FACTORISABLE", 0)
    X, y = two_factors("logit")
    problem = LikelihoodProblem.of(Rows(X, y), FAMILIES["logit"])
    problem, penalty, lambdas, null = set_up(problem, [0.05], maxiter=maxiter)
    path = driver.solve_path(problem, penalty, lambdas, null)
    assert not path.converged[0]
    true = plain.kkt_violation(problem.rows, "logit", penalty, path)
    np.testing.assert_allclose(path.violation[0], true, rtol=1e-6)


@pytest.mark.parametrize("layout", [sparse.csc_array, sparse.csc_array.toarray])
def test_an_unknown_family_is_refused_by_both_solvers(layout):
    X, y = two_factors("poisson")
    family = copy.copy(FAMILIES["poisson"])
    family.name = "gamma"
    with pytest.raises(NotImplementedError, match="gamma"):
        driver.solve_path(*set_up(LikelihoodProblem.of(Rows(layout(X), y), family), [0.5]))


def test_an_interrupt_reaches_the_solver(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(proximal_newton, "tick", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ll.lassologit(*two_factors("logit"))
