"""polars frames and Arrow tables give the result that pandas gives."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    chosen,
    clean_frame,
    every_command,
    formula_commands,
    predicting_commands,
    refused,
    run,
)

FORMS = {
    "polars": lambda frame: frame,
    "arrow": lambda frame: frame.to_arrow(),
    "arrow in chunks": lambda frame: pa.concat_tables(
        [frame[:50].to_arrow(), frame[50:].to_arrow()]
    ),
    "arrow batch": lambda frame: frame.rechunk().to_arrow().to_batches()[0],
}
every_form = pytest.mark.parametrize("form", FORMS)
RICH = {"terms": ["colour", "L(e)"], "fe": "unit", "weights": "w", "time": "t", "panel": "unit"}


@pytest.fixture
def data():
    """A frame with a gap in every kind of column, whose first colour is not the lowest."""
    data = clean_frame().sort_values("colour", ascending=False, kind="stable", ignore_index=True)
    for row, column in enumerate(["y", "a", "w", "unit", "t", "colour", "fold"], 1):
        data[column] = data[column].mask(data.index == 7 * row)
    return data


@pytest.fixture
def frame(data):
    return pl.from_pandas(data).with_columns(pl.col("unit", "t", "fold").cast(pl.Int32))


@every_command
@every_form
def test_nulls_are_missing_values(command, form, data, frame):
    result, expected = run(command, FORMS[form](frame), **RICH), run(command, data, **RICH)
    assert_same(result, expected)
    assert result.dropped == expected.dropped


@every_command
@pytest.mark.parametrize("form", ["polars", "arrow"])
@pytest.mark.parametrize(
    "dtype", [pl.Categorical, pl.Enum(["blue", "green", "pink", "red"])], ids=["plain", "enum"]
)
def test_categoricals(command, form, dtype, data, frame):
    result = run(command, FORMS[form](frame.cast({"colour": dtype})), terms=["colour"])
    assert_same(result, run(command, data, terms=["colour"]))


def test_an_enum_keeps_its_own_base_level(data, frame):
    order = ["red", "blue", "green"]
    result = run("rlasso", frame.cast({"colour": pl.Enum(order)}), terms=["colour"])
    assert_same(
        result, run("rlasso", data.astype({"colour": pd.CategoricalDtype(order)}), terms=["colour"])
    )


@every_form
@pytest.mark.parametrize(
    "dtype", [pl.Boolean, pl.UInt8, pl.Int64, pl.Float32, pl.Decimal(10, 2)], ids=str
)
def test_numeric_types_with_nulls(form, dtype, frame):
    frame = frame.with_columns((pl.col("a") > 0).cast(pl.Float64))
    assert_same(
        run("rlasso", FORMS[form](frame.cast({"a": dtype}))), run("rlasso", frame.to_pandas())
    )


@every_form
def test_nan_is_missing_as_null_is(form, data, frame):
    with_nan = frame.with_columns(pl.col("y", "a", "w", "unit").cast(pl.Float64).fill_null(np.nan))
    assert_same(run("rlasso", FORMS[form](with_nan), **RICH), run("rlasso", data, **RICH))


@every_form
def test_long_identifiers_with_a_null_stay_distinct(form, data, frame):
    long = frame.with_columns(pl.col("unit").cast(pl.Int64) + 2**60)
    assert_same(run("rlasso", FORMS[form](long), fe="unit"), run("rlasso", data, fe="unit"))


@every_form
@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ms"), pl.Datetime("us", "UTC")], ids=str)
def test_dates_serve_as_time(form, dtype, data, frame):
    dated = frame.with_columns(t=pl.date(2020, pl.col("t"), 1).cast(dtype))
    assert_same(run("lasso2", FORMS[form](dated), **RICH), run("lasso2", data, **RICH))


@formula_commands
@pytest.mark.parametrize("form", ["polars", "arrow"])
def test_x_y_and_options_as_columns(command, form, data, frame):
    table, X = FORMS[form](frame), FORMS[form](frame.select(PREDICTORS))
    result = call(command, X, table["y"], weights=table["w"], fe=table["unit"])
    assert_same(result, run(command, data, weights="w", fe="unit"))


def test_a_dot_leaves_out_a_column_passed_as_values(data, frame):
    columns = ["y", *PREDICTORS, "w"]
    result = call("lasso2", "y ~ .", frame[columns], weights=frame["w"])
    assert_same(result, call("lasso2", "y ~ .", data[columns], weights=data["w"]))


def test_a_polars_column_is_matched_to_a_pandas_frame_by_position(data, frame):
    result = call("rlasso", data[PREDICTORS].set_axis(data.index + 100), frame["y"])
    assert_same(result, run("rlasso", data))


def test_folds_repeat_the_call(frame):
    cv = run("cvlasso", frame)
    assert_same(run("cvlasso", frame, foldvar=cv.folds), cv)


@predicting_commands
@every_form
def test_prediction_across_libraries(command, form, data, frame):
    table, expected = (
        FORMS[form](frame.cast({"colour": pl.Categorical})),
        chosen(run(command, data, **RICH)),
    )
    for fit, new in (expected, table), (chosen(run(command, table, **RICH)), data):
        for kind in "xb", "e":
            np.testing.assert_allclose(
                fit.predict(new, kind), expected.predict(data, kind), atol=1e-10
            )


@every_form
@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (pl.col("e").cast(pl.String), "numbers as text"),
        (pl.lit(np.inf), "infinite"),
        (pl.concat_list("e", "f"), "(?i)list|array"),
        (pl.struct("e", "f"), "(?i)convert"),
        (pl.lit(None), "no complete row"),
    ],
    ids=["text", "infinite", "list", "struct", "null"],
)
def test_an_unusable_column_is_refused_only_if_used(form, column, cause, data, frame):
    table = FORMS[form](frame.with_columns(odd=column))
    assert_same(run("rlasso", table), run("rlasso", data))
    with refused("'odd'", cause):
        run("rlasso", table, [*PREDICTORS, "odd"])


def test_an_arrow_table_with_duplicate_names_is_refused(frame):
    table = frame.to_arrow()
    with refused("'a'", "Duplicate"):
        run("rlasso", table.append_column("a", table["b"]))


@every_command
def test_a_lazy_frame_is_refused_with_the_remedy(command, frame):
    with refused("collect"):
        run(command, frame.lazy())


def test_importing_lassolit_loads_no_extra():
    """pandas itself imports pyarrow where it finds it."""
    code = "import sys, lassolit; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"polars", "narwhals", "dask", "distributed", "sklearn"} & set(loaded)


def test_a_missing_extra_says_what_to_install(frame, monkeypatch):
    monkeypatch.setitem(sys.modules, "narwhals", None)
    with pytest.raises(ImportError, match="'polars' extra"):
        run("rlasso", frame)


def test_a_type_that_arrow_lacks_is_named():
    with refused("'huge'", "Cast or drop"):
        run("lasso2", pl.from_pandas(clean_frame()).with_columns(huge=pl.lit(1, pl.Int128)))
