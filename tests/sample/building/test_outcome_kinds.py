"""The sample of a binary or count outcome, with offsets and held-out rows."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from support.commands import clean_frame, refused

from lassolit.options.records import SampleOptions
from lassolit.sample.building.sample import build_sample
from lassolit.sample.opening import open_sample


@pytest.fixture
def data():
    frame = clean_frame()
    return frame.assign(y=frame["y"].abs().round(), event=frame["y"] > 1)


def sample_of(formula, data, outcome, **options):
    return open_sample(formula, data, SampleOptions(**options), outcome=outcome)


@pytest.mark.parametrize(
    ("classes", "dtype"),
    [
        ((0, 1), "int8"),
        ((1, 2), "Int64"),
        ((-0.5, 0.5), "float32"),
        ((False, True), "bool"),
        ((False, True), "object"),
        (("no", "yes"), "string"),
        (("0", "1"), "object"),
        (("well", "ill"), pd.CategoricalDtype(["unasked", "well", "ill"], ordered=True)),
    ],
    ids=str,
)
def test_the_later_class_is_the_event(classes, dtype, data):
    y = data["event"].map(dict(zip([False, True], classes, strict=True))).astype(dtype)
    calls = [("y ~ a", data.assign(y=y)), (data[["a"]], y)]
    if not isinstance(dtype, pd.CategoricalDtype):
        calls += [(data[["a"]].to_numpy(), y.to_numpy()), (data[["a"]], pl.Series(y.tolist()))]
    for first, second in calls:
        sample = sample_of(first, second, "binary")
        assert repr(sample.schema.classes) == repr(classes)
        np.testing.assert_array_equal(sample.rows.y, data["event"])


def test_classes_are_those_of_the_rows_fitted(data):
    data["answer"] = np.where(data["event"], "yes", "no")
    data.loc[:1, "answer"] = ["refused", ""]
    with refused("'answer'", "two values", "3", "'refused'"):
        sample_of("answer ~ a", data, "binary")
    data.loc[0, "a"] = np.nan
    sample = sample_of("answer ~ a", data, "binary")
    assert sample.schema.dropped == {"missing outcome": 1, "missing predictor": 1}
    np.testing.assert_array_equal(sample.rows.y, data["event"][2:])
    with refused("'event'", "has 1", "True"):
        sample_of("event ~ a", data[data["event"]], "binary")


def test_an_expression_as_the_binary_outcome(data):
    np.testing.assert_array_equal(sample_of("I(y > 2) ~ a", data, "binary").rows.y, data["y"] > 2)


def test_offsets_and_exposures_leave_the_dot_and_drop_their_gaps(data):
    data = data[["y", "a", "w"]].assign(w=data["w"].mask(data.index == 0))
    for option, expected in [("offset", data["w"][1:]), ("exposure", np.log(data["w"][1:]))]:
        sample = sample_of("y ~ .", data, "count", **{option: "w"})
        assert list(sample.schema.names) == ["a"]
        assert sample.schema.dropped == {f"missing {option}": 1}
        np.testing.assert_array_equal(sample.rows.offset, expected)


@pytest.mark.parametrize(
    ("changes", "options", "patterns"),
    [
        ({"y": -1.0}, {}, ["'y'", "negative"]),
        ({"y": 0}, {}, ["'y'", "zero in every row"]),
        ({"w": 0}, {"exposure": "w"}, ["'w'", "zero or negative"]),
        ({}, {"exposure": "w", "offset": "e"}, ["offset", "exposure"]),
        ({}, {"holdout": "fold"}, ["holdout", "'fold'", "0 or 1"]),
        ({"w": 1}, {"holdout": "w"}, ["holdout", "120 of the 120"]),
        ({"w": 0}, {"holdout": "w"}, ["holdout", "0 of the 120"]),
        ({}, {"holdout": np.arange(120) < 10, "fe": "unit"}, ["holdout", "scored"]),
    ],
)
def test_what_a_count_model_refuses(changes, options, patterns, data):
    with refused(*patterns):
        sample_of("y ~ a", data.assign(**changes), "count", **options)


def test_groups_of_zeros_are_dropped(data):
    data.loc[(data["unit"] == 3) | (data["t"] == 2), "y"] = 0
    sample = sample_of("y ~ a", data, "count", fe=["unit", "t"])
    assert sample.schema.dropped == {"in all-zero groups": 10 + 12 - 1}
    assert sample.rows.n_groups == (11, 9)
    np.testing.assert_array_equal(sample.rows.y, data["y"][(data["unit"] != 3) & (data["t"] != 2)])


def test_held_out_rows_are_encoded_as_new_data(data):
    held = (data["t"] > 7) | (data["unit"] == 0)
    data.loc[19, "colour"] = "amber"
    data.loc[29, "e"] = np.nan
    options = {"holdout": held, "fe": "unit", "weights": "w", "offset": "f"}
    sample = sample_of("y ~ center(e) + colour", data, "count", **options)
    assert sample.schema.n == (~held).sum()
    assert sample.schema.dropped == {"missing predictor": 1}
    assert "11 held-out" in sample.schema.notes[-1]  # the ten of unit 0, and the amber one
    scored = data[held & (data["unit"] > 0)].drop(index=[19, 29])
    centred = scored["e"] - data["e"][~held].mean()
    expected = np.column_stack([centred, scored["colour"] == "green", scored["colour"] == "red"])
    rows = sample.held_out
    np.testing.assert_allclose(rows.X, expected, atol=1e-14)
    found = np.column_stack([rows.y, rows.weights, rows.offset, rows.groups[0] + 1])
    np.testing.assert_array_equal(found, scored[["y", "w", "f", "unit"]])


def test_several_sets_of_folds(data):
    data = data[["y", "a", "fold"]].assign(again=(data["t"] % 2).mask(data.index == 0))
    options = SampleOptions(foldvar=["fold", "again"])
    sample = build_sample("y ~ .", data, options, several_folds=True)
    assert list(sample.schema.names) == ["a"]
    np.testing.assert_array_equal(sample.fold_sets[1].codes, data["again"][1:])
    with refused("foldvar", "too many"):
        build_sample("y ~ .", data, options)


@pytest.mark.parametrize("outcome", ["binary", "count"])
def test_dask_is_refused_by_name(outcome, data):
    with refused("Dask", "compute"):
        sample_of("event ~ a", dd.from_pandas(data, 2), outcome)
