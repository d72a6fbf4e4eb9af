"""Time and memory of calls in this process, and the record of one comparison."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

LONG_CALL = 1.0  # seconds; a longer call averages over the machine's noise, and is timed once


def seconds_of(call: Callable[[], Any]) -> float:
    """How long one call takes."""
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def best_times(*calls: Callable[[], Any], seconds: float = 0.4, rounds: int = 3) -> list[float]:
    """The shortest time of each call. Short calls take turns for `rounds`, and for `seconds`."""
    best = np.array([seconds_of(call) for call in calls])
    short = np.flatnonzero(best < LONG_CALL)
    deadline = time.perf_counter() + seconds * len(short)
    done = 1
    while done < rounds or time.perf_counter() < deadline:
        for k in short:
            best[k] = min(best[k], seconds_of(calls[k]))
        done += 1
    return best.tolist()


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
    seconds: float | None = None  # of the work
    peer: str = ""  # the other package, if `against` is its call


def timed_against(
    calls: dict[str, Callable[[], Any]],
    base: Callable[[], Any],
    *,
    workload: str,
    against: str,
    at_most: float,
    peer: str = "",
    repeats: int = 1,
) -> list[Comparison]:
    """The time of each of the named calls over that of `base`, each the best of all `repeats`."""
    runs = [best_times(base, *calls.values()) for _ in range(repeats)]
    base_seconds, *times = np.min(runs, axis=0).tolist()
    return [
        Comparison(
            work, workload, against, seconds / base_seconds, at_most, seconds=seconds, peer=peer
        )
        for work, seconds in zip(calls, times, strict=True)
    ]
