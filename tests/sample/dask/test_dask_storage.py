"""Dask frames from files, and what a pickle or a saved result keeps of a Dask frame."""

import pickle
import shutil

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support.commands import PREDICTORS, assert_same, call, chosen, clean_frame, refused, run

import lassolit as ll
from lassolit.sample.dask import encoded_partitions

SECRET = 123456.789


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.mark.parametrize("command", ["lasso2", "cvlasso", "rlasso"])
@pytest.mark.parametrize("formula", ["y ~ .", "y ~ . - c", "y ~ b + a + colour:e"])
def test_files_with_their_columns_in_different_orders(command, formula, tmp_path):
    data = clean_frame()[["y", *PREDICTORS, "colour", "w", "fold"]]
    for number, start in enumerate([0, 40, 80]):
        part = data[start : start + 40].sample(frac=1, axis=1, random_state=number)
        part.to_csv(tmp_path / f"{number}.csv", index=False)
    lazy = dd.read_csv(tmp_path / "*.csv")
    data = data[list(lazy.columns)]
    options = {"weights": "w"} | ({"foldvar": "fold"} if command == "cvlasso" else {})
    result = call(command, formula, lazy, **options)
    assert_same(result, call(command, formula, data, **options))
    np.testing.assert_allclose(chosen(result).predict(lazy).compute(), chosen(result).predict(data))


def test_sparse_columns_in_partitions():
    data = clean_frame()[["y", "a", "unit"]]
    lazy = dd.from_pandas(pd.get_dummies(data, columns=["unit"], sparse=True, drop_first=True), 3)
    expected = call("rlasso", "y ~ a + C(unit)", data, robust=True)
    assert_same(call("rlasso", "y ~ .", lazy, robust=True), expected)


def lazy_frame(kind, folder):
    """A frame with an unused column of names, and one of secret numbers that comes last."""
    data = clean_frame().assign(name=[f"patient{row}" for row in range(120)], secret=SECRET)
    data.loc[5, "b"] = np.nan
    data["y"] = data["y"].round()  # ties make the folds depend on the other columns
    lazy = dd.from_pandas(data, 3)
    if kind == "csv":
        lazy.to_csv(folder / "*.csv", index=False)
        return dd.read_csv(folder / "*.csv")
    if kind == "parquet":
        lazy.to_parquet(folder)
        return dd.read_parquet(folder)
    return lazy.persist() if kind == "persisted" else lazy


def copied(result, how, folder):
    """The result after a round trip, which must not have stored the unused columns."""
    if how == "save":
        result.save(folder / "result.zip", data=True)
        result = ll.load(folder / "result.zip")
    stored = pickle.dumps(result)
    for secret in (
        b"patient",
        b"123456.789",
        *(np.array(SECRET, t).tobytes() for t in ("<d", ">d")),
    ):
        assert secret not in stored
    return pickle.loads(stored)


def explored(fit):
    """What the explorer shows for other errors and more slack, which takes passes over the rows."""
    return fit._refitter.refit(fit, "robust", c=1.5)[0]


every_frame = pytest.mark.parametrize("kind", ["pandas", "persisted", "csv", "parquet"])
either_way = pytest.mark.parametrize("how", ["pickle", "save"])


@every_frame
@either_way
def test_the_folds_outlive_storage(kind, how, tmp_path):
    cv = run("cvlasso", lazy_frame(kind, tmp_path / "data"), nfolds=3, fe="unit")
    folds = copied(cv, how, tmp_path).folds
    assert isinstance(folds, dd.Series)
    assert folds.divisions == cv.folds.divisions
    pd.testing.assert_series_equal(folds.compute(), cv.folds.compute())


@every_frame
@either_way
def test_the_rigorous_explorer_outlives_storage(kind, how, tmp_path):
    fit = run("rlasso", lazy_frame(kind, tmp_path / "data"), cluster="unit", terms=["colour"])
    assert_same(explored(copied(fit, how, tmp_path)), explored(fit))


def test_a_large_frame_is_not_gathered(tmp_path, monkeypatch):
    monkeypatch.setattr(encoded_partitions, "_MOST_GATHERED", 200)
    reads = []
    lazy = lazy_frame("pandas", tmp_path)
    lazy = lazy.map_partitions(lambda part: reads.append(1) or part, meta=lazy._meta)
    cv = run("cvlasso", lazy)
    fit = run("rlasso", lazy, robust=True)
    reads.clear()
    cv_copy = copied(cv, "pickle", tmp_path)
    fit_copy = copied(fit, "pickle", tmp_path)
    assert reads == []
    assert_same(cv_copy, cv)
    assert_same(fit_copy, fit)
    with refused("folds", "Dask", "too many"):
        _ = cv_copy.folds
    with refused("rows", "Dask", "too many"):
        explored(fit_copy)


def test_a_result_can_be_pickled_after_its_files_are_gone(tmp_path):
    cv = run("cvlasso", lazy_frame("csv", tmp_path / "data"))
    shutil.rmtree(tmp_path / "data")
    copy = copied(cv, "pickle", tmp_path)
    assert_same(copy, cv)
    with refused("no longer be read"):
        _ = copy.folds
