"""A tutorial is for its reader, so its checks stand here and not in its cells."""

import re
from pathlib import Path

import pytest
from support.tutorials import TUTORIALS, code_cells

NAMES = sorted(path.stem for path in TUTORIALS.glob("*.ipynb"))


@pytest.mark.parametrize("name", NAMES)
def test_a_tutorial_has_no_asserts_and_a_test_runs_it(name):
    assert not [cell for cell in code_cells(name) if re.search(r"^\s*assert ", cell, re.MULTILINE)]
    tests = [path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py")]
    assert any(f'run_tutorial("{name}"' in text for text in tests)
