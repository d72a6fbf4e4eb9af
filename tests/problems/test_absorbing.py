"""Several fixed effects, by either solver, against least squares on their dummies."""

import numpy as np
import pytest
from scipy import sparse

import lassolit as ll
from lassolit.problems import absorb, densifying
from lassolit.problems.absorb import Absorber, effects_by_row


def crossed(rng):
    """Three dimensions that are well linked, as in a trade panel."""
    i, j, t = np.indices((16, 16, 12)).reshape(3, -1)
    return (12 * i + t, 12 * j + t, 16 * i + j), (192, 192, 256)


def chained(rng):
    """Workers who move only to the next firm, which makes conjugate gradients slow."""
    worker = np.arange(1200) // 3
    return (worker, worker * 3 // 4 + np.arange(1200) % 2), (400, 301)


@pytest.mark.parametrize("most_factorised", [0, absorb.MOST_FACTORISED])
@pytest.mark.parametrize("design", [crossed, chained])
def test_the_fitted_values_are_those_of_the_dummies(design, most_factorised, monkeypatch):
    monkeypatch.setattr(absorb, "MOST_FACTORISED", most_factorised)
    rng = np.random.default_rng(0)
    groups, sizes = design(rng)
    n = len(groups[0])
    weights = np.exp(rng.normal(size=n))
    absorber = Absorber(groups, sizes, weights)
    dummies = np.hstack([np.eye(size)[codes] for codes, size in zip(groups, sizes, strict=True)])
    for _ in range(8):  # enough for the budget of conjugate gradients to run out
        V = rng.normal(size=(n, 6))
        residuals = V - effects_by_row(absorber.effects(V), groups)
        np.testing.assert_allclose(dummies.T @ (weights[:, None] * residuals), 0, atol=1e-9)


@pytest.mark.parametrize("p", [12, 60], ids=["fewer columns than groups", "more"])
def test_sparse_columns_need_no_decomposition_of_the_effects(p, monkeypatch):
    rng = np.random.default_rng(1)
    effects = [rng.integers(0, size, 600) for size in (80, 40)]
    X = rng.normal(size=(600, p)) * (rng.random((600, p)) < 0.2)
    X[:, 3] = effects[1] == 7  # absorbed
    y = X[:, 0] - X[:, 1] + np.sin(effects[1]) + rng.normal(size=600)
    counts = rng.poisson(np.exp(1 + y / 3))
    calls = [
        lambda X: ll.lasso2(X, y, fe=effects, lam=20),
        lambda X: ll.rlasso(X, y, fe=effects, robust=True),
        lambda X: ll.rlasso(X, y, fe=effects, cluster=effects[0]),
        lambda X: ll.rlassopoisson(X, counts, fe=effects),
    ]
    expected = [call(X) for call in calls]
    monkeypatch.setattr(absorb, "MOST_FACTORISED", 10)
    monkeypatch.setattr(densifying, "MOST_FACTORISED", 10)
    monkeypatch.setattr(densifying, "_COPIES_IF_DENSE", 1e12)  # as if X were too large for memory
    for call, dense in zip(calls, expected, strict=True):
        fit = call(sparse.csc_array(X))
        assert len(dense.selected) > 0
        np.testing.assert_allclose(fit.coef, dense.coef, atol=1e-8)
        np.testing.assert_allclose(fit.loadings, dense.loadings, atol=1e-8)
