"""Time one Python solver on one task, in a process of its own: python -m benchmarks.worker SOLVER TASK FOLDER."""

import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks import solvers
from benchmarks.measure import best_times
from benchmarks.workloads import Workload


def save(work: Workload, folder: Path) -> None:
    """Plain files of doubles, which R and any version of NumPy can read."""
    X, parts = (
        work.X,
        {"y": work.y, "lambdas": work.lambdas, "folds": work.folds, "alpha": work.alpha},
    )
    parts |= {"x": X.data, "i": X.indices, "p": X.indptr} if sparse.issparse(X) else {"x": X.T}
    for name, values in parts.items():
        np.asarray(values, dtype=float).tofile(folder / name)


def load(folder: Path) -> Workload:
    x, y, lambdas, folds, alpha = (
        np.fromfile(folder / name) for name in ("x", "y", "lambdas", "folds", "alpha")
    )
    if (folder / "i").exists():
        rows, starts = (np.fromfile(folder / name).astype(np.int32) for name in "ip")
        X = sparse.csc_matrix((x, rows, starts), (len(y), len(starts) - 1))
    else:
        X = x.reshape(-1, len(y)).T
    return Workload(X, y, lambdas, folds.astype(int), float(alpha[0]))


def main(solver: str, task: str, folder: Path) -> None:
    warnings.simplefilter(
        "ignore"
    )  # peers warn that they have not converged, which the accuracy columns show
    work, path = load(folder), solvers.PATHS.get(solver)
    calls = {"path": path, "cv": solvers.OWN_CV.get(solver, partial(solvers.looped_cv, path))}
    call = partial(solvers.RIGOROUS[solver] if task == "rigorous" else calls[task], work)
    if task != "rigorous":  # loads the library, and compiles what it compiles on first use
        path(Workload(work.X[:, :30], work.y, work.lambdas[:3], work.folds, work.alpha))
    started = time.perf_counter()
    result = call()
    first = time.perf_counter() - started
    np.array([first if first > 2 else min(first, *best_times(call))]).tofile(folder / "seconds")
    answer = (
        result if task == "rigorous" else (result if task == "path" else path(work.training(0)))()
    )
    np.asarray(answer, dtype=float).tofile(folder / "answer")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
