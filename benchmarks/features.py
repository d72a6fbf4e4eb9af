"""lassolit against itself: what each feature costs, as a ratio to a plainer call in the same run."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

import lassolit as ll
from benchmarks.measure import Accuracy, best_times, peak_bytes
from benchmarks.solvers import lassolit_cv, lassolit_options
from benchmarks.workloads import Workload, make

Row = dict[str, Any]
PATH_WORKLOADS = ("paper100", "paper220", "tall", "square", "wide", "sparse")


def _row(
    work: str, workload: str, against: str, ratio: float, target: str = "", kkt: float | None = None
) -> Row:
    return {
        "work": work,
        "workload": workload,
        "against": against,
        "ratio": ratio,
        "target": target,
        "kkt": kkt,
    }


def _path(work: Workload, **changes: Any) -> Callable[[], Any]:
    return lambda: ll.lasso2(work.X, work.y, **lassolit_options(work) | changes)


def _ratio(call: Callable[[], Any], plain: Callable[[], Any]) -> float:
    own, base = best_times(call, plain, seconds=1.5)
    return own / base


def _frame(work: Workload) -> pd.DataFrame:
    return pd.DataFrame(work.X, columns=[f"x{j}" for j in range(work.X.shape[1])]).assign(y=work.y)


def paths(seed: int) -> Iterator[Row]:
    for name in PATH_WORKLOADS:
        work = make(name, seed)
        plain, n = _path(work), len(work.y)
        # At these penalties the square-root lasso has the lasso path's solutions, so the two do the same work.
        rmse = np.sqrt((1 - plain().table["r2"].to_numpy()) * work.y.var())
        root = _path(work, sqrt=True, lam=n * work.lambdas / rmse)
        kkt = Accuracy(work, root().coefs.to_numpy()).kkt
        yield _row("square-root lasso path", name, "lasso path", _ratio(root, plain), "<= 2", kkt)
        if name == "sparse":
            yield _row(
                "peak extra memory, path",
                name,
                "X if dense",
                peak_bytes(plain) / (8 * n * work.X.shape[1]),
            )
            continue
        default = partial(ll.lasso2, work.X, work.y)
        yield _row("path with default options", name, "path", _ratio(default, plain))
        yield _row(
            "square-root, default options",
            name,
            "lasso path",
            _ratio(partial(default, sqrt=True), default),
            "<= 2",
        )
        by_rows = _path(replace(work, X=np.ascontiguousarray(work.X)))
        yield _row("row-major X", name, "column-major", _ratio(by_rows, plain), "<= 1.3")
        frame, options = _frame(work), lassolit_options(work)
        own, base = best_times(
            lambda f=frame, o=options: ll.lasso2("y ~ .", f, **o), plain, seconds=1.5
        )
        yield _row("formula, less 2 ms", name, "array call", max(own - 0.002, 0) / base, "<= 1.3")
        if name in ("tall", "square"):
            yield _row(
                "path", name, "X'X alone", _ratio(plain, lambda w=work: w.X.T @ w.X), "aim 1.1"
            )


def tall_data(seed: int) -> Iterator[Row]:
    work = make("tall", seed)
    plain, options, n = _path(work), lassolit_options(work), len(work.y)
    row = np.arange(n)
    for label, time, panel in (
        ("one series", row, None),
        ("panels by time", row // 250, row % 250),
        ("panels one by one", row % 400, row // 400),
    ):
        rolling = {"rolling": True, "time": time, "panel": panel, "origin": time[-1] - 200}
        ratio = _ratio(lambda r=rolling: ll.cvlasso(work.X, work.y, **r, **options), plain)
        yield _row(f"200 windows, {label}", "tall", "path", ratio, "<= 4")
    groups = np.random.default_rng(seed).permutation(n) % 30_000
    yield _row(
        "fe with 30,000 groups", "tall", "path", _ratio(_path(work, fe=groups), plain), "<= 3"
    )
    frame = _frame(work)
    for robust in (False, True):
        ratio = _ratio(
            lambda r=robust: ll.pdslasso(frame, y="y", d="x0", controls=".", robust=r),
            lambda r=robust: ll.rlasso("y ~ .", frame, robust=r),
        )
        yield _row("pdslasso" + ", robust" * robust, "tall", "one rlasso", ratio, "<= 2.5")


def rigorous(seed: int) -> Iterator[Row]:
    work = make("rigorous_tall", seed)
    for robust in (False, True):
        ratio = _ratio(
            lambda r=robust: ll.rlasso(work.X, work.y, robust=r, xdependent=True, seed=0),
            lambda r=robust: ll.rlasso(work.X, work.y, robust=r),
        )
        yield _row(
            "X-dependent rlasso" + ", robust" * robust,
            "rigorous_tall",
            "X-independent",
            ratio,
            "<= 3",
        )


def threads(seed: int) -> Iterator[Row]:
    work = make("wide", seed)
    one, two = (
        lambda jobs=jobs: ll.cvlasso(
            work.X, work.y, foldvar=work.folds, n_jobs=jobs, **lassolit_options(work)
        )
        for jobs in (1, 2)
    )
    if not one().table.equals(two().table):
        raise SystemExit("n_jobs changed the result")
    yield _row("CV with one job", "wide", "n_jobs=2", _ratio(one, two), ">= 1.5")


def scaling(seed: int) -> Iterator[Row]:
    for name, target, larger in (
        ("tall", "<= 0.25", {"n": 1_000_000}),
        ("wide", "<= 2", {"p": 200_000}),
    ):
        work, large = make(name, seed), make(name, seed, **larger)
        peak = peak_bytes(_path(work))
        yield _row("peak extra memory, path", name, "X", peak / work.X.nbytes, target)
        yield _row(
            "peak extra memory, CV",
            name,
            "X",
            peak_bytes(lambda w=work: lassolit_cv(w)) / work.X.nbytes,
            target,
        )
        what = f"ten times the {'rows' if name == 'tall' else 'columns'}"
        yield _row(f"{what}, time", name, "path", _ratio(_path(large), _path(work)), "<= 12")
        yield _row(f"{what}, memory", name, "path", peak_bytes(_path(large)) / peak, "<= 12")


def sliders(seed: int) -> Iterator[Row]:
    housing = ll.datasets.housing()
    explorers = {
        "path": (ll.lasso2("medv ~ .", housing).explore(), "id", [30, 31]),
        "CV": (ll.cvlasso("medv ~ .", housing, seed=seed).explore(), "id", [30, 31]),
        "rlasso": (ll.rlasso("medv ~ .", housing).explore(), "c", [1.15, 1.2]),
    }
    for name, (explorer, control, values) in explorers.items():
        slider, picture, steps = explorer.controls[control], explorer._picture, cycle(values)
        ratio = _ratio(
            lambda p=picture: (p.figure.canvas.draw(), p.redraw()),
            lambda s=slider, v=steps: setattr(s, "value", next(v)),
        )
        yield _row(
            f"full draw of the {name} explorer",
            "housing",
            "slider step, with its fit",
            ratio,
            ">= 3",
        )


FEATURES = (paths, tall_data, rigorous, threads, scaling, sliders)
