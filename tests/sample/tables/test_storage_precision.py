"""Every kind of table tells in what precision its columns were stored."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from support.commands import (
    assert_same,
    call,
    clean_arrays,
    clean_frame,
    formula_commands,
    recorded_warnings,
    refused,
)

import lassolit as ll


@pytest.fixture
def data():
    """`total` is 1000 + a + b. `large` is whole, and varies by less than float32's rounding."""
    frame = clean_frame()
    frame = frame.assign(total=1000 + frame["a"] + frame["b"], large=8e6 + (frame["d"] > 0))
    return frame[["a", "b", "total", "large", "y"]].astype("float32")


def coefficients(first, second, partial):
    with dask.config.set(scheduler="synchronous"):
        return ll.lasso2(first, second, partial=partial, lam=1e-3).coef.to_numpy()


def assert_rounding_is_not_fitted(found, data):
    exact = data.astype(float)
    expected = coefficients("y ~ a + b + large", exact, ["a", "b"])
    assert found[2] == 0
    np.testing.assert_allclose(np.delete(found, 2), expected, rtol=1e-6)
    assert expected[2] != 0


TABLES = {
    "pandas": lambda data: data,
    "one column": lambda data: data.astype(float).astype({"total": "float32"}),
    "nullable": lambda data: data.astype("Float32"),
    "Arrow-backed": lambda data: data.astype("float32[pyarrow]"),
    "sparse columns": lambda data: data.astype(pd.SparseDtype("float32", 0)),
    "big-endian": lambda data: data.astype(">f4"),
    "polars": pl.from_pandas,
    "Arrow": pa.Table.from_pandas,
    "Dask": lambda data: dd.from_pandas(data, 3),
}


@pytest.mark.parametrize("kind", TABLES)
def test_rounding_is_not_fitted_in_any_table(kind, data):
    assert_rounding_is_not_fitted(coefficients("y ~ .", TABLES[kind](data), ["a", "b"]), data)


@pytest.mark.parametrize("kind", [np.asarray, np.ma.array, sparse.csr_array, sparse.coo_matrix])
def test_rounding_is_not_fitted_in_any_array(kind, data):
    X = kind(data.drop(columns="y").to_numpy())
    assert_rounding_is_not_fitted(coefficients(X, data["y"].to_numpy(), ["x0", "x1"]), data)


@pytest.mark.parametrize("convert", [np.asarray, pd.Series, pl.Series])
def test_an_outcome_that_varies_only_by_rounding(convert):
    X, _ = clean_arrays()
    y = np.full(len(X), 0.1, dtype="float32")
    y[::2] = np.nextafter(y[0], 1)
    with refused("constant"):
        ll.lasso2(X, convert(y))


@formula_commands
@pytest.mark.parametrize("dtype", ["float16", "float32"])
def test_a_short_outcome_is_quiet_and_checked(command, dtype):
    X, y = clean_arrays()
    y = y.astype(dtype)
    with recorded_warnings():
        result = call(command, X, y)
    assert_same(result, call(command, X, y.astype(float)))
    y[3] = np.inf
    with refused("'y'", "infinite"):
        call(command, X, y)
