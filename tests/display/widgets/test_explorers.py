"""Explorers without a browser: the model on show, and the line of Python that makes it."""

import gc
import re
import weakref

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import lassolit as ll
from lassolit.display.printing.tables import escaped
from lassolit.display.widgets.pickers import SomeColumns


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
        {"xdependent": True, "seed": 1},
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
    bench = ll.explore(data, y="medv")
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
    bench = ll.explore(data, y="medv")
    bench.controls["approach"].value = "Rigorous"
    before = bench.fit
    bench.controls[name].value = bad
    assert message in shown(bench) and bench.fit is before
    bench.controls[name].value = good
    assert message not in shown(bench)
    assert_reproduced(bench, data=data)


@pytest.fixture(scope="module")
def survey():
    """Sixty long names, of which the first thirty matter, among columns of other kinds."""
    rng = np.random.default_rng(0)
    topics = ["income", "rent", "hours"]
    names = [f"household_survey_{topics[k % 3]}_item_{k:02d}_total_in_dollars" for k in range(60)]
    frame = pd.DataFrame(rng.normal(size=(600, 60)), columns=names)
    signal = frame[names[:30]] @ np.linspace(1.5, 0.4, 30)
    return frame.assign(
        village=[f"v{k % 40}" for k in range(600)],
        visited=pd.date_range("2020-01-01", periods=600).where(np.arange(600) > 99),
        weight=rng.uniform(0.5, 2, 600),
        total_income=signal + rng.normal(size=600),
    )


@pytest.mark.parametrize(
    ("chosen", "controls"),
    [
        (slice(None), slice(0)),
        (slice(10, 40), slice(0)),
        (slice(0, None, 3), slice(1, None, 3)),
        (np.arange(60) % 3 != 1, slice(0)),
    ],
    ids=["all", "a stretch", "two topics", "all but a topic"],
)
def test_the_workbench_writes_many_columns_short(survey, chosen, controls):
    names = survey.columns[:60]
    bench = ll.explore(survey, y="total_income")
    bench.controls["controls"].value = list(names[controls])
    bench.controls["predictors"].value = list(names[chosen])
    assert len(bench.code) < 200
    assert set(bench.fit.coef.index) == {*names[chosen], *names[controls]}
    assert set(bench.fit.loadings.index) == set(names[chosen])
    assert bench.fit.n_obs == 600
    assert_reproduced(bench, data=survey)


def test_the_workbench_takes_clusters_and_weights(survey):
    bench = ll.explore(survey.iloc[:, 55:])
    bench.controls["outcome"].value = "total_income"
    bench.controls["cluster"].value = "village"
    bench.controls["weights"].value = "weight"
    for approach in ("EBIC", "CV lse", "Rigorous"):
        bench.controls["approach"].value = approach
        assert list(bench.fit.coef.index) == list(survey.columns[55:60])
        assert 'role="alert"' not in shown(bench)
        assert_reproduced(bench, data=survey.iloc[:, 55:])
    X = survey.iloc[:, 55:60]
    direct = ll.rlasso(X, survey["total_income"], weights=survey["weight"], cluster=survey.village)
    np.testing.assert_allclose(bench.fit.loadings, direct.loadings)


def test_a_search_refits_nothing_and_keeps_the_choice(data):
    bench = ll.explore(data, y="medv")
    before = (bench.fit, bench.controls["predictors"].value)
    bench.controls["search"].value = "LSTAT"
    assert bench.controls["predictors"].children[0].options == ("lstat",)
    assert (bench.fit, bench.controls["predictors"].value) == before
    bench.controls["outcome"].value = "tax"  # which the search hides
    assert bench.code.startswith("ll.lasso2('tax ~")


def test_an_old_model_never_passes_as_the_new(data):
    explorer = ll.lasso2("medv ~ .", data).explore()
    states = []
    explorer.observe(
        lambda change: states.append("lassolit-stale" in change["new"]), "_dom_classes"
    )
    explorer.controls["id"].value = 5
    assert states == [True, False]
    bench = ll.explore(data, y="medv")
    bench.controls["predictors"].value = ()
    assert "lassolit-stale" in bench._dom_classes


def plotted_names(explorer, panel=0):
    return [label.get_text() for label in explorer._picture.figure.axes[panel].get_yticklabels()]


def test_the_rigorous_explorer_keeps_the_borderline_in_sight(survey):
    X = survey.iloc[:, :60].set_axis([f"x{k}" for k in range(60)], axis=1)
    explorer = ll.rlasso(X, survey["total_income"], c=0.5).explore()
    for c in (0.5, 1.5):
        explorer.controls["c"].value = c
        fit = explorer.fit
        residuals = survey["total_income"] - fit.predict(X)
        pull = (X - X.mean()).T @ residuals / X.std()
        weakest = (fit.coef * X.std()).abs()[fit.selected].idxmin()
        strongest_left_out = pull.abs().drop(fit.selected).idxmax()
        assert {weakest, strongest_left_out} <= set(plotted_names(explorer))
        assert len(fit.selected) > 20 or c > 1


def test_a_path_can_be_standardised_and_a_line_picked_out(data):
    path = ll.lasso2("medv ~ .", data)
    explorer = path.explore()
    explorer.controls["stdcoef"].value = True
    explorer.controls["highlight"].value = "nox"
    highlighted, _cursor = explorer._picture.figure.axes[0].lines[-2:]
    expected = path.coefs["nox"] * data["nox"].std() / data["medv"].std()
    np.testing.assert_allclose(highlighted.get_ydata(), expected)
    assert_reproduced(explorer, data=data)


@pytest.mark.parametrize("options", [{}, {"cluster": "town"}])
def test_causal(data, options):
    call = {"y": "medv", "d": ["nox", "crim"], "controls": "."}
    effect = ll.pdslasso(data, **call, **options)
    explorer = effect.explore()
    pd.testing.assert_frame_equal(explorer.fit.estimates, effect.estimates)
    choices = {"c": 0.5, "errors": "robust", "estimator": "chs_post", "name": "crim"}
    for name, value in choices.items():
        explorer.controls[name].value = value
    again = eval(explorer.code, {"ll": ll, "data": data})
    assert (again.options["c"], again.options["robust"]) == (0.5, True)
    pd.testing.assert_frame_equal(explorer.fit.estimates, again.estimates)
    assert f"{again.estimates['coef']['chs_post', 'crim']:.6g}" in shown(explorer)
    entered = [name for name in again.selected_controls if name not in effect.selected_controls]
    assert f"<b>entered</b> {escaped(entered[0])}" in shown(explorer)


def test_a_step_of_a_causal_fit_says_why_it_cannot_be_explored(data):
    with pytest.raises(ll.InputError, match="rlasso"):
        ll.pdslasso(data, y="medv", d="nox", controls=".").steps["medv"].explore()


@pytest.mark.parametrize(
    "make",
    [
        lambda data: ll.lasso2("medv ~ .", data),
        lambda data: ll.cvlasso("medv ~ .", data, nfolds=2),
        lambda data: ll.rlasso("medv ~ .", data),
        lambda data: ll.pdslasso(data, y="medv", d="nox", controls="."),
        lambda data: ll.ddml(data, y="medv", d="nox", controls="dis", nfolds=2),
    ],
)
def test_a_closed_explorer_frees_its_result(data, make):
    result = make(data)
    alive = weakref.ref(result)
    open_widgets = len(ipywidgets.widgets.widget._instances)
    explorer = result.explore()
    explorer.close()
    explorer.close()
    assert len(ipywidgets.widgets.widget._instances) <= open_widgets
    assert explorer.fit.n_obs == 506
    del result, explorer
    gc.collect()
    assert alive() is None


def test_a_closed_workbench_frees_its_copy_of_the_data(data):
    def copies():
        gc.collect()
        frames = [each for each in gc.get_objects() if type(each) is pd.DataFrame]
        return sum("marked" in frame.columns for frame in frames)

    bench = ll.explore(data.assign(marked="x"), y="medv")
    assert copies() >= 1
    bench.close()
    assert copies() == 0


def test_the_workbench_offers_the_family_that_suits_the_outcome():
    data = ll.datasets.nmes().iloc[:400]
    bench = ll.explore(data, y="income")
    controls = bench.controls
    controls["controls"].value = ["age"]
    controls["outcome"].value = "insurance"  # yes or no
    assert bench.fit.family == "logit" and "age" not in bench.fit.selected
    assert_reproduced(bench, data=data)
    controls["outcome"].value = "visits"
    assert controls["family"].options == ("Linear", "Poisson")
    assert bench.code.startswith("ll.lasso2(")
    controls["family"].value = "Poisson"
    for approach, robust in (("Rigorous", False), ("Robust", True)):
        controls["approach"].value = approach
        assert (bench.fit.family, bench.fit.options["robust"]) == ("poisson", robust)
        assert_reproduced(bench, data=data)
    controls["estimator"].value = "Square-root lasso"
    assert "for the linear family" in shown(bench)


def test_the_explorers_of_a_logit_use_its_words():
    data = ll.datasets.nmes().iloc[:400]
    call = ("insurance ~ school + income + age", data)
    curve = ll.cvlassologit(*call, seed=1, lossmeasure="class", lambdan=True, lcount=8).explore()
    assert "Misclassification" in shown(curve) and "lambda/n" in shown(curve)
    rigorous = ll.rlassologit(*call).explore()
    rigorous.controls["c"].value = 2.2
    assert "sqrt" not in rigorous.controls and rigorous.fit.options["c"] == 2.2
    for explorer in (curve, rigorous, ll.lassologit(*call, lcount=8).explore()):
        assert_reproduced(explorer, data=data)


def test_the_workbench_asks_for_the_outcome_and_includes_the_factors():
    data = ll.datasets.nmes().iloc[:400]
    data = data.assign(
        row=range(400), name=[f"name {k // 2}" for k in range(400)], gaps=[np.nan] * 399 + [1]
    )
    bench = ll.explore(data)
    assert bench.fit is None and "Choose the outcome" in shown(bench)
    bench.controls["outcome"].value = "visits"
    expected = ll.lasso2("visits ~ . - row - name - gaps", data).select("ebic")
    assert any(name.startswith("health[") for name in expected.selected)
    pd.testing.assert_series_equal(bench.fit.coef.sort_index(), expected.coef.sort_index())
    assert "row (numbers the rows), name (200 categories), gaps (mostly" in bench._advice.value
    with pytest.raises(ll.InputError, match="Did you mean 'visits'"):
        ll.explore(data, y="visit")


def test_the_workbench_accounts_for_all_that_it_does_not_draw(survey):
    bench = ll.explore(survey.drop(columns=["village", "weight"]), y="total_income")
    bench.controls["estimator"].value = "Elastic net"
    assert re.fullmatch(r"\d+ that every approach selects", plotted_names(bench)[0])
    assert f"<b>selected by every approach</b> {survey.columns[0]}" in shown(bench)
    assert "Not fitted: Rigorous, Robust." in shown(bench)


def test_a_path_starts_standardised_if_a_rare_dummy_would_fill_the_plot():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(400, 3)), columns=["y", "a", "b"])
    data["rare"] = 1 * (data.index < 4)
    for formula, starts_standardised in (("y ~ a + b", False), ("y ~ a + b + rare", True)):
        explorer = ll.lasso2(formula, data, lcount=5).explore()
        assert explorer.controls["stdcoef"].value is starts_standardised
        label = explorer._picture.figure.axes[0].get_ylabel()
        assert label.startswith("Standardised") is starts_standardised


def test_a_picker_lists_some_of_many_names_but_its_buttons_reach_all():
    names = [f"x{k}" for k in range(3000)]
    picker = SomeColumns("Predictors", names, value=names)
    view, buttons = picker.children
    assert len(view.options) < len(names)
    add, _, remove, _ = buttons.children
    remove.click()
    assert picker.value == ()
    add.click()
    assert picker.value == tuple(names)
