"""Plots show the results' own numbers, legibly, and touch no global setting."""

import itertools

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import lassolit as ll

matplotlib.use("Agg")
HOUSING = ll.datasets.housing()
ODD = HOUSING.rename(columns={"rm": r"$\bad{ or $6", "lstat": "_hidden"})
PLOTS = {
    "path": lambda: ll.lasso2("medv ~ .", ODD).plot,
    "empty path": lambda: ll.lasso2("medv ~ .", ODD, lam=[1e6, 1e5]).plot,
    "one row": lambda: ll.lasso2("medv ~ .", ODD, lam=[100]).plot,
    "criteria": lambda: ll.lasso2("medv ~ .", ODD).plot_criteria,
    "saturated criteria": lambda: (
        ll.lasso2("medv ~ .", ODD.iloc[::50], ols=True, alpha=0.5).plot_criteria
    ),
    "curve": lambda: ll.cvlasso("medv ~ .", ODD, seed=1, alphacount=9).plot,
    "windows": lambda: ll.cvlasso("medv ~ rm", HOUSING, rolling=True).plot_windows,
    "dated windows": lambda: (
        ll.cvlasso(
            "medv ~ rm", HOUSING, rolling=True, time=pd.date_range("2000-01-01", periods=506)
        ).plot_windows
    ),
    "fit": lambda: ll.rlasso("medv ~ .", ODD).plot,
    "empty fit": lambda: ll.lasso2("medv ~ .", ODD, lam=1e6).plot,
    "intervals": lambda: (
        ll.pdslasso(ODD, y="medv", d=list(ODD.columns[[5, 12]]), controls=".").plot
    ),
}


def new_axes(size=(6, 4)):
    return FigureCanvasAgg(Figure(figsize=size)).figure.subplots()


@pytest.mark.parametrize("make", PLOTS.values(), ids=PLOTS)
def test_a_plot_draws_on_the_given_axes_or_its_own(make):
    plot, ax = make(), new_axes()
    settings = dict(matplotlib.rcParams)
    assert plot(ax=ax) is ax
    own = plot()
    for axes in (ax, own):
        axes.figure.canvas.draw()  # a name taken for mathematics would raise here
        assert axes.lines and axes.get_xlabel()
    matplotlib.pyplot.close(own.figure)
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize("x", ["lnlambda", "lambda", "norm"])
def test_a_path_plot_shows_the_chosen_columns(x):
    path = ll.lasso2("medv ~ .", HOUSING)
    lines = {
        line.get_label(): line for line in path.plot(x, ["rm", "nox"], False, ax=new_axes()).lines
    }
    places = {
        "lnlambda": np.log(path.lambdas),
        "lambda": path.lambdas,
        "norm": path.coefs.abs().sum(axis=1),
    }[x]
    assert {label for label in lines if label[0] != "_"} == {"rm", "nox"}
    np.testing.assert_allclose(
        lines["nox"].get_xydata(), np.column_stack([places, path.coefs["nox"]])
    )


@pytest.mark.parametrize("p", [5, 5000])
@pytest.mark.parametrize("x", ["lnlambda", "norm"])
@pytest.mark.parametrize("size", [(6, 4), (3.5, 2)])
def test_labels_neither_overlap_nor_leave_the_axes(p, x, size):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, p))
    ax = ll.lasso2(X, X[:, 0] * 20 + rng.normal(size=60), alpha=0, lcount=10).plot(
        x, ax=new_axes(size)
    )
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) >= 5
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes)


def test_the_curve_marks_both_rules():
    cv = ll.cvlasso("medv ~ .", HOUSING, seed=123)
    curve, lopt, lse = cv.plot(ax=new_axes()).lines
    np.testing.assert_array_equal(curve.get_ydata(), cv.table["mspe"])
    np.testing.assert_allclose(
        np.exp([lopt.get_xdata()[0], lse.get_xdata()[0]]), [19.534637, 383.47286], rtol=1e-7
    )


def test_each_criterion_is_marked_at_its_minimum():
    path = ll.lasso2("dln_consump ~ L(dln_inc, 1, 12)", ll.datasets.lutkepohl())
    lines = path.plot_criteria(ax=new_axes()).lines
    marked = [line.get_ydata()[line.get_markevery()[0]] for line in lines]
    np.testing.assert_allclose(marked, path.table[["aic", "aicc", "bic", "ebic"]].min())
