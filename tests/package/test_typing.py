"""A user's code type-checks: the overloads say whether a command gives a path or a fit."""

import inspect
import typing
from pathlib import Path

import pytest
from mypy import api

import lassolit as ll

PROGRAM = """
import numpy as np
import lassolit as ll

data = ll.datasets.housing()
fit: ll.Fit = ll.lasso2("medv ~ .", data, sqrt=True).select("ebic")
fit = ll.lasso2("medv ~ .", data, lam=np.array([2.0, 1.0])).select()
fit = ll.lasso2("medv ~ .", data, lam=[2, 1]).at(id=1)
size: float = ll.lasso2("medv ~ .", data, lam=10, alpha=0.5).r2
size = ll.lassologit("chas ~ .", data, lam=10).deviance
fit = ll.lassopoisson("rad ~ .", data, exposure="tax").select()
fit = ll.cvlasso("medv ~ .", data).select("lse")
ll.lasso2("medv ~ .", data, lam=10).select()  # wrong
ll.lasso2("medv ~ .", data, sqrt="yes")  # wrong
"""


def test_only_the_wrong_lines_are_errors(tmp_path, monkeypatch):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    monkeypatch.setenv("MYPYPATH", str(Path(ll.__file__).parents[1]))
    options = ["--config-file=", "--follow-imports=silent", f"--cache-dir={tmp_path}"]
    report = api.run([*options, "--no-site-packages", "--ignore-missing-imports", str(program)])[0]
    errors = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert errors == {number for number, line in lines if line.endswith("# wrong")}, report


@pytest.mark.parametrize("command", [ll.lasso2, ll.lassologit, ll.lassopoisson])
def test_the_overloads_list_every_option_with_its_type(command):
    hints = typing.get_type_hints(command)
    options = inspect.signature(command).parameters.keys() - {"formula", "data", "lam"}
    for overload in typing.get_overloads(command):
        (keywords,) = typing.get_args(overload.__annotations__["options"])
        assert typing.get_type_hints(keywords) == {name: hints[name] for name in options}
    assert len(typing.get_overloads(command)) == 2
