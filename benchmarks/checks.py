"""What the checks of an interval add to a default causal call, and how they grow."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import lassolit as ll
from benchmarks import growth, tables
from benchmarks.measure import Comparison, paired_ratio

# A call that cannot have the jackknife, as on Dask data, runs none of the checks.
JACKKNIFE_OBSTACLE = "lassolit.inference.selection.estimates.jackknife_obstacle"
AT_MOST = 4 / 3
PAIRS = 9


def _double_selection(data: pd.DataFrame, **options: Any) -> Callable[[], Any]:
    model = {"y": "y", "d": "d", "controls": "."} | options
    return partial(ll.pdslasso, data, **model, progress=False)


def _unchecked(call: Callable[[], Any]) -> None:
    with mock.patch(JACKKNIFE_OBSTACLE, return_value="The benchmark has turned the checks off."):
        call()


def cost(seed: int) -> Iterator[Comparison]:
    dense = tables.confounded(200_000, 50, seed)
    panel = tables.confounded(300_000, 20, seed).assign(group=np.arange(300_000) % 30_000)
    calls = {
        "200,000 by 50": _double_selection(dense),
        "the same, 50 clusters": _double_selection(dense, cluster=np.arange(len(dense)) % 50),
        "the formula of flights": _double_selection(
            tables.arrivals(), y="arr_delay", d="distance", controls=tables.FLIGHT_TERMS
        ),
        "30,000 absorbed groups": _double_selection(panel, fe="group", cluster="group"),
    }
    for workload, call in calls.items():
        ratio, seconds = paired_ratio(call, partial(_unchecked, call), PAIRS)
        against = "the same without checks"
        yield Comparison("pdslasso", workload, against, ratio, AT_MOST, seconds=seconds)


def one_large_cluster(seed: int) -> Iterator[Comparison]:
    def with_rows(n: int) -> Callable[[], Any]:
        row = np.arange(n)
        return _double_selection(
            tables.confounded(n, 20, seed), cluster=np.where(row < n / 2, 0, row % 50)
        )

    # Fewer rows would fit in the processor's cache, and the ratio would measure that.
    yield from growth.tenfold("rows", "pdslasso, one cluster holds half", with_rows, 200_000)


GROUPS = (cost, one_large_cluster)
