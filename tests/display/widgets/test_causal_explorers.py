"""The causal explorers draw what direct calls give, and say what each mark means."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import lassolit as ll
from lassolit.display.widgets import causal_explorer, cross_fit_explorer
from lassolit.display.widgets.widget import Picture

pytestmark = pytest.mark.filterwarnings("ignore::lassolit.InferenceWarning")
MODEL = {"y": "y", "d": "d", "controls": "a + b + weak + sector"}


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(400, 4)), columns=["a", "b", "weak", "z"])
    data["sector"] = rng.choice(["farm", "mill", "mine"], 400)
    data["state"] = data.index // 20
    data["d"] = 1 * (rng.random(400) < expit(1.5 * data["a"] + data["z"]))
    data["y"] = data["d"] + data["a"] + data["b"] + 0.15 * data["weak"] + rng.normal(size=400)
    data["event"] = 1 * ((data["y"] > 1) & (data["sector"] != "mine"))
    return data


@pytest.fixture(autouse=True)
def no_sweep_and_no_pixels(monkeypatch):
    """These tests read the figure's lines, so it need not be rendered."""
    monkeypatch.setattr(Picture, "freeze", lambda picture: None)
    monkeypatch.setattr(Picture, "png", lambda picture: b"")
    monkeypatch.setattr(causal_explorer, "_SWEEP_SECONDS", 0)
    monkeypatch.setattr(cross_fit_explorer, "_SWEEP_SECONDS", 0)


def assert_shows(explorer, expected, data):
    for fit in (explorer.fit, eval(explorer.code, {"ll": ll, "data": data})):
        pd.testing.assert_frame_equal(fit.estimates, expected.estimates)
        assert (fit.n_obs, fit.dropped) == (expected.n_obs, expected.dropped)


def row_labels(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("pdslasso", MODEL),
        ("ivlasso", {"y": "y", "endog": "d", "instruments": "z", "controls": "a + b"}),
        ("dslogit", MODEL | {"y": "event"}),
        ("dspoisson", MODEL | {"y": "event", "partial": "sector"}),
        ("ddml", MODEL | {"seed": 1}),
        ("telasso", MODEL | {"seed": 1, "tuning": "rigorous"}),
    ],
)
def test_every_command_offers_the_jackknife(data, command, options):
    def run(**more):
        return getattr(ll, command)(data, **options, cluster="state", **more)

    explorer = run().explore()
    explorer.controls["errors"].value = "cluster jackknife"
    assert_shows(explorer, run(vce="jackknife"), data)


def test_a_jackknife_fit_opens_as_it_is_and_offers_the_usual_errors(data):
    fit = ll.pdslasso(data, **MODEL, vce="jackknife", level=0.9)
    explorer = fit.explore()
    assert_shows(explorer, fit, data)
    assert "90% interval" in explorer._picture.figure.axes[0].get_ylabel()
    explorer.controls["errors"].value = "robust"
    assert_shows(explorer, ll.pdslasso(data, **MODEL, robust=True, level=0.9), data)


def test_kept_not_kept_and_not_fitted_have_their_own_marks(data):
    explorer = ll.pdslasso(data, **MODEL).explore()
    explorer.controls["c"].value = 0.5
    ax = explorer._picture.figure.axes[1]
    labels = row_labels(ax)
    assert labels[0] == "2 kept at every c"
    assert "<b>kept at every c</b> a, b" in explorer._outputs.summary.value
    row = labels.index("weak")
    marks = {
        line.get_label(): {x for x, y in line.get_xydata() if y == row} for line in ax.lines[1:]
    }
    assert "weak" in ll.pdslasso(data, **MODEL, c=0.5).selected_controls
    assert (marks["kept"], marks["not kept"]) == ({0.5}, {1.1})
    assert 2.0 in marks["not fitted"] and 0.5 not in marks["not fitted"]


def test_telasso_varies_its_tuning_seed_and_clip(data):
    explorer = ll.telasso(data, **MODEL, seed=1, tuning="rigorous", c=0.9, nfolds=2).explore()
    assert explorer.controls["c"].layout.display is None
    for name, value in {"seed": 7, "clip": 0.1, "trim": True, "tuning": "ebic"}.items():
        explorer.controls[name].value = value
    assert explorer.controls["c"].layout.display == "none"
    expected = ll.telasso(data, **MODEL, seed=7, clip=0.1, trim=True, tuning="ebic", nfolds=2)
    assert_shows(explorer, expected, data)
    overlap = explorer._picture.figure.axes[1]
    assert "Propensity of d" in overlap.get_xlabel()
    assert [line.get_xdata()[0] for line in overlap.lines] == [0.1, 0.9]


def test_each_row_changes_one_thing_in_the_call(data):
    explorer = ll.ddml(data, **MODEL, seed=1, nfolds=3).explore()
    (ax,) = explorer._picture.figure.axes
    assert [text.get_text() for text in ax.texts] == ["not fitted yet"] * 8
    explorer._fit_the_rest.click()
    (ax,) = explorer._picture.figure.axes
    intervals = [lines.get_segments()[0][:, 0] for lines in ax.collections]
    drawn = dict(zip(row_labels(ax), intervals, strict=True))
    for label, options in {
        "Tuned by cross-validation": {"seed": 1, "tuning": "cv"},
        "Folds from seed 3": {"seed": 3},
        "Jackknife errors": {"seed": 1, "vce": "jackknife"},
    }.items():
        expected = ll.ddml(data, **MODEL, nfolds=3, **options).conf_int().loc["d"]
        np.testing.assert_allclose(drawn[label], expected)
    assert not math.isclose(drawn["Folds from seed 3"][0], drawn["Your call"][0])


def test_given_folds_have_no_seed_to_vary(data):
    explorer = ll.ddml(data, **MODEL, foldvar=data.index % 3, tuning="ebic").explore()
    assert "seed" not in explorer.controls
    assert not any("seed" in label for label in row_labels(explorer._picture.figure.axes[0]))
