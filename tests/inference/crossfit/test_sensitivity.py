"""sensitivity: bounds under an omitted confounder."""

from dataclasses import replace

import doubleml
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LinearRegression, LogisticRegression
from support.commands import recorded_warnings, refused
from support.crossfit import CONTROLS, assert_figures, offered, plain_pension_fit, splits_of
from support.mixes import assert_close

import lassolit as ll

LINEAR = [LinearRegression(), LogisticRegression()]
MODEL = {"y": "y", "d": "d", "controls": CONTROLS, "learners": LINEAR}
SCENARIO = {"cf_y": 0.1, "cf_d": 0.04, "rho": -0.7}


def test_known_figures_for_the_pension_data():
    row = plain_pension_fit(ll.ddml).sensitivity().loc["e401k"]
    assert_figures(row, [8.9014, 5.3001, 12.5027, 2.6556, 15.2039, 0.0725, 0.0509])
    row = plain_pension_fit(ll.telasso).sensitivity().loc["atet"]
    assert list(row.index) == ["coef", "low", "high", "ci_low", "ci_high", "rv", "rv_ci"]
    assert_figures(row, [10.1258, 6.4245, 13.8271, 2.8210, 17.4205, 0.0799, 0.0516])


@pytest.mark.parametrize("name", ["d", "ate", "atet"])
def test_doubleml_agrees_but_for_swapping_the_errors(name):
    rows = offered(1)
    data = doubleml.DoubleMLData(rows, "y", "d", CONTROLS)
    kind = doubleml.DoubleMLPLR if name == "d" else doubleml.DoubleMLIRM
    keywords = {"score": "ATTE"} if name == "atet" else {}
    other = kind(data, *LINEAR, draw_sample_splitting=False, **keywords)
    other.set_sample_splitting(splits_of(rows.fold)).fit().sensitivity_analysis(**SCENARIO)
    theirs = other.sensitivity_params
    command = ll.ddml if name == "d" else ll.telasso
    ours = command(rows, **MODEL, foldvar="fold").sensitivity(**SCENARIO).loc[name]
    assert_close([ours.low, ours.high], [*theirs["theta"]["lower"], *theirs["theta"]["upper"]])
    np.testing.assert_allclose(ours.rv, theirs["rv"], atol=1e-4)  # its search stops there
    if name != "atet":  # for which it ignores that the treated share is estimated
        errors = np.array([ours.low - ours.ci_low, ours.ci_high - ours.high]) / 1.959963984540054
        assert_close(errors, [*theirs["se"]["upper"], *theirs["se"]["lower"]])


def test_the_bound_is_the_bias_that_a_real_confounder_causes():
    rows = offered(2, n=20_000)
    rng = np.random.default_rng(0)
    hidden = rng.normal(size=20_000)
    rows["d"] = rows.x0 + 0.5 * hidden + rng.normal(size=20_000)
    rows["y"] = rows.d + rows.x0 + hidden + rng.normal(size=20_000)
    fit = ll.ddml(rows, **MODEL | {"learners": LINEAR[0]}, foldvar="fold")
    # hidden has a fifth of d's residual variance. Given d, 0.8 of its own variance remains.
    bounds = fit.sensitivity(cf_y=0.8 / 1.8, cf_d=0.2).loc["d"]
    np.testing.assert_allclose([bounds.coef, bounds.low], [1.4, 1], atol=0.03)


@pytest.mark.parametrize("vce", [None, "jackknife"])
@pytest.mark.parametrize("command", [ll.ddml, ll.telasso])
def test_the_ends_of_the_range_and_a_file_without_rows(command, vce, tmp_path):
    rows = offered(3, n=600).assign(
        g=lambda rows: rows.index % 2, village=lambda rows: rows.id % 20
    )
    options = {"cluster": "village", "weights": "w", "by": "g", "vce": vce, "level": 0.9}
    fit = command(rows, **MODEL, **options, nfolds=2, reps=2, seed=1)
    assert_close(fit.sensitivity(cf_y=0)[["ci_low", "ci_high"]], fit.conf_int())
    name = fit.coef.index[1]
    for null, end in ((-1, "low"), (9, "high")):
        row = fit.sensitivity(rho=0.8, null=null).loc[name]
        assert_close(fit.sensitivity(row.rv, row.rv, 0.8).loc[name, end], null)
        assert_close(fit.sensitivity(row.rv_ci, row.rv_ci, 0.8).loc[name, f"ci_{end}"], null)
    assert list(fit.sensitivity(null=fit.coef[name]).loc[name, ["rv", "rv_ci"]]) == [0, 0]
    fit.save(tmp_path / "fit.zip")
    assert ll.load(tmp_path / "fit.zip").sensitivity().equals(fit.sensitivity())


@pytest.mark.parametrize("command", [ll.ddml, ll.telasso])
def test_a_whole_weight_is_a_repeated_row_in_the_same_cluster(command):
    rows = offered(4).assign(w=lambda rows: 1 + rows.index % 3)
    model = {"y": "y", "d": "d", "controls": CONTROLS, "partial": CONTROLS, "cluster": "id"}
    weighted = command(rows, **model, foldvar="fold", weights="w")
    repeated = command(rows.loc[rows.index.repeat(rows.w)], **model, foldvar="fold")
    np.testing.assert_allclose(weighted.sensitivity(), repeated.sensitivity(), rtol=1e-6)


class Overconfident(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        return self

    def predict_proba(self, X):
        p = np.where(X[:, 1] > 0, 0.95, 0.05)
        return np.column_stack([1 - p, p])


def test_a_poor_propensity_cannot_flatter_the_estimate():
    rows = offered(5)
    sound = ll.telasso(rows, **MODEL, foldvar="fold")
    poor = ll.telasso(rows, **MODEL | {"learners": [LINEAR[0], Overconfident()]}, foldvar="fold")
    with recorded_warnings() as quiet:
        narrow = sound.sensitivity()
    with recorded_warnings() as messages:
        wide = poor.sensitivity()
    assert quiet == [] and "propensity is poor" in messages[0]
    assert (wide.high - wide.low > narrow.high - narrow.low).all()


@pytest.mark.parametrize("ci", [False, True])
def test_the_bold_contour_passes_through_the_robustness_value(ci):
    fit = plain_pension_fit(ll.telasso)
    ax = fit.plot_sensitivity("atet", cf_y=0.02, cf_d=0.2, null=1, ci=ci, ax=Figure().subplots())
    rv = fit.sensitivity(null=1).loc["atet", "rv_ci" if ci else "rv"]
    scenario, robustness = (line.get_xydata()[0] for line in ax.lines[:2])
    assert_close([scenario, robustness], [[0.2, 0.02], [rv, rv]])
    assert min(ax.get_xlim()[1], ax.get_ylim()[1]) > 0.2
    cf_d, cf_y = ax.collections[-1].get_paths()[0].vertices.T
    np.testing.assert_allclose(cf_y * cf_d / (1 - cf_d), rv**2 / (1 - rv), rtol=0.01)


@pytest.mark.parametrize("width", [3.5, 8])
def test_the_title_clears_the_legend(width):
    figure = Figure((width, 4), layout="constrained")
    ax = plain_pension_fit(ll.ddml).plot_sensitivity(ax=figure.subplots())
    figure.draw_without_rendering()
    (title,) = ax.findobj(lambda each: isinstance(each, Text) and "bound" in each.get_text())
    assert title.get_window_extent().y0 >= ax.get_legend().get_window_extent().y1


def test_refusals():
    fit = ll.ddml(offered(0), **MODEL, foldvar="fold")
    for scenario in [
        {"cf_y": 1},
        {"cf_d": -0.1},
        {"cf_y": 3},
        {"rho": 0},
        {"rho": 1.1},
        {"null": np.nan},
    ]:
        with refused(*scenario):
            fit.sensitivity(**scenario)
    with refused("The names are d"):
        fit.plot_sensitivity("e")
    with refused("without instruments"):
        ll.ddml(offered(0), **MODEL, foldvar="fold", instruments="z").sensitivity()
    with refused("earlier release"):
        replace(fit, _bias_scales=()).sensitivity()
