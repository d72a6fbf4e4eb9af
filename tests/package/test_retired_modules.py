"""Only the modules that version 0.1's pickles name have stand-ins, and one finder serves them."""

import importlib
import sys

import pytest

import lassolit


def test_reloading_the_package_keeps_one_finder():
    before = len(sys.meta_path)
    importlib.reload(lassolit)
    assert len(sys.meta_path) == before
    assert importlib.import_module("lassolit.design.timeline").Clock.__name__ == "Clock"


@pytest.mark.parametrize("name", ["design.anything", "design.rows.more", "tuning.anything"])
def test_a_module_that_never_existed_does_not_import(name):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(f"lassolit.{name}")
