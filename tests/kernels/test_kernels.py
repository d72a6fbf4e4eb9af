"""The kernels against NumPy, at sizes around the edges of their blocks and lanes."""

import numpy as np
import pytest
from scipy import sparse

from lassolit.arrays import compressed
from lassolit.kernels.active_set import GramSolver
from lassolit.kernels.bootstrap import raise_maxima
from lassolit.kernels.crossproducts import accumulate, pool_ungrouped
from lassolit.kernels.held_out import mean_squared_errors
from lassolit.kernels.screening import approximate_products, copy_columns
from lassolit.kernels.sparse.products import sparse_gram, sparse_products
from lassolit.kernels.tridiagonal import shifted_solves

SIZES = [1, 2, 7, 8, 9, 17, 65]


def idle(*_):
    pass


@pytest.mark.parametrize("p", SIZES)
@pytest.mark.parametrize("n", [3, 511, 513, 1800])
@pytest.mark.parametrize("layout", ["C", "F", "strided"])
@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("arrange", [np.asarray, np.sort])
def test_cross_products(p, n, layout, grouped, arrange):
    rng = np.random.default_rng(n + p)
    X = rng.normal(size=(2 * n, 2 * p))[::-2, ::2]
    if layout != "strided":
        X = X.copy(layout)
    y = rng.normal(size=n)
    w = rng.uniform(0.1, 2, n)
    cells = arrange(rng.permutation(n) % 3).astype(np.intp)
    slots = np.unique(5 * cells + rng.integers(0, 5, n) * grouped, return_inverse=True)[1]
    scatter = accumulate(
        X,
        y,
        weights=w,
        rows=np.arange(n, dtype=np.intp),
        cells=cells,
        slots=slots if grouped else None,
        n_cells=3,
        n_slots=slots.max() + 1,
        tick=idle,
    ).scatter
    V = np.column_stack([X, y])
    for slot in range(slots.max() + 1):
        V[slots == slot] -= np.average(V[slots == slot], axis=0, weights=w[slots == slot])
    for cell in range(3):
        np.testing.assert_allclose(scatter[cell], (V.T * (w * (cells == cell))) @ V, atol=1e-11)


def unaligned(values):
    """As an array can be when it comes from another process."""
    return np.frombuffer(b"x" + values.tobytes(), offset=1).reshape(values.shape)


@pytest.mark.parametrize("q", SIZES)
@pytest.mark.parametrize("count", [2, 5])
def test_pooling(q, count):
    blocks = [np.random.default_rng(k).normal(k, size=(3 + k, q)) for k in range(count)]
    parts = [
        (
            V[0],
            np.array([len(V)], float),
            (V - V[0]).mean(axis=0)[None],
            unaligned(len(V) * np.cov(V.T, bias=True)),
        )
        for V in blocks
    ]
    total, mean, scatter = pool_ungrouped(parts)
    V = np.vstack(blocks)
    assert total == len(V)
    np.testing.assert_allclose(V[0] + mean[0], V.mean(axis=0), atol=1e-13)
    np.testing.assert_allclose(scatter, len(V) * np.cov(V.T, bias=True), atol=1e-12)
    with pytest.raises(ValueError, match="doubles"):
        pool_ungrouped([parts[0], (*parts[1][:3], np.zeros(q * q + 1))])


@pytest.mark.parametrize("m", [0, *SIZES])
@pytest.mark.parametrize("weighted", [False, True])
def test_held_out_errors(m, weighted):
    rng = np.random.default_rng(m)
    V = rng.normal(size=(30, 71))
    coefs = rng.normal(size=(9, m))
    origin, offset = rng.normal(size=(2, 71))
    rows = rng.permutation(30)[:11].astype(np.intp)
    columns = rng.permutation(70)[:m].astype(np.intp)
    w = rng.uniform(0.1, 2, 30) if weighted else None
    found = mean_squared_errors(V[:, :-1], V[:, -1].copy(), w, rows, columns, coefs, origin, offset)
    held_out = V[rows] - origin - offset
    errors = held_out[:, -1] - coefs @ held_out[:, columns].T
    np.testing.assert_allclose(
        found, np.average(errors**2, axis=1, weights=w[rows] if weighted else None), rtol=1e-12
    )


@pytest.mark.parametrize("p", [*SIZES, 200])
@pytest.mark.parametrize("n", [5, 300])
@pytest.mark.parametrize("ridge", [0, 0.5])
@pytest.mark.parametrize("count", [3, 40])
def test_active_set(p, n, ridge, count):
    rng = np.random.default_rng(p)
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
    X[:, -1] = X[:, 0]
    y = rng.normal(size=n)
    l1 = rng.uniform(0.5, 2, p)
    l2 = np.full(p, ridge, dtype=float)
    levels = np.abs(X.T @ y / l1).max() * np.geomspace(1, 1e-4, count)
    solver = GramSolver(
        X.T @ X,
        X.T @ y,
        y @ y,
        rank=n,
        l1=l1,
        l2=l2,
        coef=np.zeros(p),
        tol=1e-10,
        maxiter=10_000,
        tick=idle,
    )
    coefs, report = solver.solve(levels, False)
    residuals = y - coefs @ X.T
    scores = (residuals @ X / levels[:, None] - ridge * coefs) / l1
    assert np.where(coefs != 0, np.abs(scores - np.sign(coefs)), np.abs(scores) - 1).max() < 1e-9
    np.testing.assert_allclose(report.rss, (residuals**2).sum(axis=1), atol=1e-10)
    assert report.converged.all()


@pytest.mark.parametrize("p", SIZES)
@pytest.mark.parametrize("n", [2, 9, 100])
def test_screening(p, n):
    rng = np.random.default_rng(p)
    X = rng.normal(size=(n, p)) * (rng.random((n, p)) < 0.4)
    every = np.arange(p, dtype=np.intp)
    coefs = rng.normal(size=(11, p))
    thin = compressed(sparse.csc_array(X))
    np.testing.assert_allclose(
        sparse_gram(thin, n, every[::2].copy(), every, idle), X[:, ::2].T @ X, atol=1e-12
    )
    np.testing.assert_allclose(
        sparse_products(thin, n, every, coefs, every, idle), coefs @ X.T @ X, atol=1e-11
    )
    np.testing.assert_array_equal(copy_columns(X, np.zeros(n), False, idle).exact.T, X)
    some = np.arange(n, dtype=np.intp)[::-2].copy()
    copies = copy_columns(X, np.zeros(len(some)), True, idle, rows=some)
    np.testing.assert_array_equal(copies.exact.T, X[some])
    np.testing.assert_allclose(copies.summaries.means, X[some].mean(axis=0), atol=1e-15)


def test_the_gram_matrix_of_long_dummies_keeps_its_digits():
    n = 300_000
    X = sparse.csc_array(np.column_stack([np.full(n, 1.1), 0.7 * (np.arange(n) % 3 == 0)]))
    both = np.arange(2, dtype=np.intp)
    expected = [[n * 1.1**2, n / 3 * 1.1 * 0.7], [n / 3 * 1.1 * 0.7, n / 3 * 0.7**2]]
    np.testing.assert_allclose(
        sparse_gram(compressed(X), n, both, both, idle), expected, rtol=3e-14
    )


@pytest.mark.parametrize("count", [1, 8])
@pytest.mark.parametrize("n", [2, 15, 17, 512, 513, 5000])
@pytest.mark.parametrize("centre", [False, True])
def test_approximate_products_keep_within_their_bound(count, n, centre):
    rng = np.random.default_rng(n)
    X = rng.normal(size=(n, 12)) * 10.0 ** rng.integers(-30, 30, 12)
    X[:, 0] = 0
    X[:, 1] = np.arange(n) == n - 1  # all of its length in one value
    X[:, 2] = (-1) ** np.arange(n)  # every value rounds the same way
    X[:, 3] = 1e9 + rng.normal(size=n)
    seen = X - X.mean(axis=0) if centre else X
    residuals = -seen.T[8 - count : 8].copy()  # a column times itself gives the largest sums
    scales = rng.uniform(0.5, 2, 12)
    quantised = copy_columns(X, np.zeros(n), centre, idle).quantised
    approximate, of_residual, of_column = approximate_products(quantised, residuals, scales)
    bounds = np.outer(of_residual, of_column)
    assert (np.abs(approximate - residuals @ seen * scales) <= bounds).all()
    sizes = np.outer(np.linalg.norm(residuals, axis=1), np.linalg.norm(seen, axis=0) * scales)
    assert (bounds <= 1.01 * np.sqrt(n) / 2**15 * sizes).all()
    assert (bounds[:, 4:] <= (8e-4 if count == 1 else 2e-3) * sizes[:, 4:]).all()


@pytest.mark.parametrize("p", [1, 255, 257])
@pytest.mark.parametrize("count", [1, 256, 300])
def test_bootstrap(p, count):
    rng = np.random.default_rng(p)
    scores = rng.normal(size=(5, p))
    draws = rng.normal(size=(count, 5))
    maxima = np.ones(count)
    raise_maxima(scores, draws, maxima)
    np.testing.assert_allclose(maxima, np.abs(draws @ scores).max(axis=1, initial=1))


@pytest.mark.parametrize("m", SIZES)
def test_shifted_solves(m):
    rng = np.random.default_rng(m)
    A = rng.normal(size=(m, 4))
    v = rng.normal(size=m)
    lambdas = np.geomspace(10, 0.01, 100)
    expected = [np.linalg.solve(A @ A.T + lam * np.eye(m), v) for lam in lambdas]
    np.testing.assert_allclose(shifted_solves(A @ A.T, v, lambdas), expected, atol=1e-8)
