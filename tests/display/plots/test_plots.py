"""Plots show the results' own numbers, legibly, and touch no global setting."""

import itertools

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import lassolit as ll
from lassolit.display.plots.effects import plot_intervals, plot_overlap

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


def test_a_dictionary_is_drawn_standardised_with_whole_names():
    formula = "medv ~ (poly(nox, 2) + poly(rm, 2) + poly(lstat, 2, raw=True))**2"
    path = ll.lasso2(formula, HOUSING, lcount=20)
    ax = path.plot(stdcoef=True, falling=True, ax=new_axes())
    standardised = ll.lasso2(formula, HOUSING, lcount=20, stdcoef=True).coefs
    named = [line for line in ax.lines if line.get_label() in standardised]
    assert [text.get_text().replace("\n", "") for text in ax.texts] == [
        line.get_label() for line in named
    ]
    assert len(named) >= 5
    for line in named:
        np.testing.assert_allclose(line.get_ydata(), standardised[line.get_label()])
    assert ax.xaxis_inverted() and "falling" in ax.get_xlabel()
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_long_names_keep_the_word_that_tells_them_apart():
    data = HOUSING.rename(columns="census_tract_of_1970_{}_as_published_by_the_bureau".format)
    fit = ll.rlasso(data.iloc[:, :-1], data.iloc[:, -1])
    labels = [label.get_text() for label in fit.plot(ax=new_axes()).get_yticklabels()]
    words = {word for label in labels for word in label.strip("…").split("_")}
    assert words >= {"chas", "rm", "ptratio", "b", "lstat"}
    assert max(map(len, labels)) < 35


@pytest.mark.parametrize("count", [1, 8])
def test_intervals_of_any_number_of_estimators_stay_in_their_rows(count):
    index = pd.MultiIndex.from_product([range(count), ["a", "b"]], names=["estimator", "name"])
    coef = pd.Series(np.linspace(-1, 1, 2 * count), index)
    estimates = pd.DataFrame({"coef": coef, "ci_low": coef - 1, "ci_high": coef + 1})
    ax = plot_intervals(estimates, "y", new_axes(), ratio="Odds ratio")
    points = np.vstack([line.get_xydata() for line in ax.lines[1:]])
    np.testing.assert_allclose(points[:, 0], np.exp(coef))
    assert list(np.rint(points[:, 1])) == [0, 1] * count
    assert len(set(points[:, 1])) == 2 * count


def test_the_joint_band_is_drawn():
    effects = ll.pdslasso(HOUSING, y="medv", d=["rm", "chas", "nox"], controls=".")
    band = effects.plot(joint=True, ax=new_axes()).collections[0]
    ends = np.array(band.get_segments())[:, :, 0]
    np.testing.assert_allclose(ends, effects.joint()[["band_low", "band_high"]])


def test_each_arm_of_the_overlap_is_scaled_to_itself():
    counts = pd.DataFrame({0: [90, 10], 1: [1, 3]}, pd.interval_range(0.0, 1.0, periods=2))
    ax = plot_overlap(counts, (0.05, 0.95), "$d$", new_axes())
    ax.figure.canvas.draw()
    shares = [list(patch.get_data().values) for patch in ax.patches[::2]]
    assert shares == [[0.9, 0.1], [0.25, 0.75]]
    assert [line.get_xdata()[0] for line in ax.lines] == [0.05, 0.95]


@pytest.mark.parametrize("name", ["_treated", "$a$"])
def test_a_legend_shows_a_name_as_it_is(name):
    data = ll.datasets.pension().iloc[::20].rename(columns={"e401k": name})
    fit = ll.telasso(data, y="nettfa", d=name, controls="inc", seed=1, tuning="rigorous")
    texts = fit.plot_overlap(ax=new_axes()).get_legend().get_texts()
    assert [text.get_text() for text in texts[:2]] == [f"{name} = 0", f"{name} = 1"]
    assert not any(text.get_parse_math() for text in texts)


def test_a_long_name_keeps_its_level_whole():
    races = np.resize(["White", "Black or other", "Asian"], len(HOUSING))
    fit = ll.lasso2("medv ~ C(race, contr.treatment('White'))", HOUSING.assign(race=races), lam=1)
    labels = {label.get_text() for label in fit.plot(ax=new_axes()).get_yticklabels()}
    assert labels == {"race=Black or other", "race=Asian"}
