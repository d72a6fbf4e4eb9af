"""Seeded problems: minimise |y - a - Xb|^2 / 2n + lambda * (alpha |b|_1 + (1 - alpha) |b|^2 / 2) along a grid."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse


class Design(NamedTuple):
    n: int
    p: int
    rho: float  # between neighbouring columns
    signals: int  # this many coefficients are 1, and the rest 0
    sigma: float
    depth: float  # the grid's last penalty over its first
    density: float = 1.0


DESIGNS = {
    "paper100": Design(200, 100, 0.9, 20, 1, 1e-4),
    "paper220": Design(200, 220, 0.9, 20, 1, 1e-4),
    "tall": Design(100_000, 200, 0.5, 20, 3, 1e-4),
    "square": Design(2_000, 1_000, 0.5, 50, 3, 1e-3),
    "wide": Design(500, 20_000, 0.5, 20, 1, 1e-2),
    "sparse": Design(20_000, 5_000, 0, 50, 1, 1e-2, density=0.005),
    "rigorous_small": Design(200, 100, 0.9, 20, 1, 1e-4),
    "rigorous_tall": Design(20_000, 100, 0.9, 20, 1, 1e-4),
    # Shapes near the borders between the solver's routes.
    "100x500": Design(100, 500, 0.7, 10, 1, 1e-2),
    "1000x1400": Design(1_000, 1_400, 0.7, 30, 2, 1e-2),
    "1000x3000": Design(1_000, 3_000, 0.7, 30, 2, 1e-2),
    "10000x500": Design(10_000, 500, 0.7, 30, 3, 1e-4),
}


@dataclass(frozen=True)
class Workload:
    X: Any  # column-major, or CSC; unit variance, and centred if dense
    y: np.ndarray
    lambdas: np.ndarray
    folds: np.ndarray  # 0 to 9
    alpha: float = 1.0

    def training(self, fold: int) -> "Workload":
        """The rows outside one fold, centred again."""
        X = self.X[self.folds != fold]
        return replace(self, X=np.asfortranarray(X - X.mean(axis=0)), y=self.y[self.folds != fold])

    def mixed(self, alpha: float) -> "Workload":
        """The elastic net on glmnet's grid for it. The outcome is standardised, as glmnet's L2 term assumes."""
        scale = self.y.std()
        return replace(
            self, y=self.y / scale, lambdas=self.lambdas / scale / max(alpha, 1e-3), alpha=alpha
        )


def _predictors(design: Design, rng: np.random.Generator) -> Any:
    n, p = design.n, design.p
    if design.density < 1:
        places = rng.choice(n * p, round(design.density * n * p), replace=False)
        X = sparse.csc_matrix((rng.standard_normal(len(places)), (places % n, places // n)), (n, p))
        variances = np.ravel(X.power(2).mean(axis=0)) - np.ravel(X.mean(axis=0)) ** 2
        X.data /= np.repeat(np.sqrt(variances), np.diff(X.indptr))
        return X
    columns = rng.standard_normal((p, n))
    for j in range(1, p):
        columns[j] *= np.sqrt(1 - design.rho**2)
        columns[j] += design.rho * columns[j - 1]
    for column in columns:
        column -= column.mean()
        column /= column.std()
    return columns.T


def make(name: str, seed: int = 0, **changes: int) -> Workload:
    design, rng = DESIGNS[name]._replace(**changes), np.random.default_rng(seed)
    X = _predictors(design, rng)
    y = (
        1
        + X[:, : design.signals] @ np.ones(design.signals)
        + design.sigma * rng.standard_normal(design.n)
    )
    top = np.abs(X.T @ (y - y.mean())).max() / design.n
    return Workload(X, y, top * np.geomspace(1, design.depth, 100), rng.permutation(design.n) % 10)
