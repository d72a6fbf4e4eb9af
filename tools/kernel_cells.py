"""Make a kernel's notebook run in Jupyter. Its first cell is `%run ../../tools/kernel_cells.py`.

The `%%cython` cells of a notebook are pieces of one module, and none compiles alone. So the magic
passes over them, and this script compiles them together, from the saved notebooks, if any changed.
"""

import subprocess
import sys
from pathlib import Path

from export import ROOT, export_kernels
from IPython import get_ipython
from IPython.core.error import UsageError

# It outlives a failed compilation, so that the next run does not go on with the old module.
UNBUILT = Path("build", "kernels.changed")


def compile_changed_kernels(root: Path) -> None:
    """Export the saved notebooks of the kernels, and compile them if that changed a file."""
    marker = root / UNBUILT
    if export_kernels():
        marker.parent.mkdir(exist_ok=True)
        marker.touch()
    if not marker.exists():
        return
    print("Compiling the changed kernels.", flush=True)
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    build = subprocess.run(command, cwd=root, capture_output=True, text=True)
    if build.returncode:
        raise RuntimeError(f"The kernels do not compile:\n{build.stdout}{build.stderr}")
    marker.unlink()
    if "lassolit" in sys.modules:
        raise RuntimeError("Python cannot reload a compiled module: restart, and run all cells.")


def pass_over(line: str, cell: str) -> None:
    """A piece of a kernel. The notebook's first cell compiles it with the others."""


def refuse(line: str, cell: str) -> None:
    """`%run` shows an error but lets the notebook go on, so the next piece stops it."""
    raise UsageError("The compiled kernel is out of date: see the error of the first cell.")


if __name__ == "__main__":
    shell = get_ipython()
    shell.register_magic_function(refuse, magic_kind="cell", magic_name="cython")
    compile_changed_kernels(ROOT)
    shell.register_magic_function(pass_over, magic_kind="cell", magic_name="cython")
