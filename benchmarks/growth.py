"""Ten times the data should take about ten times the time and memory."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from benchmarks.measure import Comparison, best_times, peak_bytes
from benchmarks.solvers import path_call
from benchmarks.workloads import make, make_factors

AT_MOST = 12
FACTOR_LEVELS = (20, 200, 400)  # beside the largest factor


def tenfold(
    what: str, workload: str, call_with: Callable[[int], Callable[[], Any]], size: int
) -> Iterator[Comparison]:
    """The time and memory of the call that `call_with` makes, given ten times the `size`."""
    small = call_with(size)
    large = call_with(10 * size)
    against = f"{size:,} {what}"
    # Memory comes first, so that the timed call does not pay for the system's first use of it.
    ratio = peak_bytes(large) / peak_bytes(small)
    base, seconds = best_times(small, large, rounds=2)
    work = f"ten times the {what}"
    yield Comparison(f"{work}, time", workload, against, seconds / base, AT_MOST, seconds=seconds)
    yield Comparison(f"{work}, memory", workload, against, ratio, AT_MOST)


def _path(name: str, seed: int, field: str, size: int, **changes: int) -> Callable[[], Any]:
    return path_call(make(name, seed, **{field: size}, **changes))


def rows(seed: int) -> Iterator[Comparison]:
    yield from tenfold("rows", "tall", partial(_path, "tall", seed, "n"), 100_000)
    for name in ("tall_logit", "tall_poisson"):
        with_rows = partial(_path, name, seed, "n", p=20)
        yield from tenfold("rows", f"{name}, 20 columns", with_rows, 100_000)


def columns(seed: int) -> Iterator[Comparison]:
    for name in ("wide", "wide_logit"):
        yield from tenfold("columns", name, partial(_path, name, seed, "p"), 20_000)


def factors(seed: int) -> Iterator[Comparison]:
    def with_rows(n: int) -> Callable[[], Any]:
        return path_call(make_factors(n, (*FACTOR_LEVELS, 4_000), seed))

    def with_levels(count: int) -> Callable[[], Any]:
        return path_call(make_factors(200_000, (*FACTOR_LEVELS, count), seed))

    yield from tenfold("rows", "four factors", with_rows, 200_000)
    yield from tenfold("levels", "four factors", with_levels, 4_000)


GROUPS = (rows, columns, factors)
