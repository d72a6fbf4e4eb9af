"""What the options cost, against our own plain path: those where a slip would cost seconds."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import lassolit as ll
from benchmarks import tables
from benchmarks.measure import Comparison, best_times, peak_bytes, timed_against
from benchmarks.solvers import lassolit_cv, lassolit_options, path_call
from benchmarks.workloads import make

N_GROUPS = 30_000
PLAIN = "a plain path"


def square_root(seed: int) -> Iterator[Comparison]:
    for name in ("square", "wide"):
        work = make(name, seed)
        default = partial(ll.lasso2, work.X, work.y, progress=False)
        calls = {"square-root lasso": partial(default, sqrt=True)}
        yield from timed_against(calls, default, workload=name, against=PLAIN, at_most=2)


def tall_data(seed: int) -> Iterator[Comparison]:
    work = make("tall", seed)
    against_path = partial(timed_against, base=path_call(work), workload="tall", against=PLAIN)
    options = lassolit_options(work)
    frame = pd.DataFrame(work.X).add_prefix("x").assign(y=work.y)
    formula = partial(ll.lasso2, "y ~ .", frame, **options)
    yield from against_path({"a formula and a table": formula}, at_most=1.3)
    row = np.arange(len(work.y))
    windows = {"rolling": True, "time": row, "origin": row[-1] - 200}
    rolling = partial(ll.cvlasso, work.X, work.y, **windows, **options)
    yield from against_path({"200 rolling windows": rolling}, at_most=4)


def fixed_effects(seed: int) -> Iterator[Comparison]:
    problems = [
        ("tall", make("tall", seed), 3),
        ("Poisson, 150,000 by 50", make("tall_poisson", seed, n=150_000, p=50), 4),
    ]
    for name, work, at_most in problems:
        groups = np.random.default_rng(seed).permutation(len(work.y)) % N_GROUPS
        calls = {f"fe with {N_GROUPS:,} groups": path_call(work, fe=groups)}
        yield from timed_against(
            calls, path_call(work), workload=name, against=PLAIN, at_most=at_most
        )


def threads(seed: int) -> Iterator[Comparison]:
    work = make("wide", seed)
    one, two = best_times(*(partial(lassolit_cv, work, n_jobs=count) for count in (1, 2)))
    yield Comparison("10-fold CV", "wide", "n_jobs=2", one / two, at_least=1.5, seconds=one)


def memory(seed: int) -> Iterator[Comparison]:
    for name, at_most in (("tall", 0.25), ("wide", 2)):
        work = make(name, seed)
        ratio = peak_bytes(partial(lassolit_cv, work)) / work.X.nbytes
        yield Comparison("extra memory of 10-fold CV", name, "the size of X", ratio, at_most)
    formula = f"arr_delay ~ {tables.FLIGHT_TERMS}"
    ratio = peak_bytes(partial(ll.lasso2, formula, tables.arrivals(), progress=False)) / 2e9
    yield Comparison("extra memory of lasso2 on a formula", "flights", "2 GB", ratio, at_most=1)


def sparse_least_squares(seed: int) -> Iterator[Comparison]:
    work = tables.make_real("movies", seed)

    def printed(**options: object) -> str:
        return str(ll.lasso2(work.X, work.y, **options, progress=False))

    calls = {
        "square-root lasso, printed": partial(printed, sqrt=True),
        "post-lasso OLS, printed": partial(printed, ols=True),
        "ridge, printed": partial(printed, alpha=0),
    }
    yield from timed_against(calls, path_call(work), workload="movies", against=PLAIN, at_most=5)


def sparse_logit(seed: int) -> Iterator[Comparison]:
    """The plain path is timed once for all these calls, since each takes seconds."""
    work = tables.make_real("flights_logit", seed)
    rng = np.random.default_rng(seed)
    n = len(work.y)
    flights = tables.sampled_arrivals()
    # The carriers' dummies come first. A small carrier may never be late, and so stays penalised.
    sizes = np.diff(work.X.indptr)[: flights["carrier"].nunique()]
    carriers = [f"x{j}" for j in np.flatnonzero(sizes > n / 100)]
    causal = {"y": "late", "d": "left_late", "controls": tables.FLIGHT_TERMS, "progress": False}
    calls = {
        "elastic net": (path_call(work, alpha=0.5, lam=2 * work.lambdas), 1.5),
        "weights": (path_call(work, weights=rng.uniform(0.5, 2, n)), 1.5),
        "an offset": (path_call(work, offset=0.3 * rng.standard_normal(n)), 1.5),
        "large carriers unpenalised": (path_call(work, notpen=carriers), 1.5),
        "rlassologit on the formula": (
            partial(ll.rlassologit, f"late ~ {tables.FLIGHT_TERMS}", flights, progress=False),
            3,
        ),
        "dslogit on the formula": (partial(ll.dslogit, flights, **causal), 3),
        "ddml on the formula": (partial(ll.ddml, flights, **causal, seed=seed), 15),
        "telasso on the formula": (partial(ll.telasso, flights, **causal, seed=seed), 15),
    }
    base, *times = best_times(path_call(work), *(call for call, _ in calls.values()), rounds=2)
    for (name, (_, at_most)), seconds in zip(calls.items(), times, strict=True):
        yield Comparison(name, "flights_logit", PLAIN, seconds / base, at_most, seconds=seconds)


GROUPS = (
    square_root,
    tall_data,
    fixed_effects,
    threads,
    memory,
    sparse_least_squares,
    sparse_logit,
)
