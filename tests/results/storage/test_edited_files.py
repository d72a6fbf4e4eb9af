"""An edited file with a valid digest is refused with an `InputError`, or gives a usable result."""

import dataclasses
import random
import zipfile
from collections import defaultdict

import numpy as np
import pytest
from released.later_cases import SAVED_CASES
from support.commands import clean_frame, refused
from support.edited_files import edits_of, fields_of, read_parts, use, write_edited, write_parts

import lassolit as ll
from lassolit.results.storage.field_types import field_types
from lassolit.results.storage.files import read_file
from lassolit.results.storage.limits import VALUES_PER_BYTE, work_of
from lassolit.results.storage.shapes import CONDITIONS, SHAPES
from lassolit.state import CLASSES

pytestmark = pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")
EDITS_PER_FILE = 20


@pytest.fixture
def file(tmp_path):
    return tmp_path / "result.lassolit"


def parts(result, file, data=False):
    result.save(file, data=data)
    return read_parts(file)


@pytest.mark.parametrize("with_data", [False, True])
@pytest.mark.parametrize(
    "name", ["rigorous", "path_untouched", "cv", "poisson_path", "logit_cv", "telasso"]
)
def test_an_edited_file_is_refused_or_can_be_used(name, with_data, file):
    data, make = SAVED_CASES[name]
    inputs = data()
    manifest, arrays = parts(make(inputs), file, with_data)
    assert work_of(read_file(file)) < VALUES_PER_BYTE * file.stat().st_size / 10
    by_field = defaultdict(list)
    for kind, path, value in edits_of(manifest, arrays):
        by_field[kind, path[3]].append((path, value))
    rng = random.Random(f"{name} {with_data}")
    loaded = 0
    for edits in rng.sample(list(by_field.values()), EDITS_PER_FILE):
        write_edited(file, manifest, arrays, *rng.choice(edits))
        try:
            result = ll.load(file)
        except ll.InputError:
            continue
        use(result, inputs[0] if isinstance(inputs, tuple) else inputs)
        loaded += 1
    # Many edits only change a number or a word, and such a file must still open.
    assert 2 <= loaded < EDITS_PER_FILE


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        ("curve", "lopt", 3),
        ("curve", "lse", -1),
        ("curve", "mean", np.ones(2)),
        ("curve", "se", 1.5),
        ("equations", "columns", np.array([0, 99])),
        ("model", "family", "probit"),
        ("cross-validation", "_models", []),
    ],
)
def test_parts_that_disagree_are_refused_on_loading(kind, field, value, file):
    manifest, arrays = parts(ll.cvlasso("y ~ a + d", clean_frame(), lcount=3, seed=1), file)
    assert ll.load(write_parts(file, manifest, arrays)).n_splits == 10
    number = [record["kind"] for record in manifest["record"]].index(kind)
    write_edited(file, manifest, arrays, ("record", number, "fields", field), value)
    with refused("damaged"):
        ll.load(file)


def test_trust_does_not_cover_a_changed_number(file):
    manifest, arrays = parts(ll.lasso2("y ~ I(a.clip(0))", clean_frame(), lam=1), file)
    fields_of(manifest, "equation")["intercept"] = 99.0
    with refused("changed since it was saved"):
        ll.load(write_parts(file, manifest, arrays, seal=False), trusted=True)


def test_a_valid_digest_does_not_make_a_formula_trusted(file):
    manifest, arrays = parts(ll.lasso2("y ~ np.exp(a)", clean_frame(), lam=1), file)
    fields_of(manifest, "expression")["code"] = "a.cumsum()"
    with refused("could run any code", "cumsum"):
        ll.load(write_parts(file, manifest, arrays))


def doubling(records, count=30):
    records.append({"kind": "expression", "fields": {"code": "a"}})
    for _ in range(count):
        twice = {"tuple": [{"record": len(records) - 1}] * 2}
        records.append({"kind": "expression", "fields": {"code": "a", "aliases": twice}})
    return {"set": [{"record": len(records) - 1}]}


def huge_range(records, kind="Range"):
    records.append({"kind": kind, "fields": {"start": 0, "stop": 10**12, "step": 1}})
    return {"record": len(records) - 1}


def chain(records):
    for _ in range(200):
        records.append({"kind": "clock", "fields": {"zone": {"record": len(records) - 1}}})
    return {"record": len(records) - 1}


@pytest.mark.parametrize(
    ("root", "says"),
    [
        (doubling, "oversized"),
        (huge_range, "oversized"),
        (lambda records: huge_range(records, "RangeIndex"), "oversized"),
        (lambda records: {"set": huge_range(records)}, "damaged"),
        (chain, "nested"),
        (lambda records: {"record": -1}, "missing record"),
    ],
)
@pytest.mark.parametrize("seal", [False, True])
def test_a_small_file_cannot_ask_for_much_work(root, says, seal, file):
    manifest, arrays = parts(ll.lasso2("y ~ a", clean_frame(), lam=1), file)
    manifest["root"] = root(manifest["record"])
    with refused(says):
        ll.load(write_parts(file, manifest, arrays, seal), trusted=True)


@pytest.mark.parametrize(
    ("method", "count", "says"),
    [(zipfile.ZIP_DEFLATED, 10**6, "oversized"), (zipfile.ZIP_BZIP2, 1, "compression")],
)
def test_compressed_json_is_refused_before_it_is_unpacked(method, count, says, file):
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("lassolit.json", b'{"format":1,"record":[' + b"[]," * count + b"[]]}")
    with refused(says):
        ll.load(file)


def test_the_checks_know_every_stored_class():
    assert SHAPES.keys() | CONDITIONS.keys() <= CLASSES.keys()
    for cls in filter(dataclasses.is_dataclass, CLASSES.values()):
        field_types(cls)  # raises an error if an annotation cannot be evaluated
