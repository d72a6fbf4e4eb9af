"""Dask frames from files, and what a pickle or a saved result keeps of a Dask frame."""

import pickle
import shutil
import zipfile

import dask
import dask.dataframe as dd
import fsspec
import numpy as np
import pandas as pd
import pytest
from fsspec.implementations.memory import MemoryFileSystem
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


TOKEN = "MADE-UP-TOKEN"


@pytest.mark.parametrize(
    ("command", "reading"),
    [
        ("rlasso", {"storage_options": {"token": TOKEN}}),
        ("cvlasso", {"storage_options": {"client_kwargs": [TOKEN]}, "calculate_divisions": True}),
        ("pdslasso", {"open_file_options": {"token": TOKEN}}),
        ("rlasso", {"filesystem": "arrow"}),
    ],
)
def test_a_pickle_of_a_fit_on_parquet_holds_only_the_paths(command, reading, tmp_path):
    data = clean_frame()
    dd.from_pandas(data, 2).to_parquet(tmp_path / "data")
    lazy = dd.read_parquet(tmp_path / "data", **reading)
    result = run(command, lazy[(lazy["t"] > 1) & (lazy["w"] < 1.9)])
    stored = pickle.dumps(result)
    assert TOKEN.encode() not in stored
    rows = sum(value.tobytes() in stored for value in data["y"].to_numpy())
    assert rows <= (10 if command == "cvlasso" else 1)  # cross-products are taken about one row
    assert TOKEN not in f"{result} {result.options} {result._repr_html_()}"
    copy = pickle.loads(pickle.dumps(pickle.loads(stored)))
    if command == "cvlasso":
        pd.testing.assert_series_equal(copy.folds.compute(), result.folds.compute())
    else:
        assert_same(explored(copy), explored(result))
    copy.save(tmp_path / "fit.zip", data=True)
    with zipfile.ZipFile(tmp_path / "fit.zip") as archive:
        assert not any(TOKEN.encode() in archive.read(name) for name in archive.namelist())


def test_a_pickle_with_the_module_names_of_version_0_2_opens(tmp_path):
    fit = run("rlasso", lazy_frame("parquet", tmp_path), terms=["C(colour)"])
    stored = pickle.dumps(fit, protocol=0)  # as text, so that the names can be replaced
    for today, then in {
        b"formulas.codings": b"codings",
        b"dask.encoded_partitions": b"encoded_partitions",
        b"formulas.encoding": b"encoding",
        b"formulas.parsing": b"formula",
        b"dask.map_reduce": b"passes",
        b"subterms": b"pieces",
    }.items():
        assert today in stored
        stored = stored.replace(today, then)
    assert_same(explored(pickle.loads(stored)), explored(fit))


class LockedFiles(MemoryFileSystem):
    """Files in memory that open only with the token."""

    protocol = "locked"

    def __init__(self, token=None, **options):
        if token != TOKEN:
            raise PermissionError("no token")
        super().__init__(**options)

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.removeprefix("locked://"))


@pytest.fixture
def locked():
    fsspec.register_implementation("locked", LockedFiles, clobber=True)
    dd.from_pandas(clean_frame(), 2).to_parquet("locked://data", storage_options={"token": TOKEN})
    yield "locked://data"
    MemoryFileSystem().rm("/data", recursive=True)


def test_an_unpickled_fit_needs_credentials_from_its_own_environment(locked, monkeypatch):
    fit = run("rlasso", dd.read_parquet(locked, storage_options={"token": TOKEN}))
    copy = pickle.loads(pickle.dumps(fit))
    assert_same(copy, fit)
    with refused("storage_options", "environment"):
        explored(copy)
    monkeypatch.setitem(fsspec.config.conf, "locked", {"token": TOKEN})
    assert_same(explored(copy), explored(fit))
    assert TOKEN.encode() not in pickle.dumps(run("rlasso", dd.read_parquet(locked)))


def test_a_file_system_object_is_not_pickled(locked):
    fit = run("rlasso", dd.read_parquet("/data", filesystem=LockedFiles(token=TOKEN)))
    stored = pickle.dumps(fit)
    assert TOKEN.encode() not in stored
    with refused("credentials"):
        explored(pickle.loads(stored))


def test_a_password_in_a_url_is_not_pickled(locked):
    url = f"locked://user:{TOKEN}@files/data"
    dd.from_pandas(clean_frame(), 2).to_parquet(url, storage_options={"token": TOKEN})
    cv = run("cvlasso", dd.read_parquet(url, storage_options={"token": TOKEN}))
    assert TOKEN.encode() not in pickle.dumps(cv)
    LockedFiles(token=TOKEN).rm(url, recursive=True)


def test_a_result_can_be_pickled_after_its_files_are_gone(tmp_path):
    cv = run("cvlasso", lazy_frame("csv", tmp_path / "data"))
    shutil.rmtree(tmp_path / "data")
    copy = copied(cv, "pickle", tmp_path)
    assert_same(copy, cv)
    with refused("no longer be read"):
        _ = copy.folds
