"""Run notebooks as JupyterLab's "Run All Cells" does: every cell, in a real kernel.

nbdev-test skips the cells marked `#| eval: false`, and Jupyter does not. Nothing is saved.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

ROOT = Path(__file__).resolve().parent.parent


def failure_of(path: Path) -> str | None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, extra_arguments=["--log-level=ERROR"])
    try:
        client.execute(cwd=str(path.parent))
    except CellExecutionError as error:
        return f"{path}: {error}"
    return None


def main() -> None:
    paths = [Path(name).resolve() for name in sys.argv[1:]]
    if not paths:
        everything = sorted((ROOT / "nbs").rglob("*.ipynb"))
        paths = [path for path in everything if ".ipynb_checkpoints" not in path.parts]
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        failures = [failure for failure in pool.map(failure_of, paths) if failure]
    print(*failures, sep="\n")
    print(f"Jupyter: {len(paths) - len(failures)} passed, {len(failures)} failed")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
