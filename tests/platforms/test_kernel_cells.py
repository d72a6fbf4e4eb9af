"""A kernel's notebook in a real Jupyter kernel: it runs, and an edit is compiled."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat")
nbclient = pytest.importorskip("nbclient")

ROOT = Path(__file__).resolve().parents[2]
SETUP_CELL = "#| eval: false\n%run ../../tools/kernel_cells.py"
PIECE = "%%cython\n#| eval: false\n#| pyx\n"


@pytest.fixture
def project(tmp_path):
    """A project with our tools and one small kernel, `answer`."""
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    shutil.copy(ROOT / "setup.py", tmp_path)
    settings = (ROOT / "settings.ini").read_text()
    settings = re.sub(r"^modules =.*(\n .*)*", "modules = answer", settings, flags=re.MULTILINE)
    (tmp_path / "settings.ini").write_text(settings.replace("-O3", "-O0"))
    for folder in ("nbs/kernels", "lassolit/kernels"):
        (tmp_path / folder).mkdir(parents=True)
    for package in ("lassolit", "lassolit/kernels"):
        (tmp_path / package / "__init__.py").touch()
    return tmp_path


def save_and_run_all(project, half):
    """All that the notebook prints, with the errors that it shows."""
    sources = [
        SETUP_CELL,
        f"{PIECE}cdef int half():\n    return {half}",
        f"{PIECE}def answer():\n    return 2 * half()",
        "from lassolit.kernels.answer import answer\nprint(answer())",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    folder = project / "nbs" / "kernels"
    nbformat.write(notebook, folder / "answer.ipynb")
    environment = os.environ | {"PYTHONPATH": str(project)}
    with suppress(nbclient.exceptions.CellExecutionError):
        nbclient.NotebookClient(notebook).execute(cwd=str(folder), env=environment)
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    return "".join(output.get("text") or output.evalue for output in outputs)


def test_a_changed_kernel_is_compiled_and_a_broken_one_stops_every_run(project):
    assert save_and_run_all(project, "21") == "Compiling the changed kernels.\n42\n"
    assert save_and_run_all(project, "21") == "42\n"
    for _ in range(2):
        shown = save_and_run_all(project, "no_such_name")
        assert "undeclared name" in shown
        assert shown.endswith("see the error of the first cell.\n")
    assert save_and_run_all(project, "4") == "Compiling the changed kernels.\n8\n"


def test_every_notebook_with_cython_starts_with_the_setup_cell():
    checked = []
    for path in (ROOT / "nbs").glob("*/*.ipynb"):
        sources = [cell.source for cell in nbformat.read(path, as_version=4).cells]
        pieces = [k for k, source in enumerate(sources) if source.startswith("%%cython")]
        if pieces:
            assert SETUP_CELL in sources[: pieces[0]], path.name
            checked.append(path)
    assert checked
