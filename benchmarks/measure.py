"""Time and memory, measured the same way for every solver."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


def seconds_of(call: Callable[[], Any]) -> float:
    """How long one call takes."""
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def best_times(*calls: Callable[[], Any], seconds: float = 2.0, rounds: int = 3) -> list[float]:
    """The shortest time of each call, in turns: at least `rounds`, and about `seconds` a call."""
    best = np.full(len(calls), np.inf)
    deadline = time.perf_counter() + seconds * len(calls)
    done = 0
    while done < rounds or time.perf_counter() < deadline:
        best = np.minimum(best, [seconds_of(call) for call in calls])
        done += 1
    return best.tolist()


def time_ratio(
    call: Callable[[], Any], plain: Callable[[], Any], seconds: float = 0.4, rounds: int = 3
) -> float:
    """The best time of `call` over that of `plain`, in turns."""
    own, base = best_times(call, plain, seconds=seconds, rounds=rounds)
    return own / base


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that the call holds at once. Kernels allocate through NumPy, and count."""
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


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
