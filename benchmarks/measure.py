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


def paired_ratio(
    call: Callable[[], Any], base: Callable[[], Any], pairs: int
) -> tuple[float, float]:
    """The median ratio of the times of two calls that take turns, and the first one's median time.

    A shared machine's speed drifts by a third within seconds. That swamps a small difference
    between two best times, but it slows the two calls of a pair alike.
    """
    call()  # the first calls also pay for imports and for fresh memory
    base()
    times = np.array([(seconds_of(call), seconds_of(base)) for _ in range(pairs)])
    return float(np.median(times[:, 0] / times[:, 1])), float(np.median(times[:, 0]))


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
) -> list[Comparison]:
    """The best time of each of the named calls over that of `base`."""
    base_seconds, *times = best_times(base, *calls.values())
    return [
        Comparison(
            work, workload, against, seconds / base_seconds, at_most, seconds=seconds, peer=peer
        )
        for work, seconds in zip(calls, times, strict=True)
    ]
