"""The package's structure: one-way imports, light imports, and a sidebar of every notebook."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LAYERS = [
    {"arrays", "errors", "calls", "options", "state", "kernels"},
    {"problems"},
    {"solver"},
    {"sample"},
    {"display"},
    {"results"},
    {"tuning"},
    {"inference"},
    {"datasets", "simulate", "workbench", "estimators"},
    {"format0"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
MODULES = sorted(
    path.relative_to(ROOT) for path in (ROOT / "lassolit").rglob("*.py") if path.name[0] != "_"
)


def imported_packages(module):
    for node in ast.walk(ast.parse((ROOT / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = module.parts[: -node.level] if node.level else ()
            names = [
                (*base, *filter(None, (node.module or "").split(".")), alias.name)
                for alias in node.names
            ]
        else:
            names = (
                [alias.name.split(".") for alias in node.names]
                if isinstance(node, ast.Import)
                else []
            )
        yield from (name[1] for name in names if name[0] == "lassolit")


def test_imports_go_one_way():
    edges = {
        (module.parts[1].removesuffix(".py"), other)
        for module in MODULES
        for other in imported_packages(module)
    }
    assert ("tuning", "solver") in edges
    assert not [(own, other) for own, other in edges if RANK[other] > RANK[own]]


def test_only_one_module_knows_the_names_in_old_pickles():
    old_names = re.compile(r"format0|lassolit\.design|SplitPath|_fold_labels\"|_Origin\b")
    sources = {module.name: (ROOT / module).read_text(encoding="utf-8") for module in MODULES}
    assert [name for name, text in sources.items() if old_names.search(text)] == ["format0.py"]


def test_the_sidebar_lists_every_notebook_once():
    listed = re.findall(r"- (\S+\.ipynb)", (ROOT / "_quarto.yml").read_text())
    notebooks = [path.relative_to(ROOT / "nbs") for path in (ROOT / "nbs").rglob("*.ipynb")]
    assert sorted(listed) == sorted(
        path.as_posix() for path in notebooks if ".ipynb_checkpoints" not in path.parts
    )


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT / "tests"
    )


def test_importing_and_fitting_load_nothing_optional():
    done = python(
        "import sys, lassolit as ll; repr(ll.lasso2('medv ~ .', ll.datasets.housing())); "
        "print(*sys.modules)"
    )
    loaded = set(done.stdout.split())
    assert "lassolit" in loaded, done.stderr
    assert not loaded & {
        "matplotlib",
        "ipywidgets",
        "sklearn",
        "polars",
        "dask",
        "nbdev",
        "fastcore",
    }


@pytest.mark.parametrize(
    ("absent", "use", "extra"),
    [
        ("sklearn", "import lassolit.estimators", "sklearn"),
        (
            "pyarrow",
            "import polars, lassolit; "
            "lassolit.lasso2('y ~ x', polars.DataFrame({'y': [1], 'x': [1]}))",
            "polars",
        ),
    ],
)
def test_a_missing_extra_says_what_to_install(absent, use, extra):
    assert (
        f"pip install '.[{extra}]'"
        in python(f"import sys; sys.modules[{absent!r}] = None; {use}").stderr
    )
