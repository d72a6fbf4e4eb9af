"""A process for each solver, which stays for the whole run. `worker.py` describes the requests."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
ADELIE_PYTHON = ROOT / ".venv-adelie" / "bin" / "python"


@dataclass(frozen=True)
class Timing:
    """A solver's best time and its answer, or a note on why there are none."""

    seconds: float | None = None
    answer: np.ndarray | None = None
    note: str = ""


def _command(solver: str) -> list[str | Path]:
    if solver == "glmnet":
        return ["Rscript", "benchmarks/worker.R"]
    python = ADELIE_PYTHON if solver == "adelie" else sys.executable
    return [python, "-m", "benchmarks.worker", solver]


class Workers:
    """The solvers' processes. They end when the `with` block does."""

    def __init__(self) -> None:
        self._running: dict[str, subprocess.Popen[str]] = {}

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.communicate()

    def _reply(self, solver: str, request: str) -> str:
        try:
            if solver not in self._running:
                self._running[solver] = subprocess.Popen(
                    _command(solver),
                    cwd=ROOT,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    text=True,
                )
            process = self._running[solver]
            print(request, file=process.stdin, flush=True)
        except FileNotFoundError:
            return "missing"
        except BrokenPipeError:
            pass  # it has ended, and so reads as empty below
        reply = process.stdout.readline().strip()
        if not reply:
            self._running.pop(solver).wait()
        return reply or "missing, or failed to start"

    def time(
        self,
        solver: str,
        task: str,
        folder: Path,
        *,
        repeat: float,
        limit: float,
        answer: bool = False,
    ) -> Timing:
        """Repeat a task for about `repeat` seconds. No run may take more than `limit`."""
        reply = self._reply(solver, f"{task}\t{folder}\t{repeat}\t{limit}\t{int(answer)}")
        if reply == "limit":
            return Timing(note=f"over the limit of {limit:.3g} s")
        if reply.startswith(("missing", "failed")):
            return Timing(note=reply)
        return Timing(float(reply), np.fromfile(folder / "answer") if answer else None)
