"""lassolit against itself, on the dummies of large factors."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

import lassolit as ll
from benchmarks.features import path_of, tenfold
from benchmarks.measure import Comparison, best_times, peak_bytes
from benchmarks.tables import arrivals, flights, make_real
from benchmarks.workloads import make_factors

TERMS = "C(carrier) + C(origin):C(dest) + C(month):C(day) + C(hour) + C(tailnum)"
FORMULA_SECONDS = 1.0  # allowed for encoding the factors
MOST_BYTES = 2e9


def _printed(command: Callable[..., Any], *data: Any, **options: Any) -> Callable[[], str]:
    return lambda: str(command(*data, **options, progress=False))


def defaults(seed: int) -> Iterator[Comparison]:
    for name in ("flights", "movies"):
        work = make_real(name, seed)
        lasso2 = partial(_printed, ll.lasso2, work.X, work.y)
        calls = {
            "default lasso2, printed": lasso2(),
            "with sqrt": lasso2(sqrt=True),
            "with ols": lasso2(ols=True),
            "ridge": lasso2(alpha=0),
            "select(), printed": lambda work=work: str(ll.lasso2(work.X, work.y).select()),
            "rlasso, printed": _printed(ll.rlasso, work.X, work.y),
        }
        base, *times = best_times(path_of(work), *calls.values(), seconds=0, rounds=2)
        for label, seconds in zip(calls, times, strict=True):
            yield Comparison(label, name, "lasso path", seconds / base, at_most=5)


def _formula_calls(seed: int) -> dict[str, tuple[Callable[[], str], Callable[[], str]]]:
    """Each command from the formula, and from dummies that were made beforehand."""
    table = arrivals()
    X, y = flights()
    formula = f"arr_delay ~ {TERMS}"
    encoded = pd.DataFrame.sparse.from_spmatrix(X).astype(pd.SparseDtype(float, 0.0))
    encoded = encoded.add_prefix("x").assign(y=y.to_numpy(), d=table["distance"].to_numpy())
    return {
        "lasso2": (_printed(ll.lasso2, formula, table), _printed(ll.lasso2, X, y)),
        "cvlasso": (
            _printed(ll.cvlasso, formula, table, seed=seed),
            _printed(ll.cvlasso, X, y, seed=seed),
        ),
        "rlasso": (_printed(ll.rlasso, formula, table), _printed(ll.rlasso, X, y)),
        "pdslasso": (
            _printed(ll.pdslasso, table, y="arr_delay", d="distance", controls=TERMS),
            _printed(ll.pdslasso, encoded, y="y", d="d", controls="."),
        ),
    }


def formulas(seed: int) -> Iterator[Comparison]:
    for name, (formula, matrix) in _formula_calls(seed).items():
        ratio = peak_bytes(formula) / MOST_BYTES
        yield Comparison(f"{name} formula, memory", "flights", "2 GB", ratio, at_most=1)
        own, base = best_times(formula, matrix, seconds=1, rounds=1)
        yield Comparison(
            f"{name} formula, less 1 s",
            "flights",
            "sparse columns",
            max(own - FORMULA_SECONDS, 0) / base,
            at_most=1.5,
            note=f"{own:.2g} to {base:.2g} s",
        )


def scaling(seed: int) -> Iterator[Comparison]:
    work = make_factors(200_000, (20, 200, 400, 4_000), seed)
    yield from tenfold(
        "rows", "factors", work, make_factors(2_000_000, (20, 200, 400, 4_000), seed)
    )
    yield from tenfold(
        "levels", "factors", work, make_factors(200_000, (20, 200, 400, 40_000), seed)
    )


FEATURES = (defaults, formulas, scaling)
