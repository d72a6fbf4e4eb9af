"""Time one Python solver on request: python -m benchmarks.worker SOLVER.

A request is a line of tab-separated fields: the task, the workload's folder, the seconds for which
to repeat it, the seconds allowed to one run, and 1 if the answer is wanted. The reply is a line:
the best time, "limit", "missing", or "failed: " and why. The answer goes into the folder.

Libraries are loaded and compiled once, here. Each request then runs in a child, which the time
limit ends.
"""

import os
import signal
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np
from scipy import sparse

from benchmarks.solvers import SOLVERS, Answer, Solver
from benchmarks.workloads import N_FOLDS, Workload

LEAST_RUNS = 3  # of a task that is quick enough to be repeated


def save(work: Workload, folder: Path) -> None:
    """Plain files of doubles, which R and any version of NumPy can read."""
    parts = {"y": work.y, "lambdas": work.lambdas, "folds": work.folds, "alpha": work.alpha}
    if sparse.issparse(work.X):
        parts |= {"x": work.X.data, "i": work.X.indices, "p": work.X.indptr}
    else:
        parts["x"] = work.X.T
    for name, values in parts.items():
        np.asarray(values, dtype=float).tofile(folder / name)
    (folder / "family").write_text(work.family + "\n")


def load(folder: Path) -> Workload:
    def read(name: str) -> np.ndarray:
        return np.fromfile(folder / name)

    y = read("y")
    if (folder / "i").exists():
        starts = read("p").astype(np.int32)
        entries = (read("x"), read("i").astype(np.int32), starts)
        X = sparse.csc_matrix(entries, shape=(len(y), len(starts) - 1))
    else:
        X = read("x").reshape(-1, len(y)).T
    return Workload(
        X=X,
        y=y,
        lambdas=read("lambdas"),
        folds=read("folds").astype(int),
        alpha=float(read("alpha")[0]),
        family=(folder / "family").read_text().strip(),
    )


def _timed(solver: Solver, work: Workload, limit: float) -> tuple[float, Answer]:
    signal.setitimer(signal.ITIMER_REAL, max(limit, 1e-6))  # zero would turn the timer off
    started = time.perf_counter()
    answer = solver(work)
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    return seconds, answer


def _run(tasks: dict[str, Solver], task: str, work: Workload, limit: float) -> tuple[float, Answer]:
    """One run. The answer of a cross-validation is the path without its first fold."""
    if task != "cv":
        return _timed(tasks[task], work, limit)
    if "cv" in tasks:
        seconds, _ = _timed(tasks["cv"], work, limit)
        return seconds, lambda: tasks["path"](work.training(0))()
    # Without a cross-validation of its own, a solver is charged for the folds' paths alone.
    total = 0.0
    for fold in reversed(range(N_FOLDS)):
        seconds, answer = _timed(tasks["path"], work.training(fold), limit - total)
        total += seconds
    return total, answer


def _warm_up(tasks: dict[str, Solver], task: str, work: Workload) -> None:
    """Load the library, and compile what it compiles on first use."""
    few = slice(0, 30)
    X = work.X[:, few] if sparse.issparse(work.X) else np.asfortranarray(work.X[:, few])
    small = replace(work, X=X, lambdas=work.lambdas[:3])
    tasks.get(task, tasks.get("path"))(small)


def _measure(tasks: dict[str, Solver], request: list[str], work: Workload) -> float:
    task, folder, repeat, limit, answer_wanted = request
    seconds, answer = _run(tasks, task, work, float(limit))
    times = [seconds]
    while times[0] < 2 * float(repeat) and (len(times) < LEAST_RUNS or sum(times) < float(repeat)):
        seconds, answer = _run(tasks, task, work, float(limit))
        times.append(seconds)
    if answer_wanted == "1":
        np.asarray(answer(), dtype=float).tofile(Path(folder) / "answer")
    return min(times)


def _reason(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError):
        return "missing"
    return "failed: " + " ".join(f"{type(error).__name__} {error}".split())[:80]


def _serve(tasks: dict[str, Solver], request: list[str], replies: TextIO) -> None:
    work = load(Path(request[1]))
    try:
        _warm_up(tasks, request[0], work)
    except Exception as error:
        print(_reason(error), file=replies, flush=True)
        return
    child = os.fork()
    if child == 0:
        try:
            reply = repr(_measure(tasks, request, work))
        except Exception as error:
            reply = _reason(error)
        print(reply, file=replies, flush=True)
        os._exit(0)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if code:
        print("limit" if code == -signal.SIGALRM else "failed: crashed", file=replies, flush=True)


def main(solver: str) -> None:
    warnings.simplefilter("ignore")  # peers warn that they stop short, which the accuracy shows
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a solver prints is no reply
    for line in sys.stdin:
        _serve(SOLVERS[solver], line.rstrip("\n").split("\t"), replies)


if __name__ == "__main__":
    main(sys.argv[1])
