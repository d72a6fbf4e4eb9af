"""One race: lassolit and its peers on the same data, grid and folds."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.accuracy import Accuracy, accuracy_of
from benchmarks.measure import LONG_CALL
from benchmarks.processes import Timing, Workers
from benchmarks.races import Race
from benchmarks.report import OURS
from benchmarks.worker import save
from benchmarks.workloads import Workload

REPEAT_SECONDS = 0.25  # a quick task is repeated for this long in each turn
LONGEST_RUN = 90.0  # seconds, until some peer has finished
BEHIND = 1.25  # after that, a peer may take this many times as long as the quickest so far
EXTRA_TURNS = 2


@dataclass(frozen=True)
class Entry:
    """One solver's result in one race."""

    group: str
    work: str
    workload: str
    rows: int
    columns: int
    floor: float | None
    solver: str = OURS
    ms: float | None = None
    kkt: float | None = None
    excess: float | None = None  # of the objective over its minimum, as a share of that
    times_ours: float | None = None
    note: str = ""


@contextmanager
def _saved(work: Workload) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        save(work, Path(folder))
        yield Path(folder)


def _checked(timing: Timing, race: Race, work: Workload) -> Timing:
    """A path that gave up before the end of the grid has no time."""
    if timing.answer is None or race.task == "rigorous":
        return timing
    reached = len(timing.answer) // work.X.shape[1]
    if reached == len(work.lambdas):
        return timing
    return Timing(note=f"stopped after {reached} penalties, in {1000 * timing.seconds:.3g} ms")


def _quickest_peer(found: dict[str, Timing]) -> str | None:
    finished = [name for name, timing in found.items() if name != OURS and timing.seconds]
    return min(finished, key=lambda name: found[name].seconds, default=None)


def _time_all(workers: Workers, race: Race, work: Workload, cap: float) -> dict[str, Timing]:
    """Every solver's result. We and the quickest peer get more turns, if they are short."""
    found: dict[str, Timing] = {}
    with _saved(work) as folder:
        for solver in (OURS, *race.running_order()):
            rival = _quickest_peer(found)
            limit = LONGEST_RUN if rival is None else max(cap, BEHIND * found[rival].seconds)
            timing = workers.time(
                solver, race.task, folder, repeat=REPEAT_SECONDS, limit=limit, answer=True
            )
            found[solver] = _checked(timing, race, work)
        rival = _quickest_peer(found)
        if rival is None or found[OURS].seconds is None:
            return found
        short = [solver for solver in (OURS, rival) if found[solver].seconds < LONG_CALL]
        for solver in short * EXTRA_TURNS:
            again = workers.time(
                solver, race.task, folder, repeat=REPEAT_SECONDS, limit=LONGEST_RUN
            )
            if again.seconds is not None and again.seconds < found[solver].seconds:
                found[solver] = replace(found[solver], seconds=again.seconds)
    return found


def _accuracies(race: Race, work: Workload, found: dict[str, Timing]) -> dict[str, Accuracy]:
    """A cross-validation's accuracy is that of the path without the first fold."""
    if race.task == "rigorous":
        return {}
    solved = work.training(0) if race.task == "cv" else work
    return {
        solver: accuracy_of(solved, timing.answer.reshape(len(work.lambdas), -1))
        for solver, timing in found.items()
        if timing.answer is not None
    }


def _least_objective(accuracies: list[Accuracy]) -> np.ndarray:
    """The best of the dual bounds; without those, the least that any solver reached."""
    if accuracies[0].bound is None:
        return np.min([each.objective for each in accuracies], axis=0)
    return np.max([each.bound for each in accuracies], axis=0)


def run_race(workers: Workers, race: Race, *, seed: int, cap: float) -> Iterator[Entry]:
    """An entry for each solver, ours first. Every peer is given at least `cap` seconds."""
    work = race.make(seed)
    n, p = work.X.shape
    blank = Entry(race.group, race.work, race.workload, rows=n, columns=p, floor=race.floor)
    found = _time_all(workers, race, work, cap)
    accuracies = _accuracies(race, work, found)
    for solver in (OURS, *race.peers):
        timing = found[solver]
        entry = replace(blank, solver=solver, note=timing.note)
        if timing.seconds is not None:
            entry = replace(entry, ms=1000 * timing.seconds)
            if found[OURS].seconds is not None:
                entry = replace(entry, times_ours=timing.seconds / found[OURS].seconds)
            if race.task == "rigorous":
                entry = replace(entry, note=f"lambda0 = {timing.answer[0]:.1f}")
        if solver in accuracies:
            excess = accuracies[solver].excess(_least_objective(list(accuracies.values())))
            entry = replace(entry, kkt=accuracies[solver].kkt, excess=excess)
        yield entry
