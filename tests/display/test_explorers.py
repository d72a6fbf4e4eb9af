"""Explorers without a browser: the model on show, and the line of Python that makes it."""

import numpy as np
import pandas as pd
import pytest

import lassolit as ll


@pytest.fixture
def data():
    frame = ll.datasets.housing().rename(columns={"rm": "<b>rooms</b> $", "zn": "lambda"})
    return frame.assign(town=[f"town {k}" for k in frame.pop("rad")])


def assert_reproduced(explorer, **variables):
    again = eval(explorer.code, {"ll": ll, **variables})
    pd.testing.assert_series_equal(again.coef, explorer.fit.coef, rtol=1e-9)
    assert again.lam == pytest.approx(explorer.fit.lam, rel=1e-12)


def shown(explorer):
    return " ".join(
        child.value for child in explorer.children if isinstance(getattr(child, "value", None), str)
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": 0.5, "fe": "town", "partial": ["age"]},
        {"lam": np.array([900.0, 90, 9]), "sqrt": True},
    ],
)
def test_path(data, options):
    path = ll.lasso2("medv ~ .", data, **options)
    explorer = path.explore()
    assert explorer.fit.lam == path.select("ebic").lam
    pictures = set()
    for row in (1, 2, 3):
        explorer.controls["id"].value = row
        assert explorer.fit.lam == path.lambdas[row - 1]
        assert f"{path.table['aic'][row]:.2f}" in shown(explorer)
        assert_reproduced(explorer, data=data)
        pictures.add(explorer._repr_mimebundle_()["image/png"])
    assert len(pictures) == 3
    assert "<b>rooms" not in shown(explorer) and "&lt;b&gt;rooms" in shown(explorer)


def test_arrays_and_options_given_as_values(data):
    X, y, weights = (
        data[["age", "lstat"]].to_numpy(),
        data["medv"].to_numpy(),
        np.linspace(1, 2, 506),
    )
    for command in (ll.lasso2, ll.cvlasso, ll.rlasso):
        assert_reproduced(command(X, y, weights=weights).explore(), X=X, y=y, weights=weights)


def test_cross_validation_with_a_drawn_seed(data):
    cv = ll.cvlasso("medv ~ .", data, alphacount=3, lcount=20)
    explorer = cv.explore()
    assert (explorer.fit.lam, explorer.fit.alpha) == (cv.lopt, cv.alpha)
    explorer.controls["split"].value = 2
    assert f"{cv.split_mspe[2][explorer.controls['id'].value]:.6g}" in shown(explorer)
    explorer.controls["alpha"].value, explorer.controls["id"].value = 0.5, 7
    np.testing.assert_allclose(
        explorer.fit.coef, ll.lasso2("medv ~ .", data, lam=cv.table["lam"][7], alpha=0.5).coef
    )
    assert_reproduced(explorer, data=data)
    assert_reproduced(cv.split_path(3).explore(), data=data)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cluster": "town", "nclust1": True},
        {"bw": 3, "pnotpen": "age"},
        {"xdependent": True},
        {"lambda0": 99},
    ],
)
def test_rigorous(data, options):
    fit, original = ll.rlasso("medv ~ .", data, **options), data.copy()
    data["medv"] = 0.0
    explorer = fit.explore()
    np.testing.assert_allclose(explorer.fit.coef, fit.coef)
    for name, value in [
        ("errors", "robust"),
        ("c", 0.6),
        ("gamma", 0.3),
        ("sqrt", True),
        ("errors", "homoskedastic"),
    ]:
        explorer.controls[name].value = value
        assert_reproduced(explorer, data=original)
        scores = explorer.fit._scores()
        assert list(scores["score"] > scores["threshold"]) == list(scores["selected"])
    assert (
        explorer.fit.options["c"],
        explorer.fit.options["gamma"],
        explorer.fit.options["sqrt"],
    ) == (0.6, 0.3, True)


def test_workbench(data):
    bench = ll.explore(data)
    controls = bench.controls
    controls["controls"].value, controls["fe"].value = ("lambda",), ("town",)
    for estimator in ("Lasso", "Square-root lasso"):
        controls["estimator"].value = estimator
        for approach in controls["approach"].options:
            controls["approach"].value = approach
            assert_reproduced(bench, data=data)
    assert (
        bench.fit.options["robust"]
        and bench.fit.options["sqrt"]
        and "lambda" not in bench.fit.selected
    )
    assert "<b>rooms" not in shown(bench)


@pytest.mark.parametrize(
    ("name", "bad", "good", "message"),
    [
        ("estimator", "Ridge", "Lasso", "not for ridge"),
        ("outcome", "town", "tax", "must hold numbers"),
        ("fe", ("medv",), (), "is the outcome"),
    ],
)
def test_a_bad_choice_shows_its_message_and_can_be_undone(data, name, bad, good, message):
    bench = ll.explore(data)
    bench.controls["approach"].value = "Rigorous"
    before = bench.fit
    bench.controls[name].value = bad
    assert message in shown(bench) and bench.fit is before
    bench.controls[name].value = good
    assert message not in shown(bench)
    assert_reproduced(bench, data=data)
