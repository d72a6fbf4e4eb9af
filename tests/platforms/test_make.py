"""The Makefile and its tools, in a folder whose name has a space."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="there is no make")

OLD_PYTHON = '#!/bin/sh\n[ "$1" = --version ] && echo "Python 3.9.2"\n'
# It stands for a recent Python, and notes what it is asked.
RECENT_PYTHON = '#!/bin/sh\ncat >/dev/null\necho "$@" >>asked.txt\n'


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my project"
    shutil.copytree(ROOT / "tools", folder / "tools")
    for name in ("Makefile", "settings.ini", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def environment_of(checkout, python):
    program(checkout / ".venv/bin/python", python)
    program(checkout / ".venv/bin/pip", python)
    (checkout / ".venv/pyvenv.cfg").touch()


def make(checkout, *arguments):
    command = ["make", "VENV=.venv", *arguments]
    return subprocess.run(command, cwd=checkout, input="", capture_output=True, text=True)


def test_make_works_in_a_folder_with_a_space(checkout):
    environment_of(checkout, RECENT_PYTHON)
    done = make(checkout, "demo")
    assert done.returncode == 0, done.stderr
    asked = (checkout / "asked.txt").read_text()
    assert "--editable ." in asked
    assert asked.endswith("tools/demo.py\n")


@pytest.mark.parametrize("target", ["demo", "test", "wheel"])
def test_an_environment_of_too_old_a_python_is_named_with_the_remedy(checkout, target):
    environment_of(checkout, OLD_PYTHON)
    done = make(checkout, target, f"PYTHON={sys.executable}")
    assert done.returncode != 0
    assert "Python 3.9.2" in done.stderr
    assert f"rm -rf .venv && make PYTHON={sys.executable}" in done.stderr
    assert "pip" not in done.stdout


def test_too_old_a_python_leaves_no_environment(checkout):
    program(checkout / "old python", OLD_PYTHON)
    done = make(checkout, "PYTHON=./old python")
    assert done.returncode != 0
    assert "Python 3.9.2, and lassolit needs 3.11" in done.stderr
    assert not (checkout / ".venv").exists()


def test_a_copy_of_the_tree_holds_what_a_commit_would(checkout, tmp_path):
    (checkout / ".gitignore").write_text("ignored\n")
    (checkout / "link").symlink_to("Makefile")
    for command in (["git", "init", "-q"], ["git", "add", "."]):
        subprocess.run(command, cwd=checkout, check=True)
    (checkout / "settings.ini").unlink()
    for name in ("ignored", "new file"):
        (checkout / name).touch()
    copy = tmp_path / "copy"
    subprocess.run([sys.executable, checkout / "tools/copy_tree.py", copy], check=True)
    names = {path.name for path in copy.iterdir()}
    assert names == {".gitignore", "Makefile", "pyproject.toml", "tools", "link", "new file"}
    assert (copy / "link").is_symlink()
