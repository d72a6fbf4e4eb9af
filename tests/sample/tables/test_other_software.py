"""Stata and SAS files as pandas reads them, foreign byte orders, and labels' letter case."""

import io

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support.commands import (
    assert_same,
    clean_frame,
    every_command,
    recorded_warnings,
    refused,
    run,
    taking,
)

import lassolit as ll

SAS_ZERO = 5.397605346934028e-79
COLUMN_OF = {"fe": "unit", "cluster": "unit", "foldvar": "fold", "panel": "unit"}


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def data():
    return clean_frame().assign(age=np.arange(120) % 40 + 51)


def through_stata(data, labels=None, **options):
    file = io.BytesIO()
    data.to_stata(file, write_index=False, value_labels=labels)
    return pd.read_stata(io.BytesIO(file.getvalue()), **options)


def warnings_of(command, data, **options):
    with recorded_warnings() as messages:
        run(command, data, **options)
    return " ".join(messages)


@every_command
def test_one_value_label_is_pointed_out(command, data):
    labelled = through_stata(data, {"age": {90: "90 and over"}})
    said = warnings_of(command, labelled, terms=["age"])
    assert all(part in said for part in ["'age'", "90 and over", "convert_categoricals=False"])
    assert "'age'" not in warnings_of(command, labelled, terms=["C(age)"])


def test_a_lag_of_a_labelled_number(data):
    labelled = through_stata(data, {"age": {90: "90 and over"}})
    assert "90 and over" in warnings_of("rlasso", labelled, terms=["L(age)"])
    assert warnings_of("rlasso", labelled, terms=["C(L(age))"]) == ""


@pytest.mark.parametrize("convert", [pd.DataFrame, lambda data: dd.from_pandas(data, 4)])
def test_identifiers_too_long_for_float32(convert, data):
    for start, expected in [(10**7, False), (10**8, True)]:
        stored = data.assign(unit=(start + data["unit"]).astype("float32"))
        assert ("run together" in warnings_of("rlasso", convert(stored), fe="unit")) == expected


def test_a_value_label_that_no_row_has(data):
    labelled = through_stata(data, {"age": {99: "refused"}})
    assert "convert_categoricals" in warnings_of("rlasso", labelled, terms=["age"])


@pytest.mark.parametrize(
    "convert", [pl.from_pandas, pa.Table.from_pandas, lambda data: dd.from_pandas(data, 3)]
)
def test_value_labels_in_other_tables(convert, data):
    labelled = through_stata(data, {"age": {90: "90 and over"}})
    labelled["age"] = labelled["age"].cat.rename_categories(str)  # all that Arrow can hold
    assert "90 and over" in warnings_of("rlasso", convert(labelled), terms=["age"])


def test_real_categories_get_no_warning(data):
    labelled = through_stata(data, {"fold": dict(enumerate(["no", "some", "most", "all"], 1))})
    labelled["age"] = labelled["age"].astype("category")
    assert warnings_of("rlasso", labelled, terms=["fold", "age"]) == ""


def test_a_labelled_outcome_is_refused_with_the_remedy(data):
    with refused("'age'", "convert_categoricals=False"):
        run("rlasso", through_stata(data, {"age": {90: "90 and over"}}), y="age")


def test_missing_values_as_objects(data):
    data.loc[3, "e"] = np.nan
    data["unit"] = data["unit"].mask(data.index == 5)
    result = run("rlasso", through_stata(data, convert_missing=True), fe="unit")
    assert result.dropped == {"missing fixed effect": 1, "missing predictor": 1}
    assert_same(result, run("rlasso", data.drop(index=[3, 5]), fe="unit"))


@every_command
def test_a_zero_from_sas_is_no_weight(command, data):
    result = run(command, data.assign(w=data["w"].mask(data.index < 70, SAS_ZERO)), weights="w")
    assert result.dropped == {"zero weight": 70}
    assert_same(result, run(command, data[70:], weights="w"))


@pytest.mark.parametrize("convert", [pd.DataFrame, lambda data: dd.from_pandas(data, 4)])
def test_such_a_zero_after_rescaling_is_pointed_out(convert, data):
    data["w"] = data["w"].mask(data.index < 30, SAS_ZERO) / 3
    assert "5.4e-79" in warnings_of("rlasso", convert(data), weights="w")


def test_a_zero_from_sas_in_terms_and_time(data):
    data["t"] -= 1.0
    options = {"terms": ["C(t)", "I(e * (t > 0))", "L(e)"], "time": "t", "panel": "unit"}
    from_sas = data.assign(t=data["t"].replace(0, SAS_ZERO))
    assert_same(run("rlasso", from_sas, **options), run("rlasso", data, **options))
    assert "C(t)[0]" not in run("rlasso", from_sas, terms=["C(t)"]).coef
    with refused("infinite"):
        run("rlasso", from_sas, terms=["np.log(t)"])


@pytest.mark.parametrize(("command", "option"), taking(*COLUMN_OF))
def test_blank_bytes_are_missing(command, option, data):
    column = COLUMN_OF[option]
    labels = [f"g{code:02}".encode() + b" " * (row % 2) for row, code in enumerate(data[column])]
    labels[:3] = [b"", b"   ", b"."]
    result = run(command, data.assign(**{column: labels}), **{option: column})
    assert_same(result, run(command, data[3:], **{option: column}))


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas])
def test_bytes_as_a_predictor(convert, data):
    data.loc[0, "colour"] = ""
    as_bytes = data.assign(colour=[text.encode() for text in data["colour"]])
    result = run("rlasso", convert(as_bytes), terms=["colour"])
    pd.testing.assert_series_equal(result.coef, run("rlasso", data[1:], terms=["colour"]).coef)


def test_labels_in_an_array_of_bytes(data):
    labels = np.array([f"g{code}" for code in data["unit"]], dtype="S3")
    labels[0] = b""
    assert_same(run("rlasso", data, fe=labels), run("rlasso", data[1:], fe="unit"))


@every_command
@pytest.mark.parametrize("dtype", [">i4", ">f8"])
def test_a_foreign_byte_order_everywhere(command, dtype, data):
    data.loc[4, "y"] = np.nan
    swapped = data.astype(dict.fromkeys(["unit", "t", "fold", "age"], dtype))
    options = {"terms": ["C(fold)", "center(age)", "L(e)"], "time": "t", "panel": "unit"}
    expected = run(command, data, fe="unit", **options)
    assert_same(run(command, swapped, fe="unit", **options), expected)
    assert_same(run(command, data, fe=swapped["unit"].to_numpy(), **options), expected)


def test_dates_in_a_foreign_byte_order(data):
    dates = (np.datetime64("2020-01-01") + data["t"].to_numpy()).astype(">M8[s]")
    options = {"terms": ["L(e)"], "panel": "unit"}
    assert_same(
        run("rlasso", data, time=dates, **options), run("rlasso", data, time="t", **options)
    )


@every_command
def test_levels_that_differ_by_case_are_in_the_footer(command, data):
    data.loc[0, "colour"] = "Red"
    assert "'Red' and 'red'" in " ".join(repr(run(command, data, terms=["colour"])).split())


@pytest.mark.parametrize("convert", [pd.DataFrame, lambda data: dd.from_pandas(data, 4)])
def test_groups_that_differ_by_case_are_named_only_in_the_warning(convert, data):
    data.loc[0, "colour"] = "Red"
    with recorded_warnings() as messages:
        fit = run("rlasso", convert(data), fe="colour")
    assert "'Red' and 'red'" in messages[0]
    assert "by case" in " ".join(repr(fit).split())
    assert "Red" not in repr(fit)


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize(("command", "sign"), [(ll.lassologit, 1), (ll.lassopoisson, -1)])
def test_a_dummy_from_sas_separates_as_any_other(command, sign, is_sparse, data):
    data["y"] = 1.0 * (data["y"] > 1)
    data["s"] = 1.0 * ((data["e"] > 0) & (data["y"] == (sign > 0)))
    from_sas = data.assign(s=data["s"].replace(0, SAS_ZERO))
    if is_sparse:
        from_sas["a"] = from_sas["a"].astype(pd.SparseDtype(float, 0))
    fit = command("y ~ a + s", from_sas, lam=0.1)
    others = command("y ~ a", data[data["s"] == 0], lam=0.1)
    assert fit.coef_post["s"] == sign * np.inf
    assert fit.coef_post["a"] == pytest.approx(others.coef_post["a"])
    with pytest.warns(ll.LassolitWarning, match="separation"):
        means = fit.predict(from_sas, post=True)
    expected = others.predict(data, post=True).mask(data["s"] == 1, data["y"])
    np.testing.assert_allclose(means, expected, rtol=1e-7)
    assert from_sas["s"].min() == SAS_ZERO


def test_a_column_of_zeros_from_sas_is_no_constant(data):
    data["y"] += 10
    with recorded_warnings():
        fit = ll.rlasso("y ~ a + s", data.assign(s=SAS_ZERO), noconstant=True)
    assert fit.coef["s"] == 0
