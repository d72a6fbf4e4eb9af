"""Seeded problems. Along a grid of lambda, each asks for the minimum of

    deviance / 2n + lambda * (alpha |b|_1 + (1 - alpha) |b|^2 / 2)

over the slopes b and a free intercept. For least squares the deviance is the sum of squares.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse, special

Family = Literal["gaussian", "logit", "poisson"]
N_LAMBDAS = 100
N_FOLDS = 10
LEAST_ALPHA = 1e-3  # where glmnet starts ridge's grid


@dataclass(frozen=True)
class Workload:
    X: Any  # column-major, or CSC; unit variance, and centred if dense
    y: np.ndarray
    lambdas: np.ndarray
    folds: np.ndarray  # from 0
    alpha: float = 1.0
    family: Family = "gaussian"

    @classmethod
    def of(cls, X: Any, y: np.ndarray, depth: float, rng: np.random.Generator) -> "Workload":
        """With random folds, and a grid from the empty model down to `depth` times its penalty."""
        top = np.abs(X.T @ (y - y.mean())).max() / len(y)
        lambdas = top * np.geomspace(1, depth, N_LAMBDAS)
        return cls(X, y, lambdas, folds=rng.permutation(len(y)) % N_FOLDS)

    def training(self, fold: int) -> "Workload":
        """The rows outside one fold, centred again if dense."""
        kept = self.folds != fold
        X = self.X[kept]
        if not sparse.issparse(X):
            X = np.asfortranarray(X - X.mean(axis=0))
        return replace(self, X=X, y=self.y[kept], folds=self.folds[kept])

    def mixed(self, alpha: float) -> "Workload":
        """The elastic net on glmnet's grid for it, whose L2 term assumes a standardised outcome."""
        scale = self.y.std()
        lambdas = self.lambdas / scale / max(alpha, LEAST_ALPHA)
        return replace(self, y=self.y / scale, lambdas=lambdas, alpha=alpha)


def standardised(X: Any) -> Any:
    """The columns that vary, with unit variance. Only dense ones are centred."""
    if sparse.issparse(X):
        X = sparse.csc_matrix(X, dtype=float, copy=True)
        spreads = np.sqrt(np.ravel(X.power(2).mean(axis=0)) - np.ravel(X.mean(axis=0)) ** 2)
        X = X[:, spreads > 0]
        X.data /= np.repeat(spreads[spreads > 0], np.diff(X.indptr))
        return X
    X = np.asarray(X, dtype=float)
    X = X[:, X.std(axis=0) > 0]
    return np.asfortranarray((X - X.mean(axis=0)) / X.std(axis=0))


def dummies(*factors: Any) -> sparse.csc_matrix:
    """A column for each level of each factor, the lowest included."""
    blocks = []
    for factor in factors:
        codes = np.unique(np.asarray(factor), return_inverse=True)[1]
        blocks.append(sparse.csc_matrix((np.ones(len(codes)), (np.arange(len(codes)), codes))))
    return sparse.hstack(blocks, format="csc")


@dataclass(frozen=True)
class Design:
    n: int
    p: int
    rho: float  # the correlation of neighbouring columns
    signals: int  # this many slopes are not zero
    depth: float  # the grid's last penalty over its first
    sigma: float = 1.0  # of the noise, in least squares
    slope: float = 1.0
    density: float = 1.0
    family: Family = "gaussian"


DESIGNS = {
    "paper100": Design(n=200, p=100, rho=0.9, signals=20, depth=1e-4),
    "paper220": Design(n=200, p=220, rho=0.9, signals=20, depth=1e-4),
    "tall": Design(n=100_000, p=200, rho=0.5, signals=20, depth=1e-4, sigma=3),
    "square": Design(n=2_000, p=1_000, rho=0.5, signals=50, depth=1e-3, sigma=3),
    "wide": Design(n=500, p=20_000, rho=0.5, signals=20, depth=1e-2),
    "sparse": Design(n=20_000, p=5_000, rho=0, signals=50, depth=1e-2, density=0.005),
}
for family in ("logit", "poisson"):
    DESIGNS |= {
        f"small_{family}": Design(200, 100, 0.5, signals=10, depth=1e-2, slope=0.5, family=family),
        f"tall_{family}": Design(5_000, 500, 0.5, signals=20, depth=1e-3, slope=0.3, family=family),
        f"wide_{family}": Design(500, 20_000, 0.5, 20, depth=1e-2, slope=0.5, family=family),
    }


def _predictors(design: Design, rng: np.random.Generator) -> Any:
    n = design.n
    p = design.p
    if design.density < 1:
        places = rng.choice(n * p, round(design.density * n * p), replace=False)
        values = rng.standard_normal(len(places))
        return standardised(sparse.csc_matrix((values, (places % n, places // n)), (n, p)))
    columns = rng.standard_normal((p, n))  # changed in place, since the largest take gigabytes
    for j in range(1, p):
        columns[j] *= np.sqrt(1 - design.rho**2)
        columns[j] += design.rho * columns[j - 1]
    for column in columns:
        column -= column.mean()
        column /= column.std()
    return columns.T


def make(name: str, seed: int = 0, **changes: int) -> Workload:
    """A simulated problem; `changes` replace fields of its design."""
    design = replace(DESIGNS[name], **changes)
    rng = np.random.default_rng(seed)
    X = _predictors(design, rng)
    signal = X[:, : design.signals] @ np.full(design.signals, design.slope)
    if design.family == "logit":
        y = rng.random(design.n) < special.expit(signal)
    elif design.family == "poisson":
        y = rng.poisson(np.exp(signal / signal.std()))
    else:
        y = 1 + signal + design.sigma * rng.standard_normal(design.n)
    return replace(Workload.of(X, y.astype(float), design.depth, rng), family=design.family)


def make_factors(n: int, levels: tuple[int, ...], seed: int = 0) -> Workload:
    """The dummies of independent factors, whose levels have log-normal sizes and normal effects."""
    rng = np.random.default_rng(seed)
    sizes = [rng.lognormal(size=count) for count in levels]
    X = dummies(*(rng.choice(len(size), n, p=size / size.sum()) for size in sizes))
    y = X @ rng.standard_normal(X.shape[1]) + 3 * rng.standard_normal(n)
    return Workload.of(standardised(X), y, depth=1e-4, rng=rng)
