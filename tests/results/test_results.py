"""Results are immutable, pickle, and do not depend on what later happens to the data."""

import contextlib
import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    clean_arrays,
    clean_frame,
    every_command,
    predicting_commands,
    refused,
    run,
)

import lassolit as ll

RICH = {
    "terms": ["colour", "scale(w)", "L(e)"],
    "fe": "unit",
    "weights": "w",
    "time": "t",
    "panel": "unit",
}


@pytest.fixture
def data():
    return clean_frame()


def attributes(result):
    values = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: value for name, value in values.items() if not callable(value)}


def derived(result):
    """The result, and those that it computes on demand."""
    if isinstance(result, ll.Path):
        return [
            result,
            result.select("bic"),
            result.at(id=5),
            result.at(lam=7.0),
            result.at(lam=7.0, approx=True),
        ]
    if isinstance(result, ll.CrossValidation):
        return [
            result,
            result.select("lse"),
            result.split_path(2),
            result.split_path(3).at(lam=7.0),
        ]
    return [result, *getattr(result, "steps", {}).values()]


def assert_same_throughout(result, expected):
    for actual, wanted in zip(derived(result), derived(expected), strict=True):
        assert_same(actual, wanted, 1e-10)


@every_command
def test_attributes_cannot_be_set(command, data):
    for result in derived(run(command, data)):
        for name in [*attributes(result), "new"]:
            with pytest.raises(AttributeError):
                setattr(result, name, 0)
        with pytest.raises(TypeError):
            result.options["fe"] = "unit"


def spoil(value):
    """Overwrite a value in place, as far as it lets itself be."""
    with contextlib.suppress(ValueError, TypeError):
        if isinstance(value, pd.DataFrame | pd.Series):
            value.index.name = "spoilt"
            value.iloc[:] = 0
        elif isinstance(value, np.ndarray):
            value[...] = 0
        elif isinstance(value, list | dict):
            value.clear()


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (
            "lasso2",
            {"ploadings": np.ones(6), "lam": np.array([300.0, 90, 30, 9, 3]), "notpen": ["a"]},
        ),
        ("cvlasso", {"alpha": [0.5, 1], "partial": ["e"]}),
        ("cvlasso", {"rolling": True, "origin": 110}),
        ("rlasso", {"supscore": True, "seed": 1, "fe": ["unit"]}),
        ("supscore", {}),
        ("pdslasso", {"aset": ["e"]}),
        ("ivlasso", {"sscset": True}),
    ],
)
def test_editing_what_a_result_hands_out_changes_nothing(command, options, data):
    data.loc[0, "y"] = np.nan
    result, expected = (run(command, data, **copy.deepcopy(options)) for _ in range(2))
    for each in [*derived(result), *(result.supscore.values() if command == "ivlasso" else [])]:
        for value in [*attributes(each).values(), *each.options.values()]:
            spoil(value)
    assert_same_throughout(result, expected)
    assert repr(attributes(result)) == repr(attributes(expected))
    assert repr(result) == repr(expected)


@every_command
@pytest.mark.parametrize("options", [{}, RICH], ids=["plain", "rich"])
def test_results_pickle(command, options, data):
    result = run(command, data, **options)
    for restored in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert_same_throughout(restored, result)
        assert repr(attributes(restored)) == repr(attributes(result))
        assert restored._repr_html_() == result._repr_html_()


def test_splits_from_a_generator_pickle(data):
    rows = np.arange(120)
    cv = run(
        "cvlasso",
        data,
        splits=((rows[data["fold"] != k], rows[data["fold"] == k]) for k in range(1, 5)),
    )
    assert_same_throughout(pickle.loads(pickle.dumps(cv)), run("cvlasso", data, foldvar="fold"))


@every_command
@pytest.mark.parametrize("options", [{}, RICH], ids=["plain", "rich"])
def test_results_survive_edits_to_the_frame(command, options, data):
    result, expected = run(command, data, **options), run(command, clean_frame(), **options)
    for column in data:
        data.loc[:, column] = data[column].to_numpy()[::-1].copy()
    data.loc[:, "y"] = 0.0
    assert_same_throughout(result, expected)


@predicting_commands
@pytest.mark.parametrize("p", [8, 150], ids=["tall", "wide"])
@pytest.mark.parametrize("kind", ["C", "F", "sparse", "frame"])
@pytest.mark.parametrize("option", [None, "noconstant", "weights", "fe", "ols"])
def test_results_survive_edits_to_the_arrays(command, p, kind, option):
    def fitted():
        X, y = clean_arrays(p=p)
        X = (
            sparse.csc_array(X)
            if kind == "sparse"
            else np.array(X, order="C" if kind == "C" else "F")
        )
        value = {"weights": np.linspace(1, 2, 60), "fe": np.arange(60) % 5}.get(option, True)
        given = pd.DataFrame(X, copy=False) if kind == "frame" else X
        result = call(command, given, y, **({option: value} if option else {}))
        return result, [X.data if kind == "sparse" else X, y, np.asarray(value)]

    (result, inputs), (expected, _) = fitted(), fitted()
    for array in inputs:
        array[...] = 1
    assert_same_throughout(result, expected)
    assert_same_throughout(pickle.loads(pickle.dumps(result)), expected)


def test_folds_and_options_survive_edits_to_what_was_passed(data):
    folds, loadings, controls = data["fold"].to_numpy().copy(), np.ones(5), ["e"]
    cv = run("cvlasso", data, foldvar=folds, ploadings=loadings, partial=controls)
    folds[:], loadings[:], controls[:], data.index.name = 0, 9, ["a"], "renamed"
    assert_same_throughout(
        cv, run("cvlasso", data, foldvar="fold", ploadings=np.ones(5), partial="e")
    )
    assert cv.folds.tolist() == data["fold"].tolist()
    assert cv.folds.index.name is None
    assert list(cv.options["partial"]) == ["e"]
    assert list(cv.options["ploadings"]) == [1] * 5


@pytest.mark.parametrize("command", ["cvlasso", "rlasso", "supscore"])
def test_the_recorded_seed_repeats_the_call(command, data):
    options = {"xdependent": True, "numsim": 200} if command == "rlasso" else {}
    first = getattr(ll, command)("y ~ e + f", data, **options)
    again = getattr(ll, command)("y ~ e + f", data, seed=first.options["seed"], **options)
    assert_same(again, first, 0)
    assert repr(again) == repr(first)


def test_folds_line_up_with_the_data_and_repeat_the_call(data):
    data = data.assign(a=data["a"].mask(data.index % 10 == 0)).set_axis(np.arange(120) % 7)
    cv = run("cvlasso", data)
    assert cv.folds.isna().equals(data["a"].isna())
    assert_same(run("cvlasso", data, foldvar=cv.folds), cv)


def test_compare_lists_what_any_fit_selected(data):
    fits = {"few": run("lasso2", data, lam=250), "rigorous": run("rlasso", data)}
    table = ll.compare(fits)
    assert list(table.index) == [
        name for name in PREDICTORS if any(name in fit.selected for fit in fits.values())
    ]
    assert table["few"].tolist() == fits["few"].coef[table.index].tolist()
    with refused("'path'", "select"):
        ll.compare({"path": run("lasso2", data)})


@pytest.mark.parametrize(
    ("command", "ask", "cause"),
    [
        ("lasso2", lambda path: path.select("cv"), "ebic"),
        ("lasso2", lambda path: path.at(), "lam or id"),
        ("lasso2", lambda path: path.at(id=0), "id"),
        ("lasso2", lambda path: path.at(id=999), "id"),
        ("lasso2", lambda path: path.at(lam=1e9, approx=True), "outside"),
        ("cvlasso", lambda cv: cv.select("min"), "lopt"),
        ("cvlasso", lambda cv: cv.split_path(11), "10"),
    ],
)
def test_a_bad_request_of_a_result_is_refused(command, ask, cause, data):
    result = run(command, data)
    with refused(cause):
        ask(result)
