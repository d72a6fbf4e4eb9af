"""Screening and merging decide only how soon the answer comes: the rows must always confirm it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.linear_model import ElasticNet
from support.mixes import ignore_advice

import lassolit as ll
from lassolit.problems.rows import Roles, Rows
from lassolit.problems.sources import open_source
from lassolit.solver.duplicates import without_duplicates
from lassolit.solver.kkt import checked_solution
from lassolit.solver.objective import Penalty
from lassolit.solver.wide.column_set import ColumnSet
from lassolit.solver.wide.screening import candidates_among, reference_fits

pytestmark = ignore_advice


def problem_of(X, y, constant=True):
    roles = Roles.of(X.shape[1])
    return open_source(Rows(X, y, constant=constant), roles.partial).problem(roles)


def fingerprints(n, distinct, p, seed=0):
    """Indicators that repeat, some scaled or reversed; and the original of each."""
    rng = np.random.default_rng(seed)
    originals = (rng.random((n, distinct)) < 0.4).astype(float)
    source = rng.permutation(np.arange(p) % distinct)
    X = originals[:, source] * rng.choice([1, 1, -1, 2.5], p) + rng.integers(0, 2, p)
    y = originals[:, :6] @ [3, -2, 2, 1, -1, 1] + rng.normal(size=n)
    return X, y, source


def violation(path, X, y, *, l1, l2, weights=None, controls=None):
    """The largest KKT violation of a path, in lassopack's scale, from the rows."""
    root = np.ones((len(y), 1)) if weights is None else np.sqrt(weights / weights.mean())[:, None]
    Z = root if controls is None else root * np.column_stack([np.ones(len(y)), controls])
    V = root * np.column_stack([X, y])
    V -= Z @ np.linalg.lstsq(Z, V, rcond=None)[0]
    coefs = path.coefs.to_numpy()[:, : X.shape[1]]
    residuals = V[:, -1] - coefs @ V[:, :-1].T
    pull = (2 * residuals @ V[:, :-1] / np.asarray(path.lambdas)[:, None] - l2 * coefs) / l1
    return np.where(coefs != 0, np.abs(pull - np.sign(coefs)), np.abs(pull) - 1).max()


SHAPES = {"gram": (80, 30, 120), "few left": (60, 200, 700), "many left": (40, 700, 1500)}
shapes = pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
WHOLE = {"tolzero": 0, "nodevcrit": True, "lcount": 30, "lminratio": 0.01}


@shapes
@pytest.mark.parametrize("alpha", [1, 0.5])
@pytest.mark.parametrize("weighted", [False, True])
def test_paths_on_repeated_columns_are_optimal(shape, alpha, weighted):
    X, y, _ = fingerprints(*shape)
    rng = np.random.default_rng(1)
    weights = rng.uniform(0.2, 3, len(y)) if weighted else None
    scales = np.sqrt(np.diag(np.cov(X.T, aweights=weights, bias=True)))
    ridge = scales * rng.uniform(0.5, 2, X.shape[1])  # so that copies get unequal shares
    own = {"ploadings2": ridge} if alpha < 1 else {}
    path = ll.lasso2(X, y, alpha=alpha, weights=weights, ploadings=scales, **own, **WHOLE)
    assert path.converged
    found = violation(path, X, y, l1=alpha * scales, l2=(1 - alpha) * ridge**2, weights=weights)
    assert found < 1e-9


@shapes
def test_the_lasso_selects_only_the_first_of_some_copies(shape):
    X, y, source = fingerprints(*shape)
    selected = np.flatnonzero(ll.lasso2(X, y, **WHOLE).coefs.to_numpy().any(axis=0))
    firsts = np.unique(source, return_index=True)[1]
    assert len(selected) > 20
    assert set(selected) <= set(firsts)


@shapes
def test_an_elastic_net_on_repeated_columns_agrees_with_scikit_learn(shape):
    X, y, _ = fingerprints(*shape)
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    other = ElasticNet(alpha=0.3, l1_ratio=0.5, tol=1e-13, max_iter=100_000).fit(X, y)
    fit = ll.lasso2(X, y, lam=2 * len(y) * 0.3, alpha=0.5, unitloadings=True, tolzero=0)
    assert_allclose(fit.coef, other.coef_, atol=1e-9)


@pytest.mark.parametrize("n", [30, 600], ids=["rows", "gram"])
def test_only_true_copies_at_the_same_price_are_merged(n):
    rng = np.random.default_rng(0)
    X = np.tile(rng.normal(size=(n, 100)), 5)
    X[0, 100:200] += 1e-9
    l1 = np.ones(500)
    l1[200:300] = 1 + 1e-9
    l2 = np.ones(500)
    l2[300:400] = 0
    seen = []
    problem = problem_of(X, rng.normal(size=n))
    without_duplicates(problem, Penalty(l1, l2), lambda p: iter(seen.append(p) or []), True)
    assert np.flatnonzero(np.isinf(seen[0].l1)).tolist() == list(range(400, 500))


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_never_rules_out_a_column_that_should_enter(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(20, 800)) * 10 ** rng.uniform(-3, 3, 800)
    y = rng.normal(size=20)
    lengths = np.linalg.norm(X, axis=0)
    few = ColumnSet(problem_of(X, y, constant=False))
    few.add(np.arange(4, dtype=np.intp))
    levels = np.abs(y @ X / lengths).max() * np.geomspace(0.9, 0.8, 15)
    wander = 0.05 * rng.normal(size=(15, 6)).cumsum(axis=0) / lengths[:6]
    references = reference_fits(few, np.ascontiguousarray(wander[:, :4]), levels)
    few.add(np.arange(4, 6, dtype=np.intp))
    levels = levels * rng.uniform(0.95, 1.05, 15)  # also beyond the references, and out of order

    outside = np.arange(800) >= 6
    scales = np.ones(800)  # the loadings are the lengths
    candidates, _ = candidates_among(
        outside, references, scales=scales, gram=few.gram, coefs=wander, levels=levels
    )
    ratios = np.abs((y - wander @ X[:, :6].T) @ X) / np.outer(levels, lengths)
    violators = np.flatnonzero((ratios > 1).any(axis=0) & outside)
    assert len(violators)
    assert set(violators) <= set(candidates)
    assert len(candidates) < 400


def test_columns_that_the_controls_nearly_explain():
    """What is left of them is below the resolution of the coarse copy."""
    rng = np.random.default_rng(0)
    controls = rng.normal(size=(60, 2))
    left = rng.normal(size=(60, 900))
    X = controls @ rng.normal(size=(2, 900)) + 1e-4 * left
    y = left[:, :4].sum(axis=1) + rng.normal(size=60)
    data = np.column_stack([X, controls])
    path = ll.lasso2(data, y, partial=["x900", "x901"], unitloadings=True, **WHOLE)
    assert path.converged
    assert violation(path, X, y, l1=1, l2=0, controls=controls) < 1e-8


def test_many_coefficients_do_not_excuse_a_violation():
    p = 400
    rng = np.random.default_rng(0)
    X = np.linalg.qr(rng.normal(size=(p + 1, p)))[0]
    problem = problem_of(X, X @ np.ones(p), constant=False)
    lam = 1e-4
    coefs = np.full((2, p), 1 - lam)
    coefs[1, 0] += 3e-8 * lam
    lasso = Penalty(np.ones(p), np.zeros(p))
    fits = checked_solution(problem, lasso, np.full(2, lam), np.arange(p, dtype=np.intp), coefs)
    assert fits.violation[1] == pytest.approx(3e-8, rel=0.01)
    assert fits.converged.tolist() == [True, False]


@pytest.mark.parametrize("storage", [np.asarray, sparse.csc_array], ids=["dense", "sparse"])
@pytest.mark.parametrize("extras", ["none", "weights", "controls"])
def test_large_coefficients_that_cancel_keep_their_digits(storage, extras):
    """The rounding of X'X alone would leave violations of several times 1e-8."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 12))
    difference = rng.normal(size=2000)
    X[:, 1] = X[:, 0] + 1e-3 * difference
    y = difference + rng.normal(size=2000)
    weights = rng.uniform(0.5, 2, 2000) if extras == "weights" else None
    controls = X[:, 10:] if extras == "controls" else None
    path = ll.lasso2(
        storage(X),
        y,
        lam=np.geomspace(0.2, 0.06, 8),
        weights=weights,
        partial=["x10", "x11"] if extras == "controls" else None,
        unitloadings=True,
        tolzero=0,
        nodevcrit=True,
    )
    model = X[:, :10] if extras == "controls" else X
    assert path.converged
    assert violation(path, model, y, l1=1, l2=0, weights=weights, controls=controls) < 1e-8
