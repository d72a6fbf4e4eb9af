"""Fit Parquet data four times the size of the workers' memory, on a local Dask cluster."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import lassolit as ll

RESULTS = Path(__file__).resolve().parent.parent / "nbs" / "guide" / "large_data_results.csv"
WORKERS = 2
WORKER_BYTES = 750_000_000
P = 100
SIGNALS = 20  # this many slopes are 1, and the rest 0
ROWS_PER_FILE = 50_000


def _write(folder: Path) -> int:
    rng = np.random.default_rng(0)
    written = 0
    number = 0
    while written < 4 * WORKERS * WORKER_BYTES:
        X = rng.standard_normal((ROWS_PER_FILE, P))
        part = pd.DataFrame(X, columns=[f"x{j}" for j in range(P)])
        part["y"] = X[:, :SIGNALS].sum(axis=1) + 3 * rng.standard_normal(ROWS_PER_FILE)
        part.to_parquet(folder / f"{number:04}.parquet", compression=None, use_dictionary=False)
        written += 8 * part.size
        number += 1
    return written


def _peak_bytes() -> int:
    import resource

    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _measure(folder: Path, call: Callable[[Any], Any]) -> dict[str, Any]:
    """On fresh workers, so that their peak memory is this call's."""
    settings = {
        "threads_per_worker": 1,
        "memory_limit": WORKER_BYTES,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",  # any free port, for the scheduler's own pages
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=WORKERS, **settings) as cluster, Client(cluster) as client:
        frame = dd.read_parquet(folder, blocksize=None, split_row_groups=False)
        call(frame.partitions[:4])  # loads the libraries in the workers
        started = time.perf_counter()
        fit = call(frame)
        row = {
            "seconds": time.perf_counter() - started,
            "worker_peak_mb": max(client.run(_peak_bytes).values()) / 1e6,
        }
    if isinstance(fit, ll.Fit):
        row["largest_error"] = np.abs(fit.coef_ols - (np.arange(P) < SIGNALS)).max()
    return row


def main() -> None:
    calls = {
        "read only": lambda frame: frame.map_partitions(lambda part: len(part)).compute(),
        "lasso2": lambda frame: ll.lasso2("y ~ .", frame, progress=False).select(),
        "cvlasso": lambda frame: ll.cvlasso("y ~ .", frame, seed=0, progress=False).select("lse"),
        "rlasso, robust": lambda frame: ll.rlasso("y ~ .", frame, robust=True, progress=False),
    }
    with tempfile.TemporaryDirectory() as folder:
        size = _write(Path(folder))
        table = pd.DataFrame(
            [{"call": name, **_measure(Path(folder), call)} for name, call in calls.items()]
        )
    table.insert(2, "times_reading", table["seconds"] / table["seconds"][0])
    table = table.assign(data_mb=size / 1e6, worker_limit_mb=WORKER_BYTES / 1e6)
    print(table.to_string(index=False, float_format="{:.4g}".format))
    table.to_csv(RESULTS, index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
