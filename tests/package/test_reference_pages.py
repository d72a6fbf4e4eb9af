"""The reference, as it is saved, has every public name and each option's true default."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import pytest

import lassolit as ll
from lassolit import estimators
from lassolit.results.base import Result

GUIDE = Path(__file__).resolve().parents[2] / "nbs" / "guide"
FUNCTIONS = {
    name: getattr(ll, name) for name in ll.__all__ if inspect.isfunction(getattr(ll, name))
}
PARAMETERS = {name: inspect.signature(each).parameters for name, each in FUNCTIONS.items()}
COMMANDS = {name for name, parameters in PARAMETERS.items() if "progress" in parameters}


def cells(page):
    return json.loads((GUIDE / f"{page}.ipynb").read_text(encoding="utf-8"))["cells"]


def shown_text(page):
    """The page's prose, and the prose that its cells have written."""
    parts = [cell["source"] for cell in cells(page) if cell["cell_type"] == "markdown"]
    outputs = [output for cell in cells(page) for output in cell.get("outputs", [])]
    parts += [output.get("data", {}).get("text/markdown", []) for output in outputs]
    return "\n".join(map("".join, parts))


def named_commands(text):
    names = set(re.findall(r"\w+", text))
    return COMMANDS - names if text.startswith("every command") else names


def test_each_option_has_an_entry_with_its_default():
    documented = set()
    for entry in shown_text("options").split("#### `")[1:]:
        option = entry.partition("`")[0]
        for default, commands in re.findall(r"(?:Default `(\S+)`|Required) in ([^.]+)\.", entry):
            documented |= {(command, option, default) for command in named_commands(commands)}
    actual = {
        (command, name, "" if each.default is each.empty else repr(each.default).replace("'", '"'))
        for command in COMMANDS
        for name, each in PARAMETERS[command].items()
    }
    assert len(COMMANDS) >= 16
    assert documented == actual


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_its_signature_and_an_example(name):
    bare = [each.replace(annotation=each.empty) for each in PARAMETERS[name].values()]
    signature = f"ll.{name}{inspect.Signature(bare)}"
    assert "".join(signature.split()) in "".join(shown_text("reference").split())
    code = ["".join(cell["source"]) for cell in cells("reference") if cell.get("outputs")]
    assert any(f"ll.{name}(" in source for source in code)


def subclasses(kind):
    return {kind}.union(*map(subclasses, kind.__subclasses__()))


def test_each_attribute_and_other_name_is_listed():
    names = set(ll.__all__) - set(FUNCTIONS)
    for kind in subclasses(Result):
        names.update(dir(kind), (field.name for field in dataclasses.fields(kind)))
    for module in (ll.datasets, ll.simulate, estimators):
        things = {name: getattr(module, name) for name in module.__all__}
        names.update(name for name, thing in things.items() if hasattr(thing, "__code__"))
        names.update(name for name, thing in things.items() if inspect.isclass(thing))
    listed = set(re.findall(r"\w+", shown_text("results")))
    assert {name for name in names if not name.startswith("_")} - listed == set()
