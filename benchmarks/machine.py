"""What a section was run on, which is stored beside its results."""

import os
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import lassolit
from benchmarks.processes import ADELIE_PYTHON

PACKAGES = {"scikit-learn LARS": "scikit-learn"}  # solvers that are not named for their package
ELSEWHERE = {  # the commands that print the versions of peers outside this environment
    "glmnet": ["Rscript", "-e", "cat(format(packageVersion('glmnet')))"],
    "adelie": [ADELIE_PYTHON, "-c", "import importlib.metadata as m; print(m.version('adelie'))"],
}


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _version(package: str) -> str:
    with suppress(OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        if package in ELSEWHERE:
            found = subprocess.run(ELSEWHERE[package], capture_output=True, text=True, check=True)
            return found.stdout.strip()
        return metadata.version(package)
    return "(missing)"


def describe_run(seconds: float, solvers: set[str]) -> dict[str, object]:
    """The machine, and the versions of lassolit and of the peers among `solvers`."""
    peers = {PACKAGES.get(solver, solver) for solver in solvers} - {"", "lassolit"}
    return {
        "seconds": round(seconds),
        "machine": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
        "lassolit": lassolit.__version__,
        "peers": ", ".join(f"{peer} {_version(peer)}" for peer in sorted(peers, key=str.lower)),
    }
