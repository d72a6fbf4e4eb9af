"""lassolit beside its peers: the same data, grid and folds, each solver in a process of its own."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import workloads
from benchmarks.measure import Accuracy
from benchmarks.worker import save

ROOT = Path(__file__).resolve().parent.parent
EVERYONE = ("glmnet", "adelie", "scikit-learn", "scikit-learn LARS", "celer", "skglm")
QUICKEST = EVERYONE[:3]


class Race(NamedTuple):
    label: str
    task: str
    workload: str
    floor: float | None  # the target: the fastest peer's time over ours
    peers: tuple[str, ...] = EVERYONE
    alpha: float = 1.0


_PATH_FLOORS = {"paper100": 5, "paper220": 4, "tall": 1, "square": 1.6, "wide": 4, "sparse": 3}
_CV_FLOORS = {"paper100": 12, "paper220": 5, "tall": 14, "wide": 7}
RACES = [
    *(Race("path", "path", name, floor) for name, floor in _PATH_FLOORS.items()),
    *(Race("10-fold CV", "cv", name, floor) for name, floor in _CV_FLOORS.items()),
    *(
        Race(label, "path", name, 2, ("glmnet",), alpha)
        for label, alpha in (("elastic net path", 0.5), ("ridge path", 0))
        for name in ("paper100", "paper220")
    ),
    Race("X-dependent rlasso", "rigorous", "rigorous_small", 100, ("hdmpy",)),
    *(
        Race("path", "path", name, None, QUICKEST)
        for name in workloads.DESIGNS
        if name[0].isdigit()
    ),
]


def _time(solver: str, task: str, folder: Path, cap: float) -> tuple[float, np.ndarray] | str:
    """The seconds and the answer, or why there are none."""
    python = ROOT / ".venv-adelie" / "bin" / "python" if solver == "adelie" else sys.executable
    program = (
        ["Rscript", "benchmarks/worker.R"]
        if solver == "glmnet"
        else [python, "-m", "benchmarks.worker"]
    )
    try:
        done = subprocess.run(
            [*program, solver, task, folder], cwd=ROOT, timeout=cap, capture_output=True, text=True
        )
    except FileNotFoundError:
        return "missing"
    except subprocess.TimeoutExpired:
        return f"over the cap of {cap:g} s"
    if done.returncode:
        absent = "ModuleNotFoundError" in done.stderr or "no package called" in done.stderr
        return (
            "missing"
            if absent
            else "failed: " + (done.stderr.strip().splitlines() or ["crashed"])[-1][:80]
        )
    return float(np.fromfile(folder / "seconds")[0]), np.fromfile(folder / "answer")


def _time_all(race: Race, folder: Path, cap: float) -> dict[str, tuple[float, np.ndarray] | str]:
    """Every solver's result. Ours and the fastest peer take turns twice more, because a machine's speed drifts."""
    found = {solver: _time(solver, race.task, folder, cap) for solver in ("lassolit", *race.peers)}
    seconds = {solver: result[0] for solver, result in found.items() if not isinstance(result, str)}
    fastest = min(seconds.keys() - {"lassolit"}, key=seconds.get, default=None)
    if fastest and "lassolit" in seconds:
        for solver in ("lassolit", fastest) * 2:
            again = _time(solver, race.task, folder, cap)
            if not isinstance(again, str) and again[0] < found[solver][0]:
                found[solver] = again
    return found


def run_race(race: Race, seed: int, cap: float) -> Iterator[dict[str, Any]]:
    """A row for each solver. Cross-validation's accuracy is that of the path without the first fold."""
    work = workloads.make(race.workload, seed)
    work = work if race.alpha == 1 else work.mixed(race.alpha)
    with tempfile.TemporaryDirectory() as folder:
        save(work, Path(folder))
        found = _time_all(race, Path(folder), cap)
    solved, p, accuracy = work.training(0) if race.task == "cv" else work, work.X.shape[1], {}
    for solver, result in found.items():
        if not isinstance(result, str) and race.task != "rigorous":
            if len(result[1]) == p * len(work.lambdas):
                accuracy[solver] = Accuracy(solved, result[1].reshape(-1, p))
            else:
                found[solver] = (
                    f"stopped after {len(result[1]) // p} penalties, in {1000 * result[0]:.3g} ms"
                )
    bound = np.max([each.bound for each in accuracy.values()], axis=0) if accuracy else None
    for solver, result in found.items():
        row = {"work": race.label, "workload": race.workload, "floor": race.floor, "solver": solver}
        if isinstance(result, str):
            yield row | {"note": result}
        elif race.task == "rigorous":
            yield row | {"ms": 1000 * result[0], "note": f"lambda0 = {result[1][0]:.1f}"}
        else:
            yield row | {
                "ms": 1000 * result[0],
                "kkt": accuracy[solver].kkt,
                "excess": accuracy[solver].excess(bound),
            }
