"""The package's structure: one-way imports, light imports, and a sidebar of every notebook."""

import ast
import graphlib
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
    {"models"},
    {"tuning"},
    {"inference"},
    {"datasets", "simulate", "workbench", "estimator_messages", "estimators"},
    {"format0"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
# The parts of a package, each of which imports only from earlier ones. BASE is every other module.
BASE = "."
PARTS = {
    "solver": [BASE, "sparse", "wide", "refit", "path", "likelihood"],
    "sample": ["stata", "tables", "time", "formulas", "building", "dask", BASE],
    "display": ["printing", "plots", "widgets"],
    "results": ["storage", BASE],
    "models": [BASE, "linear", "glm"],
    "tuning": ["information", "validation", "rigorous"],
    "inference": [BASE, "selection", "crossfit"],
}
MODULES = sorted(
    path.relative_to(ROOT) for path in (ROOT / "lassolit").rglob("*.py") if path.name[0] != "_"
)


def imported_names(module):
    """What a module imports from lassolit, each as the parts of its dotted name after the first."""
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
        yield from (tuple(name[1:]) for name in names if name[0] == "lassolit")


def test_imports_go_one_way():
    edges = {
        (module.parts[1].removesuffix(".py"), other[0])
        for module in MODULES
        for other in imported_names(module)
    }
    assert ("tuning", "solver") in edges
    assert not [(own, other) for own, other in edges if RANK[other] > RANK[own]]


@pytest.mark.parametrize("package", PARTS)
def test_the_parts_of_a_package_import_in_their_order(package):
    order = PARTS[package]

    def rank(part):
        return order.index(part if part in order else BASE)

    edges = {
        (module.parts[2].removesuffix(".py"), other[1])
        for module in MODULES
        for other in imported_names(module)
        if module.parts[1] == other[0] == package
    }
    assert any(rank(other) < rank(own) for own, other in edges)
    assert not [(own, other) for own, other in edges if rank(other) > rank(own)]


def test_no_modules_import_each_other_in_a_circle():
    names = {module.with_suffix("").parts[1:]: module for module in MODULES}
    imports = {
        name: {
            part
            for other in imported_names(module)
            for part in (other, other[:-1])
            if part in names
        }
        for name, module in names.items()
    }
    assert ("errors",) in imports[("calls",)]
    graphlib.TopologicalSorter(imports).prepare()  # raises an error that names the circle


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
