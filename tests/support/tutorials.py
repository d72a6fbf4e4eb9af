"""Run a tutorial, so that a test can check what its prose says about the numbers."""

import contextlib
import io
import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import matplotlib.pyplot as plt

TUTORIALS = Path(__file__).resolve().parents[2] / "nbs" / "tutorials"


def code_cells(name):
    cells = json.loads((TUTORIALS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def run_tutorial(name, folder):
    """The tutorial's variables, after all its cells have run in `folder`."""
    matplotlib.use("agg")
    for table in TUTORIALS.glob("*.csv"):
        shutil.copy(table, folder)
    variables = {"__name__": "__main__"}
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        for number, source in enumerate(code_cells(name), start=1):
            exec(compile(source, f"{name}, code cell {number}", "exec"), variables)
            plt.close("all")
    return SimpleNamespace(**variables)
