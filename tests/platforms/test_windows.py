"""What Windows does differently, simulated: integers, memory, standard error and its encoding."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from platforms.every_command import commands
from support.commands import assert_same, clean_frame, every_command, run

import lassolit as ll
from lassolit import calls, errors

TESTS = Path(__file__).resolve().parent.parent


def python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=TESTS, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_command_gives_the_same_with_32_bit_default_integers():
    script = "from platforms.every_command import main; main()"
    usual = dict(map(json.loads, python(script).splitlines()))
    narrow = dict(
        map(json.loads, python(f"import platforms.narrow_integers; {script}").splitlines())
    )
    assert {"lasso2", "cvlasso", "rlasso", "supscore", "pdslasso", "ivlasso"} <= set(commands())
    for command in commands():
        assert "gives" in usual[f"{command}, plain"], usual[f"{command}, plain"]
    crashes = [f"{name}: {each['crashes']}" for name, each in narrow.items() if "crashes" in each]
    assert not crashes, "\n".join(crashes)
    assert [name for name in usual if narrow[name] != usual[name]] == []


def test_the_simulation_narrows_what_windows_would():
    bits = {
        "np.arange(3)": 32,
        "np.array([1, 2])": 32,
        "np.full(3, -1)": 32,
        "np.zeros(3, dtype=int)": 32,
        "np.ones(3).astype(int)": 32,
        "np.ones(3, bool).cumsum()": 32,
        "np.where([True], 1, 0)": 32,
        "np.random.default_rng(0).permutation(3)": 32,
        "np.arange(3, dtype=np.intp)": 64,
        "np.array([1, 2], np.intp)": 64,
        "np.append(np.flatnonzero([1]), 2)": 64,
        "np.array([2**40])": 64,
    }
    code = f"""
import numpy as np
from platforms.narrow_integers import compiled
values = {{}}
for text in {list(bits)}:
    exec(compiled(f"values[text] = 8 * {{text}}.itemsize", "example"))
from lassolit import arrays
assert "_as_on_windows" in arrays.compressed.__code__.co_names
print(values)
"""
    assert ast.literal_eval(python(code)) == bits


def test_the_memory_limit_is_the_machines_without_sysconf(monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=1e9))
    monkeypatch.setattr(errors, "_machine_memory", errors._machine_memory.__wrapped__)
    monkeypatch.setattr(sys, "platform", "win32")
    errors.require_memory(0.4e9 / 8, "This", "")
    with pytest.raises(ll.InputError, match=r"0\.6 GB.*\(0\.5 GB\)"):
        errors.require_memory(0.6e9 / 8, "This", "")


@every_command
def test_a_long_call_needs_no_standard_streams(command, monkeypatch):
    expected = run(command, clean_frame())
    monkeypatch.setattr(calls, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.setattr(sys, "stdout", None)
    assert_same(run(command, clean_frame()), expected)


@every_command
def test_results_print_on_a_console_without_unicode(command):
    assert repr(run(command, clean_frame(), fe="unit")).isascii()
