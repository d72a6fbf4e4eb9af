"""Saved results: what they can do, what they hold, and what happens to a file that is not right."""

import datetime
import decimal
import io
import json
import os
import pickle
import pickletools
import re
import zipfile
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from released.cases import plain
from released.later_cases import SAVED_CASES, answers_of, answers_without_data
from released.test_released_pickles import assert_holds
from sklearn.model_selection import KFold
from support.commands import clean_frame, refused

import lassolit as ll
from lassolit.results.storage.codec import FORMAT, read_state, to_state
from lassolit.results.storage.labels import FORMS
from lassolit.state import CLASSES, TAGS


@pytest.fixture
def file(tmp_path):
    return tmp_path / "result.lassolit"


def reloaded(result, file, data=False):
    result.save(file, data=data)
    return ll.load(file)


@pytest.mark.parametrize("name", SAVED_CASES)
def test_a_saved_result_answers_as_before(name, file):
    data, make = SAVED_CASES[name]
    inputs = data()
    result = make(inputs)
    shared = reloaded(result, file)
    assert type(shared) is type(result)
    unlabelled = re.sub(r"One (cluster|row), \S+,", r"One \1", repr(result))
    assert repr(shared).split() == unlabelled.split()
    expected = plain(answers_without_data(result, inputs))
    assert_holds(plain(answers_without_data(shared, inputs)), expected)
    assert_holds(plain(answers_without_data(reloaded(shared, file, True), inputs)), expected)
    ask = answers_of(name)
    assert_holds(plain(ask(reloaded(result, file, True), inputs)), plain(ask(result, inputs)))


@pytest.mark.parametrize("name", [name for name in SAVED_CASES if "dask" not in name])
def test_a_pickle_names_no_internal_class_and_nothing_of_pandas(name):
    data, make = SAVED_CASES[name]
    operations = pickletools.genops(pickle.dumps(make(data()), protocol=2))
    named = {argument for operation, argument, _ in operations if operation.name == "GLOBAL"}
    foreign = {each for each in named if not each.startswith(("numpy", "_codecs", "__builtin__"))}
    assert foreign == {"lassolit _from_state"}


@pytest.mark.parametrize("data", [False, True])
def test_the_checks_on_loading_allow_for_partialled_columns(data, file):
    frame = clean_frame()
    for result in (
        ll.rlasso("y ~ a + b + c + d", frame, partial=["a", "b"], pnotpen="d"),
        ll.cvlasso("y ~ a + b + c + d", frame, partial=["a", "b"], notpen="d", lcount=3, seed=1),
    ):
        assert repr(reloaded(result, file, data)) == repr(result)


def test_tags_are_unique():
    assert len(CLASSES) == len(TAGS)
    assert not CLASSES.keys() & FORMS.keys()


def test_what_needs_the_data_says_so(file):
    data = clean_frame()
    path = reloaded(ll.lasso2("y ~ a + d", data, fe="unit"), file)
    folds = reloaded(ll.cvlasso("y ~ a + d", data, foldvar="unit"), file)
    rolling = reloaded(ll.cvlasso("y ~ a + d", data, rolling=True, origin=110), file)
    rigorous = reloaded(ll.rlasso("y ~ a + d", data), file)
    for ask in (
        lambda: path.at(lam=3.0),
        lambda: path.at(lam=3.0, approx=True),
        lambda: path.select().predict(data, "xbu"),
        lambda: path.select().score(data),
        lambda: folds.folds,
        lambda: folds.split_mspe,
        lambda: folds.split_path(1),
        lambda: rolling.windows,
        rigorous.explore,
    ):
        with refused("data=True"):
            ask()


# What a file holds


def confidential():
    """Records in which every label and every value can be recognised."""
    data = clean_frame()
    data["firm"] = [f"Firm{unit:02d}Secret" for unit in data["unit"]]
    data["town"] = [f"Town{k % 15:02d}Secret" for k in range(len(data))]
    data["batch"] = [f"Batch{fold}Secret" for fold in data["fold"]]
    data["t"] += 73_519_200
    data["event"] = data["y"] > data["y"].median()
    data["count"] = np.random.default_rng(0).poisson(np.exp(0.3 * data["a"]))
    data["treated"] = (data["b"] + data["f"] > 0).astype(int)
    data["unused"] = np.random.default_rng(1).normal(size=len(data))
    data["remark"] = [f"Unused{k}Remark" for k in range(len(data))]
    data.loc[5, "town"] = "town00secret"  # a label that the footer would quote
    return data.set_index(pd.Index([f"Person{k}Secret" for k in range(len(data))]))


PLAIN = "y ~ a + b + c + d + colour"
EFFECT = {"y": "y", "controls": "b + c + d"}
CONFIDENTIAL = {
    "fit": lambda data: ll.lasso2(PLAIN, data, lam=5, fe="firm", weights=data["w"]),
    "path": lambda data: ll.lasso2(PLAIN, data, fe=["firm", "town"], partial="b"),
    "values": lambda data: ll.lasso2(data[["a", "b"]], data["y"], fe=list(data["firm"])),
    "lags": lambda data: ll.lasso2("y ~ L(a) + d", data, time="t", panel="firm"),
    "cv": lambda data: ll.cvlasso(PLAIN, data, foldvar="batch", fe="firm", weights="w"),
    "cv_rows": lambda data: ll.cvlasso(PLAIN, data, nfolds=len(data), lcount=3, seed=1),
    "cv_clusters": lambda data: ll.cvlasso(PLAIN, data, cluster=data["town"], seed=1),
    "rolling": lambda data: ll.cvlasso(PLAIN, data, rolling=True, time="t", panel="firm"),
    "rigorous": lambda data: ll.rlasso(PLAIN, data, cluster="town", fe="firm", supscore=True),
    "supscore": lambda data: ll.supscore(PLAIN, data, cluster=data["town"].to_numpy()),
    "pdslasso": lambda data: ll.pdslasso(data, d="a", fe="firm", cluster="town", **EFFECT),
    "ivlasso": lambda data: ll.ivlasso(data, endog="a", instruments="e + f", fe="firm", **EFFECT),
    "ddml": lambda data: ll.ddml(data, d="a", fe="firm", cluster="firm", seed=1, **EFFECT),
    "telasso": lambda data: ll.telasso(data, d="treated", foldvar="batch", weights="w", **EFFECT),
    "logit": lambda data: ll.lassologit("event ~ a + d", data, offset=data["e"], lcount=5),
    "poisson": lambda data: ll.cvlassopoisson("count ~ a + d", data, fe="firm", exposure="w"),
    "rigorous_poisson": lambda data: ll.rlassopoisson(
        "count ~ a + d", data, fe="firm", cluster="town", holdout=data["fold"] == 1
    ),
}


def found_in(content, values):
    """The numbers that are in these bytes, in binary or as text."""
    return [
        value
        for value in values
        if np.asarray(value).tobytes() in content or repr(value)[:12].encode() in content
    ]


@pytest.mark.parametrize("name", CONFIDENTIAL)
def test_a_file_without_data_holds_no_row_and_no_group(name, file):
    data = confidential()
    CONFIDENTIAL[name](data).save(file)
    content = file.read_bytes()
    assert b"secret" not in content.lower()
    assert not found_in(content, data.select_dtypes(float).to_numpy().ravel().tolist())
    assert not found_in(content, data["t"].unique().tolist())
    with zipfile.ZipFile(file) as archive:
        shapes = [np.load(archive.open(each)).shape for each in archive.namelist()[1:]]
    assert not {len(data), 12, 15, 16} & {size for shape in shapes for size in shape}


def test_the_search_does_find_what_is_there(file):
    data = confidential()
    CONFIDENTIAL["cv"](data).save(file, data=True)
    assert b"Secret" in file.read_bytes()
    assert found_in(file.read_bytes(), data["a"].tolist())  # the origin of the moments


@pytest.mark.parametrize("name", CONFIDENTIAL)
def test_nothing_holds_an_unused_column(name, file):
    data = confidential()
    result = CONFIDENTIAL[name](data)
    result.save(file, data=True)
    for content in (file.read_bytes(), pickle.dumps(result)):
        assert b"Remark" not in content
        assert not found_in(content, data["unused"].tolist())


DATES = pd.date_range("2020-03-28", periods=3)
LABELS = {
    "text": ["b", "a", "ü"],
    "objects": pd.Series(["b", 1, 2.5], dtype=object),
    "nullable": pd.array([1, None, 3], dtype="Int64"),
    "booleans": pd.array([True, None, False]),
    "dates": DATES,
    "zoned": DATES.tz_localize("Europe/London"),
    "periods": DATES.to_period("D"),
    "days": [datetime.date(2020, 1, day) for day in (1, 2, 3)],
    "durations": DATES - DATES[0],
    "intervals": pd.cut([1, 5, 9], 3),
    "decimals": [decimal.Decimal("1.10")] * 3,
    "bytes": [b"\xff", b"a", b""],
    "tuples": [(1, "a"), (2, "b"), (DATES[0], None)],
}


@pytest.mark.parametrize("kind", LABELS)
def test_labels_of_any_kind_come_back(kind):
    column = pd.Series(LABELS[kind], name=("a", 1))
    table = column.to_frame().set_axis(pd.MultiIndex.from_arrays([DATES, list("abc")]))
    items = column.tolist()
    state = to_state([column, table, items], "with data")
    state |= json.loads(json.dumps({name: state[name] for name in ("root", "record")}))
    (same_column, same_table, same_items), _ = read_state(state)
    pd.testing.assert_series_equal(same_column, column, check_freq=False)
    pd.testing.assert_frame_equal(same_table, table, check_freq=False)
    assert list(map(str, same_items)) == list(map(str, items))


def test_a_splitter_stays_in_a_pickle_and_not_in_a_file(file):
    cv = ll.cvlasso("y ~ a + d", clean_frame(), splits=KFold(3))
    assert pickle.loads(pickle.dumps(cv)).options["splits"].n_splits == 3
    loaded = reloaded(cv, file, data=True)
    assert repr(loaded.options["splits"]) == "<not saved>"
    pd.testing.assert_frame_equal(loaded.split_path(2).coefs, cv.split_path(2).coefs)


# Failures


@pytest.mark.parametrize("failing", ["numpy.lib.format.write_array", "os.fsync", "os.replace"])
@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_a_failed_save_leaves_the_earlier_file_whole(failing, error, file):
    ll.lasso2("y ~ a", clean_frame(), lam=5).save(file)
    before = file.read_bytes()
    with mock.patch(failing, side_effect=error), pytest.raises(error):
        ll.lasso2("y ~ b + c", clean_frame()).save(file)
    assert file.read_bytes() == before
    assert os.listdir(file.parent) == [file.name]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The bytes of a small file, and how its result prints."""
    file = tmp_path_factory.mktemp("saved") / "result"
    result = ll.cvlasso("y ~ np.exp(a) + d + colour", clean_frame(), nfolds=2, lcount=3, seed=1)
    result.save(file, data=True)
    return file.read_bytes(), repr(result)


def rewritten(content, file, change, compression=zipfile.ZIP_STORED):
    """The file, zipped again after `change` has edited its members."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["lassolit.json"] = json.loads(members["lassolit.json"])
    change(members)
    members["lassolit.json"] = json.dumps(members["lassolit.json"])
    with zipfile.ZipFile(file, "w", compression, compresslevel=1) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return file


def test_a_file_that_was_zipped_again_still_opens(saved, file):
    assert repr(ll.load(rewritten(saved[0], file, len, zipfile.ZIP_DEFLATED))) == saved[1]


def as_npy(array):
    file = io.BytesIO()
    np.save(file, array, allow_pickle=True)
    return file.getvalue()


@pytest.mark.parametrize(
    ("member", "value", "says"),
    [
        ("arrays/0.npy", as_npy(np.array([print], dtype=object)), "damaged"),
        ("arrays/0.npy", as_npy(np.zeros(1)).replace(b"(1,), }   ", b"(9999999,)}"), "damaged"),
        ("arrays/0.npy", as_npy(np.zeros(2)), "damaged"),
        ("arrays/0.npy", bytes(2**27), "oversized"),
        ("lassolit.json", {"format": FORMAT + 1}, "later version"),
    ],
    ids=["objects", "false size", "other numbers", "bomb", "later"],
)
def test_a_wrong_file_says_what_is_wrong(saved, file, member, value, says):
    rewritten(saved[0], file, lambda each: each.update({member: value}), zipfile.ZIP_DEFLATED)
    with refused(says):
        ll.load(file)


def test_foreign_and_cut_files(saved, file):
    other = io.BytesIO()
    np.savez(other, x=np.ones(2))
    for content, says in [
        (b"", "not a lassolit file"),
        (b"y,x\n1,2\n", "not a lassolit file"),
        (other.getvalue(), "not a lassolit file"),
        (pickle.dumps([1]), "pickle"),
        (saved[0][: len(saved[0]) // 2], "damaged"),
    ]:
        file.write_bytes(content)
        with refused(says):
            ll.load(file)


def test_a_formula_that_could_run_code_needs_trust(saved, file, tmp_path):
    data = clean_frame()
    fit = ll.lasso2("y ~ I(a.clip(0))", data, lam=1)
    fit.save(file)
    with refused("trusted=True", "clip"):
        ll.load(file)
    pd.testing.assert_series_equal(ll.load(file, trusted=True).predict(data), fit.predict(data))

    def plant(members):
        code = f"a.to_csv({str(tmp_path / 'written')!r})"
        for record in members["lassolit.json"]["record"]:
            if record["kind"] == "expression":
                record["fields"]["code"] = code

    with refused("trusted=True"):
        ll.load(rewritten(saved[0], file, plant))
    assert not (tmp_path / "written").exists()


def test_an_expression_cannot_hide_behind_another_kind_of_record(saved, file):
    def disguise(members):
        for record in members["lassolit.json"]["record"]:
            if record["kind"] == "expression":
                record["fields"]["code"] = "a.cumsum()"
            if record["kind"] == "schema":  # a mapping of options has any attributes at all
                values = {"dict": [list(field) for field in record["fields"].items()]}
                record.update(kind="options", fields={"values": values})

    with refused("trusted=True"):
        ll.load(rewritten(saved[0], file, disguise))


def opens_as_it_was_or_is_refused(file, printed):
    try:
        result = ll.load(file)
    except ll.InputError:
        return False
    assert repr(result) == printed
    return True


mutating = settings(
    max_examples=150,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def test_mutated_bytes(saved, file):
    opened = []

    @mutating
    @given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 8), st.binary(max_size=8))))
    def check(edits):
        content = bytearray(saved[0])
        for place, length, replacement in edits:
            start = int(place * len(content))
            content[start : start + length] = replacement
        file.write_bytes(content)
        opened.append(opens_as_it_was_or_is_refused(file, saved[1]))

    check()
    assert 0 < sum(opened) < len(opened)  # an edit may change nothing, or only a zip's padding


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["record", "array", "object", "dict", "set"]), inner)
    ),
    max_leaves=4,
)


@mutating
@given(choice=st.data(), value=JSON)
def test_mutated_fields(saved, file, choice, value):
    def mutate(members):
        manifest = members["lassolit.json"]
        places = [manifest, *manifest["record"], *(each["fields"] for each in manifest["record"])]
        place = choice.draw(st.sampled_from([each for each in places if each]))
        place[choice.draw(st.sampled_from(sorted(place)))] = value

    opens_as_it_was_or_is_refused(rewritten(saved[0], file, mutate), saved[1])


def test_a_field_outside_the_digest_may_change(saved, file):
    rewritten(saved[0], file, lambda members: members["lassolit.json"].update(data=None))
    assert opens_as_it_was_or_is_refused(file, saved[1])
