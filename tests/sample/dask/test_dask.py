"""A Dask DataFrame gives the in-memory result, without its rows being gathered."""

import os
import pickle
from collections import Counter

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    chosen,
    clean_frame,
    formula_commands,
    predicting_commands,
    refused,
    run,
)

EDGES = [
    0,
    0,
    7,
    8,
    45,
    45,
    90,
    133,
    200,
    200,
]  # empty partitions, one of one row, and cuts within units


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture(scope="module")
def cluster():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",  # any free port
        "scheduler_kwargs": {"dashboard": False},
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with (
        LocalCluster(processes=True, **settings) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def data():
    """Gaps in every kind of column, a partition with no complete row, and a level in just one."""
    data = clean_frame(units=20)
    data.loc[150:160, "colour"] = "amber"
    for row, column in zip(
        [7, 20, 50, 60, 100, 140], ["y", "a", "w", "unit", "colour", "fold"], strict=True
    ):
        data[column] = data[column].mask(data.index == row)
    data.loc[170, "w"] = 0
    return data


def partitioned(data, on_read=lambda number: None):
    def read(number):
        on_read(number)
        return data.iloc[EDGES[number] : EDGES[number + 1]]

    return dd.from_map(read, range(len(EDGES) - 1), meta=data.iloc[:0], enforce_metadata=False)


def given_folds(command):
    return {"foldvar": "fold"} if command == "cvlasso" else {}


def assert_as_in_memory(command, data, lazy=None, **options):
    options = given_folds(command) | options
    result, expected = (
        run(command, partitioned(data) if lazy is None else lazy, **options),
        run(command, data, **options),
    )
    assert type(result) is type(expected)
    assert_same(result, expected, 1e-8)
    assert result.dropped == expected.dropped


EVERYTHING = {"terms": ["colour"], "fe": "unit", "weights": "w", "partial": "e"}
SETTINGS = [{}, {"noconstant": True}, {"sqrt": True}, {"fe": "unit"}, {"weights": "w"}, EVERYTHING]
SETTINGS += [{"terms": ["colour", "C(t)", "colour:e", "np.exp(f)"], "partial": "C(t)"}]


@formula_commands
@pytest.mark.parametrize("options", SETTINGS, ids=str)
def test_the_in_memory_result(command, options, data):
    assert_as_in_memory(command, data, **options)


@pytest.mark.parametrize("command", ["lasso2", "cvlasso"])
@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0},
        {"alpha": 0.5, "lglmnet": True},
        {"adaptive": True},
        {"ols": True},
        {"notpen": "f"},
    ],
    ids=str,
)
def test_other_penalties(command, options, data):
    assert_as_in_memory(command, data, **options, **EVERYTHING)


@pytest.mark.parametrize("command", ["rlasso", "supscore"])
@pytest.mark.parametrize("shared", [{}, EVERYTHING], ids=["plain", "everything"])
@pytest.mark.parametrize(
    "options",
    [
        {"robust": True},
        {"robust": True, "center": True, "sqrt": True},
        {"robust": True, "pnotpen": "f"},
        {"cluster": "unit"},
        {"cluster": "t", "center": True, "nclust1": True},
    ],
    ids=str,
)
def test_robust_and_cluster_loadings(command, shared, options, data):
    assert_as_in_memory(command, data, **options, **shared)


@predicting_commands
@pytest.mark.parametrize("dtype", ["object", "category", "string[pyarrow]", "unknown", "own order"])
def test_categories_of_any_type(command, dtype, data):
    data["unit"] = data["unit"].map("unit {:02.0f}".format, na_action="ignore")
    if dtype == "unknown":
        lazy = partitioned(data).astype({"colour": "category", "unit": "category"})
    else:
        own = pd.CategoricalDtype(["red", "pink", "amber", "green", "blue"])
        data = data.astype(
            {"colour": own} if dtype == "own order" else {"colour": dtype, "unit": dtype}
        )
        lazy = partitioned(data)
    assert_as_in_memory(command, data, lazy, **EVERYTHING)


@predicting_commands
def test_a_text_column_that_is_empty_in_one_partition(command, data):
    data.loc[:6, "colour"] = None
    assert_as_in_memory(command, data, terms=["colour"])


def test_text_categories_are_judged_on_all_rows_and_not_by_partition(data):
    data["grade"] = np.where(data.index < 7, "1", np.array(["none", "low", "high"])[data.index % 3])
    assert_as_in_memory("lasso2", data, terms=["grade"])


@predicting_commands
def test_scales_huge_means_and_idle_columns(command, data):
    data = data.assign(
        b=data["b"] * 1e-9, d=data["d"] + 1e6, flat=0.1, absorbed=np.sqrt(data["unit"])
    )
    assert_as_in_memory(command, data, x=[*PREDICTORS, "flat", "absorbed"], fe="unit", weights="w")


def test_a_held_out_group_without_training_rows(data):
    data.loc[data["unit"] == 4, "fold"] = 1
    assert_as_in_memory("cvlasso", data, fe="unit")


@predicting_commands
def test_a_dot_on_parquet_files(command, data, tmp_path):
    data = data[["y", *PREDICTORS, "colour", "unit", "w"] + ["fold"] * (command == "cvlasso")]
    dd.from_pandas(data, npartitions=3).to_parquet(tmp_path)
    options = {"fe": "unit", "weights": "w", **given_folds(command)}
    assert_same(
        call(command, "y ~ .", dd.read_parquet(tmp_path), **options),
        call(command, "y ~ .", data, **options),
    )


def test_odd_names(data):
    odd = data.rename(columns={"a": "net income", "b": "class", "c": 3, "y": "größe"})
    assert_as_in_memory(
        "rlasso", odd, x=["net income", "class", 3, "d"], y="größe", terms=["I(`net income` ** 2)"]
    )


@pytest.mark.parametrize("options", [{}, EVERYTHING], ids=["plain", "everything"])
def test_random_folds_are_lazy_seeded_and_give_the_in_memory_result(options, data):
    cv = run("cvlasso", partitioned(data), nfolds=5, **options)
    assert isinstance(cv.folds, dd.Series)
    folds = cv.folds.compute()
    assert sorted(folds.dropna().unique()) == [1, 2, 3, 4, 5]
    assert folds.count() == cv.n_obs
    expected = run("cvlasso", data, foldvar=folds, **options)
    assert_same(cv, expected)
    assert_same(cv.split_path(2), expected.split_path(2))
    assert_same(run("cvlasso", partitioned(data), nfolds=5, **options), cv, 0)


@pytest.mark.parametrize(
    ("command", "options", "most"),
    [
        ("lasso2", {}, 2),
        ("cvlasso", {}, 2),
        ("cvlasso", {"foldvar": "fold", "alpha": [0.5, 1]}, 2),
        ("rlasso", {}, 2),
        ("rlasso", {"robust": True}, 4),
        ("rlasso", {"cluster": "unit", "maxpsiiter": 1}, 3),
        ("supscore", {}, 3),
    ],
    ids=str,
)
def test_how_often_the_partitions_are_read(command, options, most, data):
    reads = Counter()
    result = run(
        command, partitioned(data, lambda number: reads.update([number])), **options, **EVERYTHING
    )
    assert "observations" in repr(result) + repr(chosen(result))
    if command == "cvlasso":
        assert result.split_path(1).at(lam=3).converged
    assert len(reads) == len(EDGES) - 1
    assert max(reads.values()) <= most


@predicting_commands
def test_a_result_holds_no_rows(command, tmp_path):
    sizes = []
    for periods in 10, 2000:
        clean_frame(periods=periods).to_parquet(tmp_path / f"{periods}.parquet")
        result = run(command, dd.read_parquet(tmp_path / f"{periods}.parquet"), **EVERYTHING)
        assert_same(pickle.loads(pickle.dumps(result)), result)
        sizes.append(len(pickle.dumps(result)))
    assert sizes[1] < 2 * sizes[0]


@predicting_commands
@pytest.mark.parametrize("kind", ["xb", "residuals", "xbu"])
def test_prediction_stays_lazy(command, kind, data):
    reads, options = [], EVERYTHING | given_folds(command)
    predicted = chosen(run(command, partitioned(data), **options)).predict(
        partitioned(data, reads.append), kind
    )
    assert isinstance(predicted, dd.Series)
    assert reads == []
    expected = chosen(run(command, data, **options)).predict(data, kind)
    pd.testing.assert_series_equal(predicted.compute(), expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("command", "options", "name"),
    [
        ("lasso2", {"time": "t", "panel": "unit"}, "time"),
        ("lasso2", {"time": np.arange(200)}, "time"),
        ("lasso2", {"terms": ["L(e)"]}, r"L\(e\)"),
        ("lasso2", {"terms": ["center(e)"]}, r"center\(e\)"),
        ("lasso2", {"terms": ["I(e - e.mean())"]}, "mean"),
        ("lasso2", {"terms": ["I(e.shift())"]}, "shift"),
        ("lasso2", {"fe": ["unit", "t"]}, "fe"),
        ("lasso2", {"weights": np.ones(200)}, "weights"),
        ("cvlasso", {"rolling": True}, "rolling"),
        ("cvlasso", {"cluster": "unit"}, "cluster"),
        ("cvlasso", {"splits": [([0, 1], [2]), ([1, 2], [0])]}, "splits"),
        ("rlasso", {"cluster": ["unit", "t"]}, "cluster"),
        ("rlasso", {"bw": 2}, "bw"),
        ("rlasso", {"maxabsx": True, "sqrt": True, "robust": True}, "maxabsx"),
        ("ivlasso", {}, "ivlasso"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(command, options, name, data):
    with refused(name, "Dask"):
        run(command, partitioned(data), **options)


def test_x_and_y_are_refused(data):
    lazy = partitioned(data)
    for X, y in (lazy[PREDICTORS], lazy["y"]), (lazy[PREDICTORS].to_dask_array(), data["y"]):
        with refused("Dask", "formula"):
            call("lasso2", X, y)


@pytest.mark.parametrize(
    ("spoil", "options", "patterns"),
    [
        (lambda data: data.rename(columns={"e": "E"}), {}, ["'e'", "Did you mean 'E'"]),
        (
            lambda data: data.assign(e=data["e"].mask(data.index == 199, np.inf)),
            {},
            ["'e'", "infinite"],
        ),
        (lambda data: data.assign(e=data["e"].astype(str)), {}, ["'e'", "text"]),
        (lambda data: data.assign(e=np.nan), {}, ["no complete row", "'e'"]),
        (lambda data: data.assign(y=0.1), {}, ["'y'", "constant"]),
        (lambda data: data.assign(w=-data["w"]), {"weights": "w"}, ["'w'", "negative"]),
        (lambda data: data.assign(unit=1), {"cluster": "unit"}, ["'unit'", "two clusters"]),
        (
            lambda data: data.assign(e=[f"person {i}" for i in range(200)]),
            {},
            ["'e'", "different values"],
        ),
        (lambda data: data[:0], {}, ["no rows"]),
    ],
    ids=[
        "unknown",
        "infinite",
        "text",
        "empty column",
        "constant",
        "weights",
        "cluster",
        "identifiers",
        "no rows",
    ],
)
def test_bad_input_is_refused_as_in_memory(spoil, options, patterns, data):
    with refused(*patterns):
        run("rlasso", dd.from_pandas(spoil(data), npartitions=5), **options)


def test_a_frame_that_changes_between_reads_is_refused(data):
    reads = []

    def shrinking(number):
        reads.append(number)
        return data[len(reads) :]

    with refused("different rows", "Persist"):
        run("lasso2", dd.from_map(shrinking, [0], meta=data[:0]))


@pytest.mark.parametrize(
    ("command", "options"),
    [("lasso2", {}), ("cvlasso", {}), ("rlasso", {"robust": True}), ("rlasso", {"cluster": "t"})],
)
def test_on_a_cluster_the_rows_stay_with_the_workers(command, options, data, cluster, tmp_path):
    lazy = partitioned(data, lambda number: (tmp_path / str(os.getpid())).touch())
    with dask.config.set(scheduler=cluster):
        assert_as_in_memory(command, data, lazy, **options, **EVERYTHING)
    readers = {int(path.name) for path in tmp_path.iterdir()}
    assert readers
    assert readers <= set(cluster.run(os.getpid).values())


def test_on_a_cluster_refusals_and_predictions_come_back(data, cluster):
    with dask.config.set(scheduler=cluster):
        with refused("'e'", "infinite"):
            run("rlasso", partitioned(data.assign(e=np.inf)))
        fit = run("rlasso", partitioned(data), **EVERYTHING)
        pd.testing.assert_series_equal(
            fit.predict(partitioned(data), "e").compute(), fit.predict(data, "e")
        )


def test_the_loss_of_a_worker_in_mid_fit(data, cluster, tmp_path):
    first_read, lost, this_process = tmp_path / "first read", tmp_path / "lost", os.getpid()

    def die_on_the_second_read(number):
        if number == 4 and os.getpid() != this_process:
            if first_read.exists() and not lost.exists():
                lost.write_text(str(os.getpid()))
                os._exit(1)
            first_read.touch()

    workers = set(cluster.run(os.getpid).values())
    # A replacement worker inherits Dask's settings by pickle, so they must not hold the client.
    with dask.config.set(scheduler="distributed"), cluster.as_current():
        assert_as_in_memory(
            "cvlasso", data, partitioned(data, die_on_the_second_read), **EVERYTHING
        )
    assert int(lost.read_text()) in workers

    async def restarted(dask_worker):
        await dask_worker.process.running.wait()

    # Dask can hang if the cluster closes while a nanny is replacing its worker.
    cluster.wait_for_workers(2, timeout=120)
    cluster.run(restarted, nanny=True)


@pytest.mark.parametrize("outcome", ["y", "I(y > 1)"])
def test_random_folds_do_not_depend_on_the_order_in_which_rows_arrive(outcome):
    data, rng = clean_frame(units=100, periods=2), np.random.default_rng(0)
    data["y"] += data["unit"] % 3

    def shuffled(number):
        return data.iloc[EDGES[number] : EDGES[number + 1]].sample(frac=1, random_state=rng)

    lazy, formula = (
        dd.from_map(shuffled, range(len(EDGES) - 1), meta=data[:0]),
        f"{outcome} ~ a + b + c",
    )
    cv = call("cvlasso", formula, lazy, fe="unit", nfolds=3)
    assert_same(
        cv, call("cvlasso", formula, data, fe="unit", foldvar=cv.folds.compute().sort_index())
    )


def test_the_folds_are_those_used_when_dask_joins_parquet_files(data, tmp_path):
    dd.from_pandas(data, npartitions=8).to_parquet(tmp_path)
    cv = call("cvlasso", "y ~ a + b", dd.read_parquet(tmp_path), nfolds=5)
    folds = cv.folds.compute()
    assert_same(cv, call("cvlasso", "y ~ a + b", data, foldvar=folds))
    assert cv.folds.tail(10).equals(folds.tail(10))


def test_the_folds_can_be_assigned_to_the_frame(data):
    lazy = dd.from_pandas(data, npartitions=4)
    cv = call("cvlasso", "y ~ a + b", lazy, nfolds=5)
    assert_same(cv, call("cvlasso", "y ~ a + b", lazy.assign(drawn=cv.folds), foldvar="drawn"))


@pytest.mark.parametrize(
    "term",
    [
        "C(colour.astype('category').cat.codes)",
        "I(e / e.size)",
        "I(t.isin(unit))",
        "np.digitize(e, t)",
    ],
)
def test_terms_that_read_a_whole_column_are_refused(term, data):
    with refused("other rows", "Dask"):
        run("lasso2", partitioned(data), terms=[term])


def test_looking_up_constants_is_served(data):
    assert_as_in_memory(
        "lasso2", data, terms=["I(t.isin([1, 2]))", "np.digitize(e, [0, np.pi / 4])"]
    )


@pytest.mark.parametrize("complete", [0, 3, 7])
def test_partitions_that_list_only_some_categories_keep_their_order(complete):
    data = clean_frame(units=20).astype({"colour": pd.CategoricalDtype(["red", "green", "blue"])})
    data.loc[:100, "colour"] = data["colour"].where(data["colour"] != "red", "blue")
    parts = [data[start : start + 25] for start in range(0, 200, 25)]
    parts = [
        part if k == complete else part.assign(colour=part["colour"].cat.remove_unused_categories())
        for k, part in enumerate(parts)
    ]
    lazy = dd.from_map(lambda k: parts[k], range(8), meta=data[:0], enforce_metadata=False)
    assert_as_in_memory("lasso2", data, lazy, terms=["colour"])


def test_a_last_column_that_is_empty_in_one_partition(data):
    data = data.assign(last=data["e"].mask(data.index < 45) ** 2).set_axis(
        [f"row {i}" for i in range(200)]
    )
    assert_as_in_memory("lasso2", data, terms=["last"])


def test_a_file_with_trailing_separators_is_refused_though_the_last_column_is_unused(tmp_path):
    (tmp_path / "shifted.csv").write_text(
        "y,a,b\n" + "".join(f"{0.3 * i},{i % 7},{i % 3},\n" for i in range(50))
    )
    with refused("'b'", "index_col=False"):
        call("lasso2", "y ~ a", dd.read_csv(tmp_path / "shifted.csv", blocksize=200))


def test_predict_refuses_a_dask_array(data):
    with refused("Dask DataFrame", "Array"):
        run("rlasso", data).predict(partitioned(data)[PREDICTORS].to_dask_array())
