"""A program written against a release keeps working: names stay, and signatures only grow."""

import functools
import json

import pytest
from released.cases import CASES, FOLDER, parameters
from released.later_cases import PICKLED_CASES

import lassolit as ll

INTERFACES = [json.loads(path.read_text()) for path in sorted(FOLDER.glob("interface-*.json"))]
SIGNATURES = [pair for interface in INTERFACES for pair in interface["signatures"].items()]
# Version 0.1 recorded attributes by public class. Later ones record a case of every class.
ATTRIBUTES = list(INTERFACES[0]["attributes"].items())
MEMBERS = [pair for interface in INTERFACES[1:] for pair in interface["cases"].items()]
A_CASE_OF = {
    "Fit": "fit",
    "RigorousFit": "rigorous",
    "Path": "path_untouched",
    "CrossValidation": "cv",
    "SupScore": "supscore",
    "CausalFit": "ivlasso_sscset",
}
# The one default that has changed. 0.01 became None, which means 0.01 unless an arm is rare.
CORRECTED_DEFAULTS = {"telasso": ["clip has another default"]}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(before, now):
    """The ways in which a call that suited the old parameters may fail, or mean something else."""
    found = []
    places = {each["name"]: place for place, each in enumerate(now)}
    for place, old in enumerate(before):
        if old["name"] not in places:
            found.append(f"{old['name']} is gone")
            continue
        new = now[places[old["name"]]]
        if new["kind"] not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
            found.append(f"{old['name']} is passed differently")
        if old["kind"] in POSITIONAL and places[old["name"]] != place:
            found.append(f"{old['name']} has moved")
        if "default" in old and new.get("default") != old["default"]:
            found.append(f"{old['name']} has another default")
    known = {each["name"] for each in before}
    for new in now:
        required = "default" not in new and not new["kind"].startswith("VAR_")
        if new["name"] not in known and required:
            found.append(f"{new['name']} is new and required")
    return found


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda a, b=1, e=0, *, c=2, d=3: None, []),
        (lambda a, b=1: None, ["c is gone"]),
        (lambda a, *, b=1, c=2: None, ["b is passed differently"]),
        (lambda a, e=0, b=1, *, c=2: None, ["b has moved"]),
        (lambda a, b=1, *, c=3: None, ["c has another default"]),
        (lambda a, b=1, *, c=2, d: None, ["d is new and required"]),
    ],
)
def test_each_kind_of_break_is_seen(later, expected):
    assert breaks(parameters(lambda a, b=1, *, c=2: None), parameters(later)) == expected


def test_names_stay():
    assert INTERFACES
    for interface in INTERFACES:
        assert set(interface["names"]) <= set(ll.__all__)
    assert issubclass(ll.InputError, ValueError)
    assert issubclass(ll.LassolitWarning, UserWarning)
    assert issubclass(ll.RigorousFit, ll.Fit)


@pytest.mark.parametrize(("name", "before"), SIGNATURES, ids=[name for name, _ in SIGNATURES])
def test_signatures_only_grow(name, before):
    function = functools.reduce(getattr, name.split("."), ll)
    assert breaks(before, parameters(function)) == CORRECTED_DEFAULTS.get(name, [])


@pytest.mark.parametrize(("kind", "before"), ATTRIBUTES, ids=[kind for kind, _ in ATTRIBUTES])
def test_attributes_stay(kind, before):
    data, make = CASES[A_CASE_OF[kind]]
    result = make(data())
    assert isinstance(result, getattr(ll, kind))
    assert [name for name in before if not hasattr(result, name)] == []


@pytest.mark.parametrize(("case", "before"), MEMBERS, ids=[case for case, _ in MEMBERS])
def test_each_kind_of_result_keeps_its_attributes_and_methods(case, before):
    data, make = PICKLED_CASES[case]
    result = make(data())
    assert [name for name in before["attributes"] if name not in dir(result)] == []
    for name, old in before["methods"].items():
        assert breaks(old, parameters(getattr(type(result), name))) == [], name
