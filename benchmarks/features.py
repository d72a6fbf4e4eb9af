"""lassolit against itself: what each feature of least squares costs, beside a plainer call."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

import lassolit as ll
from benchmarks.accuracy import accuracy_of
from benchmarks.measure import Comparison, best_times, peak_bytes, time_ratio
from benchmarks.solvers import lassolit_cv, lassolit_options, lassolit_path
from benchmarks.workloads import Workload, make

DENSE_WORKLOADS = ("paper100", "paper220", "tall", "square", "wide")
FORMULA_SECONDS = 0.002  # allowed for reading a formula, whatever the size of the data


def path_of(work: Workload, **changes: Any) -> Callable[[], Any]:
    """The call that the peers are raced against, with some options changed."""
    return partial(lassolit_path, work, **changes)


def tenfold(what: str, name: str, work: Workload, large: Workload) -> Iterator[Comparison]:
    """The time and memory of a path on a problem ten times as large."""
    ratio = time_ratio(path_of(large), path_of(work), rounds=2)
    yield Comparison(f"ten times the {what}, time", name, "path", ratio, at_most=12)
    ratio = peak_bytes(path_of(large)) / peak_bytes(path_of(work))
    yield Comparison(f"ten times the {what}, memory", name, "path", ratio, at_most=12)


def _frame(work: Workload) -> pd.DataFrame:
    names = [f"x{j}" for j in range(work.X.shape[1])]
    return pd.DataFrame(work.X, columns=names).assign(y=work.y)


def square_roots(seed: int) -> Iterator[Comparison]:
    for name in (*DENSE_WORKLOADS, "sparse"):
        work = make(name, seed)
        # At these penalties it has the lasso path's solutions, so the two do the same work.
        r2 = ll.lasso2(work.X, work.y, **lassolit_options(work)).table["r2"].to_numpy()
        rmse = np.sqrt((1 - r2) * work.y.var())
        root = path_of(work, sqrt=True, lam=len(work.y) * work.lambdas / rmse)
        kkt = accuracy_of(work, root()()).kkt
        ratio = time_ratio(root, path_of(work))
        yield Comparison("square-root lasso path", name, "lasso path", ratio, at_most=2, kkt=kkt)
        if name in DENSE_WORKLOADS:
            default = partial(ll.lasso2, work.X, work.y)
            ratio = time_ratio(partial(default, sqrt=True), default)
            yield Comparison("square-root, default options", name, "lasso path", ratio, at_most=2)


def inputs(seed: int) -> Iterator[Comparison]:
    for name in DENSE_WORKLOADS:
        work = make(name, seed)
        plain = path_of(work)
        ratio = time_ratio(partial(ll.lasso2, work.X, work.y), plain)
        yield Comparison("path with default options", name, "path", ratio)
        ratio = time_ratio(path_of(replace(work, X=np.ascontiguousarray(work.X))), plain)
        yield Comparison("row-major X", name, "column-major", ratio, at_most=1.3)
        formula = partial(ll.lasso2, "y ~ .", _frame(work), **lassolit_options(work))
        own, base = best_times(formula, plain, seconds=0.4)
        ratio = max(own - FORMULA_SECONDS, 0) / base
        yield Comparison("formula, less 2 ms", name, "array call", ratio, at_most=1.3)
        if name in ("tall", "square"):
            ratio = time_ratio(plain, partial(np.matmul, work.X.T, work.X))
            yield Comparison("path", name, "X'X alone", ratio)


def tall_data(seed: int) -> Iterator[Comparison]:
    work = make("tall", seed)
    row = np.arange(len(work.y))
    layouts = {
        "one series": {"time": row},
        "panels by time": {"time": row // 250, "panel": row % 250},
        "panels one by one": {"time": row % 400, "panel": row // 400},
    }
    for label, layout in layouts.items():
        options = lassolit_options(work) | layout | {"origin": layout["time"][-1] - 200}
        ratio = time_ratio(
            partial(ll.cvlasso, work.X, work.y, rolling=True, **options), path_of(work)
        )
        yield Comparison(f"200 windows, {label}", "tall", "path", ratio, at_most=4)
    groups = np.random.default_rng(seed).permutation(row) % 30_000
    ratio = time_ratio(path_of(work, fe=groups), path_of(work))
    yield Comparison("fe with 30,000 groups", "tall", "path", ratio, at_most=3)
    frame = _frame(work)
    for label, robust in (("pdslasso", False), ("pdslasso, robust", True)):
        double = partial(ll.pdslasso, frame, y="y", d="x0", controls=".", robust=robust)
        ratio = time_ratio(double, partial(ll.rlasso, "y ~ .", frame, robust=robust))
        yield Comparison(label, "tall", "one rlasso", ratio, at_most=2.5)


def rigorous(seed: int) -> Iterator[Comparison]:
    work = make("rigorous_tall", seed)
    for label, robust in (("X-dependent rlasso", False), ("X-dependent rlasso, robust", True)):
        plain = partial(ll.rlasso, work.X, work.y, robust=robust)
        ratio = time_ratio(partial(plain, xdependent=True, seed=0), plain)
        yield Comparison(label, "rigorous_tall", "X-independent", ratio, at_most=3)


def threads(seed: int) -> Iterator[Comparison]:
    work = make("wide", seed)
    one = partial(lassolit_cv, work, n_jobs=1)
    two = partial(lassolit_cv, work, n_jobs=2)
    if not np.array_equal(one()(), two()(), equal_nan=True):
        raise SystemExit("n_jobs changed the result")
    yield Comparison("CV with one job", "wide", "n_jobs=2", time_ratio(one, two), at_least=1.5)


def memory(seed: int) -> Iterator[Comparison]:
    for name, most in (("tall", 0.25), ("wide", 2)):
        work = make(name, seed)
        for label, call in (("path", path_of(work)), ("CV", partial(lassolit_cv, work))):
            ratio = peak_bytes(call) / work.X.nbytes
            yield Comparison(f"peak extra memory, {label}", name, "X", ratio, at_most=most)
    work = make("sparse", seed)
    ratio = peak_bytes(path_of(work)) / (8 * np.prod(work.X.shape))
    yield Comparison("peak extra memory, path", "sparse", "X if dense", ratio)


def scaling(seed: int) -> Iterator[Comparison]:
    yield from tenfold("rows", "tall", make("tall", seed), make("tall", seed, n=1_000_000))
    yield from tenfold("columns", "wide", make("wide", seed), make("wide", seed, p=200_000))


def _slider_ratio(explorer: Any, control: str, values: list[float]) -> float:
    steps = cycle(values)

    def draw_all() -> None:
        explorer._picture.figure.canvas.draw()
        explorer._picture.png()

    def slide() -> None:
        explorer.controls[control].value = next(steps)

    return time_ratio(draw_all, slide)


def sliders(seed: int) -> Iterator[Comparison]:
    housing = ll.datasets.housing()
    ratios = {
        "path": _slider_ratio(ll.lasso2("medv ~ .", housing).explore(), "id", [30, 31]),
        "CV": _slider_ratio(ll.cvlasso("medv ~ .", housing, seed=seed).explore(), "id", [30, 31]),
        "rlasso": _slider_ratio(ll.rlasso("medv ~ .", housing).explore(), "c", [1.15, 1.2]),
    }
    for name, ratio in ratios.items():
        work = f"full draw of the {name} explorer"
        yield Comparison(work, "housing", "slider step, with its fit", ratio, at_least=3)


FEATURES = (square_roots, inputs, tall_data, rigorous, threads, memory, scaling, sliders)
