"""How good a path is, from the rows and in plain NumPy, outside every solver."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from benchmarks.workloads import Workload

NEWTON_STEPS = 30  # the most for a logit's intercept
LAST_STEP = 1e-9  # its square, the error that it leaves, is rounding


@dataclass(frozen=True)
class Accuracy:
    kkt: float  # the largest violation, relative to the penalty
    objective: np.ndarray  # at each penalty
    bound: np.ndarray | None  # below the least objective, for least squares

    def excess(self, least: np.ndarray) -> float:
        """The most by which the objective exceeds `least`, as a share of that."""
        return max(float((self.objective / least - 1).max()), 0.0)


def _logit_means(y: np.ndarray, eta: np.ndarray) -> np.ndarray:
    intercept = special.logit(y.mean()) - eta.mean(axis=0)
    for _ in range(NEWTON_STEPS):
        means = special.expit(eta + intercept)
        step = np.clip((y - means).sum(axis=0) / (means * (1 - means)).sum(axis=0), -1, 1)
        intercept += step
        if np.abs(step).max() < LAST_STEP:
            break
    return special.expit(eta + intercept)


def _fit(work: Workload, coefs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residuals and half the mean deviance, with the best intercept for these slopes."""
    y = work.y[:, None]
    eta = work.X @ coefs.T
    if work.family == "gaussian":
        residuals = y - eta
        for _ in range(2):  # uncentred columns would magnify what rounding leaves of the mean
            residuals -= residuals.mean(axis=0)
        return residuals, (residuals**2).mean(axis=0) / 2
    if work.family == "logit":
        means = _logit_means(y, eta)
        return y - means, -np.log(np.where(y == 1, means, 1 - means)).mean(axis=0)
    means = np.exp(eta)
    means *= y.sum() / means.sum(axis=0)
    return y - means, special.kl_div(y, means).mean(axis=0)


def _dual_bound(work: Workload, residuals: np.ndarray, products: np.ndarray) -> np.ndarray:
    """By duality any residual bounds the minimum. The lasso's must first be made feasible."""
    l1 = work.alpha * work.lambdas
    l2 = (1 - work.alpha) * work.lambdas
    linear = (work.y - work.y.mean()) @ residuals / len(work.y)
    quadratic = (residuals**2).mean(axis=0) / 2
    if work.alpha == 1:
        shrink = np.minimum(1, l1 / np.abs(products).max(axis=1))
        return shrink * linear - shrink**2 * quadratic
    beyond = np.maximum(np.abs(products) - l1[:, None], 0)
    return linear - quadratic - (beyond**2).sum(axis=1) / (2 * l2)


def accuracy_of(work: Workload, coefs: np.ndarray) -> Accuracy:
    """The accuracy of the (penalties, p) slopes."""
    n = len(work.y)
    l1 = work.alpha * work.lambdas[:, None]
    l2 = (1 - work.alpha) * work.lambdas[:, None]
    residuals, loss = _fit(work, coefs)
    products = (work.X.T @ residuals).T / n
    gradients = products - l2 * coefs
    misses = np.where(coefs != 0, np.abs(gradients - l1 * np.sign(coefs)), np.abs(gradients) - l1)
    # Ridge has no threshold to measure against, so its unit is the largest score at b = 0.
    unit = l1 if work.alpha else np.abs(work.X.T @ (work.y - work.y.mean())).max() / n
    return Accuracy(
        kkt=float((misses / unit).max()),
        objective=loss + (l1 * np.abs(coefs) + l2 * coefs**2 / 2).sum(axis=1),
        bound=_dual_bound(work, residuals, products) if work.family == "gaussian" else None,
    )
