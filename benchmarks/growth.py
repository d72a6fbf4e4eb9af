"""Ten times the data should take about ten times the time and memory."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measure import Comparison, best_times, peak_bytes
from benchmarks.solvers import path_call
from benchmarks.workloads import Workload, make, make_factors

AT_MOST = 12
FACTOR_LEVELS = (20, 200, 400)  # beside the largest factor


def _tenfold(
    what: str, workload: str, make_with: Callable[[int], Workload], size: int
) -> Iterator[Comparison]:
    """The time and memory of a path, when `make_with` is given ten times the `size`."""
    small = path_call(make_with(size))
    large = path_call(make_with(10 * size))
    against = f"{size:,} {what}"
    base, seconds = best_times(small, large, rounds=2)
    work = f"ten times the {what}"
    yield Comparison(f"{work}, time", workload, against, seconds / base, AT_MOST, seconds=seconds)
    ratio = peak_bytes(large) / peak_bytes(small)
    yield Comparison(f"{work}, memory", workload, against, ratio, AT_MOST)


def rows(seed: int) -> Iterator[Comparison]:
    yield from _tenfold("rows", "tall", lambda n: make("tall", seed, n=n), 100_000)
    for family in ("logit", "poisson"):
        make_with = partial(make, f"tall_{family}", seed, p=20)
        workload = f"tall_{family}, 20 columns"
        yield from _tenfold("rows", workload, lambda n, each=make_with: each(n=n), 100_000)


def columns(seed: int) -> Iterator[Comparison]:
    for name in ("wide", "wide_logit"):
        yield from _tenfold("columns", name, lambda p, name=name: make(name, seed, p=p), 20_000)


def factors(seed: int) -> Iterator[Comparison]:
    def with_rows(n: int) -> Workload:
        return make_factors(n, (*FACTOR_LEVELS, 4_000), seed)

    def with_levels(count: int) -> Workload:
        return make_factors(200_000, (*FACTOR_LEVELS, count), seed)

    yield from _tenfold("rows", "four factors", with_rows, 200_000)
    yield from _tenfold("levels", "four factors", with_levels, 4_000)


GROUPS = (rows, columns, factors)
