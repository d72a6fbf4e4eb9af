"""The footer names the columns that cost rows, and a warning tells when most rows are lost."""

import dask
import dask.dataframe as dd
import numpy as np
import polars as pl
import pytest
from scipy import sparse
from support.commands import call, clean_arrays, clean_frame, every_command, recorded_warnings, run


def with_gaps(**counts):
    data = clean_frame()
    return data.assign(**{name: data[name].mask(data.index < n) for name, n in counts.items()})


def footer_and_warning(fit):
    with recorded_warnings() as messages, dask.config.set(scheduler="synchronous"):
        footer = " ".join(repr(fit()).split()).partition("KKT")[0]
    return footer, " ".join(message for message in messages if "complete" in message)


@every_command
@pytest.mark.parametrize("lost", [60, 61])
def test_the_warning_comes_when_over_half_are_lost(command, lost):
    data = with_gaps(e=5, f=lost, w=20)
    footer, warning = footer_and_warning(lambda: run(command, data, weights="w"))
    worst = f"'f' ({lost}), 'w' (20), 'e' (5)"
    assert worst in footer
    if lost > 60:
        assert "59 of 120" in warning
        assert worst in warning
    else:
        assert warning == ""


@pytest.mark.parametrize("convert", [pl.from_pandas, lambda data: dd.from_pandas(data, 5)])
def test_other_tables_count_alike(convert):
    data = with_gaps(colour=80, y=3, unit=30)
    options = {"terms": ["colour"], "fe": "unit"}
    expected = footer_and_warning(lambda: run("rlasso", data, **options))
    assert "'colour' (80), 'unit' (30), 'y' (3)" in expected[1]
    assert footer_and_warning(lambda: run("rlasso", convert(data), **options)) == expected


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_the_columns_of_an_array_are_named(kind):
    X, y = clean_arrays()
    X[:40, 6] = X[:2, 1] = np.nan
    footer, warning = footer_and_warning(lambda: call("rlasso", kind(X), y))
    assert "'x6' (40), 'x1' (2)" in footer
    assert "'x6' (40)" in warning


def test_zero_weights_are_not_a_loss():
    data = with_gaps().assign(w=np.arange(120) >= 90)
    footer, warning = footer_and_warning(lambda: run("rlasso", data, weights="w"))
    assert "Missing" not in footer
    assert warning == ""
