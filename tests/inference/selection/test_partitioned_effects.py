"""pdslasso on Dask frames, and the simulated penalty there and in memory."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support.causal import causal_data
from support.commands import refused
from support.mixes import assert_close

import lassolit as ll


@pytest.fixture
def model():
    """Shuffled rows with gaps, so that every cluster and group spans the partitions."""
    _, rows, controls = causal_data(1)
    rows = rows.reset_index(drop=True)
    rows.loc[[3, 90], "x1"] = np.nan
    rows["kind"] = np.array([*"abc"])[rows["shift"]]
    rows["y"] += 2 * (rows.kind == "c")
    terms = " + ".join([*controls, "kind", "x0:x2"])
    return rows, {"y": "y", "d": ["d1", "d2"], "controls": terms}


def assert_as_in_memory(rows, **options):
    expected = ll.pdslasso(rows, **options)
    found = ll.pdslasso(dd.from_pandas(rows, npartitions=2), **options)
    assert found.selected_controls == expected.selected_controls != []
    assert_close(found.estimates, expected.estimates)
    assert_close(found.covariance(), expected.covariance())
    assert_close(*([step.lam for step in fit.steps.values()] for fit in (found, expected)))
    assert (found.n_clusters, found.dropped) == (expected.n_clusters, expected.dropped)


@pytest.mark.parametrize(
    "options",
    [
        {"fe": "id", "partial": "x9", "xdependent": True, "seed": 1},
        {"robust": True, "fe": "id", "weights": "w", "pnotpen": "x8", "aset": "x9"},
        {"robust": True, "noconstant": True, "xdependent": True, "seed": 1},
        {"cluster": "id", "sqrt": True, "xdependent": True, "seed": 1, "numsim": 500},
    ],
    ids=str,
)
def test_partitions_give_the_result_in_memory(model, options):
    rows, roles = model
    with dask.config.set(scheduler="synchronous"):
        assert_as_in_memory(rows, **roles, **options)


def test_on_a_local_cluster(model):
    rows, roles = model
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster,
        Client(cluster),
    ):
        assert_as_in_memory(rows, **roles, cluster="id", fe="id", xdependent=True, seed=1)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_treatment_made_of_controls_is_unidentified(model, dtype):
    rows, _ = model
    rows = rows[["y", "x0", "x2"]].assign(d=rows.x0 - rows.x2).astype(dtype)
    with pytest.warns(ll.LassolitWarning, match="unidentified"):
        fit = ll.pdslasso(dd.from_pandas(rows, npartitions=2), y="y", d="d", controls=".")
    assert fit.estimates.isna().all(axis=None)


@pytest.mark.parametrize(
    ("command", "options", "name"),
    [
        ("pdslasso", {"cluster": ["id", "t"]}, "cluster"),
        ("pdslasso", {"bw": 2}, "bw"),
        ("pdslasso", {"controls": "L(x0)"}, "L"),
        ("ddml", {}, "ddml"),
    ],
)
def test_what_partitions_cannot_serve_is_refused_by_name(model, command, options, name):
    rows, roles = model
    with refused(name, "Dask"):
        getattr(ll, command)(dd.from_pandas(rows, npartitions=2), **roles | options)


@pytest.mark.parametrize("errors", [{}, {"robust": True}, {"cluster": "id"}], ids=str)
def test_each_simulated_step_is_the_rlasso_with_that_seed(errors):
    _, rows, controls = causal_data(2)
    options = errors | {"xdependent": True, "numsim": 1000, "seed": 3}
    fit = ll.pdslasso(rows, y="y", d="d1", controls=controls, **options)
    for name, step in fit.steps.items():
        alone = ll.rlasso(f"{name} ~ {' + '.join(controls)}", rows, **options)
        assert "X-dependent" in repr(step)
        assert_close(step.lambda0, alone.lambda0)
        pd.testing.assert_series_equal(step.coef, alone.coef)
