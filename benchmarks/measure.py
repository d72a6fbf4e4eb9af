"""Time, memory and accuracy, measured the same way for every solver."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.workloads import Workload


def best_times(*calls: Callable[[], Any], seconds: float = 2.0) -> list[float]:
    """The shortest time of each call, over alternating rounds: at least 3, and for about `seconds` per call."""
    best, started, rounds = [np.inf] * len(calls), time.perf_counter(), 0
    while rounds < 3 or time.perf_counter() - started < seconds * len(calls):
        for k, call in enumerate(calls):
            before = time.perf_counter()
            call()
            best[k] = min(best[k], time.perf_counter() - before)
        rounds += 1
    return best


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that the call holds at once. The kernels allocate through NumPy, so this sees them."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


class Accuracy:
    """How good the (penalties, p) coefficients of a path are, from the rows and in plain NumPy."""

    def __init__(self, work: Workload, coefs: np.ndarray) -> None:
        n, y = len(work.y), work.y - work.y.mean()
        l1, l2 = work.alpha * work.lambdas, (1 - work.alpha) * work.lambdas
        residuals = work.y[:, None] - work.X @ coefs.T
        residuals -= residuals.mean(axis=0)
        scores = (work.X.T @ residuals).T / n
        gradients = scores - l2[:, None] * coefs
        misses = np.where(
            coefs != 0,
            np.abs(gradients - l1[:, None] * np.sign(coefs)),
            np.abs(gradients) - l1[:, None],
        )
        # Ridge has no threshold to measure against, so its unit is the largest score at b = 0.
        self.kkt = float(
            (misses.max(axis=1) / (l1 if work.alpha else np.abs(work.X.T @ y).max() / n)).max()
        )
        squares = (residuals**2).mean(axis=0)
        self.objective = (
            squares / 2 + l1 * np.abs(coefs).sum(axis=1) + l2 * (coefs**2).sum(axis=1) / 2
        )
        # By duality any residual gives a lower bound on the minimum; the lasso's must first be made feasible.
        shrink = np.minimum(1, l1 / np.abs(scores).max(axis=1)) if work.alpha == 1 else 1
        self.bound = shrink * (y @ residuals) / n - shrink**2 * squares / 2
        if work.alpha < 1:
            self.bound -= (np.maximum(np.abs(scores) - l1[:, None], 0) ** 2).sum(axis=1) / (2 * l2)

    def excess(self, bound: np.ndarray) -> float:
        """The most by which the objective exceeds a lower bound on its minimum, as a share of that."""
        return max(float((self.objective / bound - 1).max()), 0.0)


def time_ratio(call: Callable[[], Any], plain: Callable[[], Any], seconds: float = 1.0) -> float:
    """The best time of `call` over that of `plain`, in turns."""
    own, base = best_times(call, plain, seconds=seconds)
    return own / base


@dataclass(frozen=True)
class Comparison:
    """What some work costs, as a ratio to something else in the same run, and its target."""

    work: str
    workload: str
    against: str
    ratio: float
    at_most: float | None = None
    at_least: float | None = None
    kkt: float | None = None
    note: str = ""
