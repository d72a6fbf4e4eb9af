"""The advice in each refusal of a logit or Poisson command leads to the right number."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from support.commands import recorded_warnings, refused

import lassolit as ll

FAMILIES = {"logit": sm.families.Binomial(), "poisson": sm.families.Poisson()}
COMMANDS = [f"{prefix}lasso{family}" for family in FAMILIES for prefix in ("", "cv", "r")]
every_command = pytest.mark.parametrize("command", COMMANDS)
every_family = pytest.mark.parametrize("family", FAMILIES)


def groups(count=6, size=50, seed=0):
    """The log odds of y rise by 1 with a, which is correlated with the group's effect."""
    rng = np.random.default_rng(seed)
    g = np.repeat(np.arange(count), size)
    effect = 0.7 * rng.normal(size=count)[g]
    data = pd.DataFrame({"g": g, "a": effect + rng.normal(size=len(g))})
    data["b"] = rng.normal(size=len(g))
    data["years"] = rng.uniform(1, 3, len(g))
    return data.assign(y=1 * (rng.random(len(g)) < expit(effect + data["a"] - 1)))


def chosen(command, formula, data, **options):
    if command.startswith("cv"):
        options = {"seed": 1, **options}
    if not command.startswith("r"):
        options["lcount"] = 6
    result = getattr(ll, command)(formula, data, **options)
    return result if isinstance(result, ll.Fit) else result.select()


def assert_refit_is_maximum_likelihood(fit, data, offset=None):
    """The refit of a and b, against statsmodels on the columns that the fit kept."""
    columns = data[["a", "b"]].join(pd.get_dummies(data["g"], dtype=float).iloc[:, 1:])
    kept = np.flatnonzero(fit.coef)
    assert 0 in kept
    X = sm.add_constant(columns.to_numpy()[:, kept])
    expected = sm.GLM(data["y"], X, FAMILIES[fit.family], offset=offset).fit(tol=1e-12).params
    np.testing.assert_allclose(fit.coef_post.iloc[kept], expected.iloc[1:], atol=1e-7)


@pytest.mark.parametrize("command", COMMANDS[:3])
def test_fixed_effects_of_long_groups_become_unpenalised_dummies(command):
    data = groups()
    with refused(r'notpen="C\(g\)"'):
        chosen(command, "y ~ a + b", data, fe="g")
    with recorded_warnings() as messages:
        fit = chosen(command, "y ~ a + b + C(g)", data, notpen="C(g)")
    assert not messages
    assert_refit_is_maximum_likelihood(fit, data)
    assert fit.coef_post["a"] == pytest.approx(1, abs=0.3)


def test_dummies_for_short_groups_give_a_warning_whose_advice_removes_the_bias():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"g": np.arange(800) // 2, "a": rng.normal(size=800)})
    utility = data["a"] + rng.gumbel(size=800)  # one case in each pair, with a log odds ratio of 1
    data["y"] = 1 * (utility == utility.groupby(data["g"]).transform("max"))
    with pytest.warns(ll.DataWarning, match="2.0 rows each.*fe in lassopoisson"):
        biased = ll.lassologit("y ~ a + C(g)", data, notpen="C(g)", lam=1).coef_post["a"]
    advised = ll.lassopoisson("y ~ a", data, fe="g", lam=1).coef_post["a"]
    assert advised == pytest.approx(1, abs=0.2)
    assert biased == pytest.approx(2 * advised)


@pytest.mark.parametrize("command", COMMANDS[:3])
def test_an_exposure_in_a_logit_becomes_the_offset_of_its_logarithm(command):
    data = groups()
    with refused("offset", "logarithm"):
        chosen(command, "y ~ a + b", data, exposure="years")
    fit = chosen(command, "y ~ a + b", data, offset=np.log(data["years"]))
    assert_refit_is_maximum_likelihood(fit, data, offset=np.log(data["years"]))


@pytest.mark.parametrize("command", COMMANDS[3:])
def test_an_exposure_that_is_a_logarithm_already_becomes_the_offset(command):
    data = groups().assign(logs=lambda data: np.log(data["years"] / 2))
    with refused("offset="):
        chosen(command, "y ~ a + b", data, exposure="logs")
    fit = chosen(command, "y ~ a + b", data, offset="logs")
    assert_refit_is_maximum_likelihood(fit, data, offset=data["logs"])


@every_command
def test_partial_becomes_notpen_and_ols_becomes_the_refit(command):
    data = groups()
    post = "post" + command.partition("lasso")[2]
    with refused("notpen"):
        chosen(command, "y ~ a + b", data, partial="b")
    with refused(post):
        chosen(command, "y ~ a + b", data, ols=True)
    fit = chosen(command, "y ~ a + b", data, notpen="b", **{post: True})
    assert fit.coef["b"] != 0
    assert_refit_is_maximum_likelihood(fit, data)
    expected = fit.intercept_post + data[["a", "b"]] @ fit.coef_post
    np.testing.assert_allclose(fit.predict(data, "xb"), expected)


@every_family
@pytest.mark.parametrize(
    ("typed", "advised", "value"),
    [
        ("ploadings", "psi", [2.0, 3.0]),
        ("unitloadings", "nostd", True),
        ("lglmnet", "lambdan", True),
    ],
)
def test_the_linear_names_of_the_penalty_become_ones_with_the_same_meaning(
    family, typed, advised, value
):
    data = groups()
    run = getattr(ll, f"lasso{family}")
    with refused(f"Use {advised}"):
        run("y ~ a + b", data, **{typed: value})
    fit = run("y ~ a + b", data, lam=0.05, **{advised: value})
    threshold = {"psi": 2, "nostd": 1, "lambdan": len(data) * data["a"].std(ddof=0)}[advised]
    assert data["a"] @ fit.predict(data, "residuals") == pytest.approx(0.05 * threshold)


@every_command
def test_a_dask_table_is_computed(command):
    data = groups()
    lazy = dd.from_pandas(data, 2)
    with refused(r"\.compute\(\)"):
        chosen(command, "y ~ a + b", lazy)
    assert_refit_is_maximum_likelihood(chosen(command, "y ~ a + b", lazy.compute()), data)


@every_command
def test_an_unpenalised_column_that_separates_is_penalised_or_loses_its_rows(command):
    data = groups().assign(never=lambda data: 1.0 * ((data["y"] == 0) & (data["b"] > 1)))
    with refused("'never'", "Penalise those columns, or drop those rows"):
        chosen(command, "y ~ a + b + never", data, notpen="never")
    assert np.isfinite(chosen(command, "y ~ a + b + never", data).coef).all()
    rest = data[data["never"] == 0]
    fit = chosen(command, "y ~ a + b + never", rest, notpen="never")
    assert_refit_is_maximum_likelihood(fit, rest)


@every_family
def test_a_column_that_separates_in_one_fold_is_penalised_or_fitted_on_all_rows(family):
    data = groups()
    data["few"] = 1.0 * data.index.isin([data["y"].idxmax(), *data.index[data["y"] == 0][::20]])
    with refused("fold", "'few'", f"Penalise those columns, or use lasso{family}"):
        chosen(f"cvlasso{family}", "y ~ a + few", data, notpen="few", stratified=True)
    assert "a" in chosen(f"cvlasso{family}", "y ~ a + few", data).selected
    assert np.isfinite(chosen(f"lasso{family}", "y ~ a + few", data, notpen="few").coef_post).all()


@every_family
@pytest.mark.parametrize("option", ["foldvar", "cluster"])
def test_events_that_share_a_fold_are_spread_by_stratified_folds(family, option):
    data = groups().assign(y=lambda data: data["y"] * (data["g"] == 2))
    with refused("stratified=True, in place of foldvar, cluster"):
        chosen(f"cvlasso{family}", "y ~ a + b", data, **{option: "g"})
    cv = getattr(ll, f"cvlasso{family}")("y ~ a + b", data, stratified=True, seed=1, lcount=6)
    assert np.ptp(data["y"].groupby(cv.folds).sum()) <= 1
    assert_refit_is_maximum_likelihood(cv.select(), data)


@every_family
def test_rolling_windows_without_an_event_start_later(family):
    data = groups().assign(y=lambda data: data["y"] * (data["g"] >= 2))
    windows = {"rolling": True, "time": "g", "panel": np.arange(len(data)) % 50, "lcount": 6}
    run = getattr(ll, f"cvlasso{family}")
    with refused("later origin"):
        run("y ~ a + b", data, origin=1, **windows)
    assert_refit_is_maximum_likelihood(run("y ~ a + b", data, origin=2, **windows).select(), data)


@every_family
def test_a_single_event_is_not_sent_to_stratified_folds(family):
    data = groups().assign(y=lambda data: 1 * (data.index == 5))
    with refused(f"Only one row differs.*Use lasso{family}"):
        chosen(f"cvlasso{family}", "y ~ a + b", data, stratified=True)
    fit = chosen(f"lasso{family}", "y ~ a + b", data)
    np.testing.assert_allclose(fit.predict(data), 1 / len(data))


@every_family
def test_nested_clusters_become_the_coarser(family):
    data = groups(count=60, size=6).assign(pair=np.arange(360) // 2)
    with refused("nested", "coarser"):
        chosen(f"rlasso{family}", "y ~ a + b", data, cluster=["g", "pair"])
    fit = chosen(f"rlasso{family}", "y ~ a + b", data, cluster="g")
    assert fit.options["gamma"] == pytest.approx(0.1 / np.log(60))
    assert_refit_is_maximum_likelihood(fit, data)


@every_family
def test_several_alphas_go_to_cross_validation_and_one_penalty_comes_back(family):
    data = groups()
    with refused(f"cvlasso{family} compares"):
        chosen(f"lasso{family}", "y ~ a + b", data, alpha=[0.5, 1])
    fit = chosen(f"cvlasso{family}", "y ~ a + b", data, alpha=[0.5, 1])
    with refused(f"use lasso{family}"):
        getattr(ll, f"cvlasso{family}")("y ~ a + b", data, lam=fit.lam)
    again = getattr(ll, f"lasso{family}")("y ~ a + b", data, lam=fit.lam, alpha=fit.alpha)
    np.testing.assert_allclose(again.coef, fit.coef, atol=1e-8)


def test_a_gamma_that_leaves_no_penalty_is_lowered():
    with refused("below 0.5"):
        ll.rlassologit("y ~ a + b", groups(), gamma=0.5)
    lam = ll.rlassologit("y ~ a + b", groups(), gamma=0.025).lam
    assert lam == pytest.approx(1.1 / 4 * np.sqrt(300) * 1.959964)
