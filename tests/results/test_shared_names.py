"""The names that every result has: `summary`, `used`, and the refit's `post`."""

import pickle

import numpy as np
import pytest
from released.later_cases import COUNT, EVENT, SAVED_CASES, outcomes
from support.commands import refused

import lassolit as ll

pytestmark = pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")
LINEAR = "y ~ a + b + d"
EFFECT = {"d": "treated", "controls": "b + d", "weights": "w"}
CALLS = {
    "lasso2": lambda data: ll.lasso2(LINEAR, data, weights="w", lcount=3),
    "selected": lambda data: ll.lasso2(LINEAR, data, weights="w", lcount=3).select(),
    "arrays": lambda data: ll.rlasso(data[["b"]].to_numpy(), data["y"], weights=data["w"]),
    "cvlasso": lambda data: ll.cvlasso(LINEAR, data, weights="w", lcount=3),
    "supscore": lambda data: ll.supscore(LINEAR, data, weights="w"),
    "rlassologit": lambda data: ll.rlassologit(EVENT, data, weights="w"),
    "pdslasso": lambda data: ll.pdslasso(data, y="y", **EFFECT),
    "ddml": lambda data: ll.ddml(data, y="y", tuning="rigorous", seed=1, **EFFECT),
    "telasso": lambda data: ll.telasso(data, y="y", tuning="rigorous", seed=1, **EFFECT),
    "dspoisson": lambda data: ll.dspoisson(data, y="count", **EFFECT),
}


def with_gaps():
    data = outcomes()
    data.loc[[3, 8], "b"] = np.nan
    data.loc[20, "w"] = 0
    return data.set_axis(np.arange(len(data)) % 7)  # labels that repeat cannot mark rows


@pytest.mark.parametrize("name", CALLS)
def test_used_marks_the_estimation_sample(name, tmp_path):
    data = with_gaps()
    result = CALLS[name](data)
    result.used[:] = False  # the caller's copy
    result.save(tmp_path / "whole", data=True)
    for each in (result, pickle.loads(pickle.dumps(result)), ll.load(tmp_path / "whole")):
        assert np.flatnonzero(~each.used).tolist() == [3, 8, 20]
    assert len(data[result.used]) == result.n_obs
    result.save(tmp_path / "shared")
    with refused("data=True"):
        ll.load(tmp_path / "shared").used  # noqa: B018
    assert str(result.summary()) == str(result)
    assert result.summary()._repr_html_() == result._repr_html_()


def test_used_leaves_out_held_out_rows_and_groups_of_zeros():
    data = outcomes()
    data.loc[data["unit"] == data["unit"].iloc[0], "count"] = 0
    fit = ll.lassopoisson(COUNT, data, lam=1, fe="unit", holdout="test")
    has_counts = data["count"].where(~data["test"], 0).groupby(data["unit"]).transform("sum") > 0
    assert fit.used.tolist() == (has_counts & ~data["test"]).tolist()


def test_used_leaves_out_rows_that_the_controls_predict_perfectly():
    data = outcomes()
    empty = data["colour"] == data["colour"].iloc[0]
    data.loc[empty, "count"] = 0
    effect = ll.dspoisson(data, y="count", d="a", controls="b + colour", partial="colour")
    assert effect.used.tolist() == (~empty).tolist()


@pytest.mark.parametrize(("command", "formula"), [(ll.cvlasso, LINEAR), (ll.cvlassologit, EVENT)])
def test_the_path_of_a_split_uses_its_training_rows(command, formula):
    cv = command(formula, with_gaps(), nfolds=3, seed=1, lcount=3)
    training = cv.folds.notna().to_numpy() & (cv.folds != 2).to_numpy(dtype=bool, na_value=False)
    assert cv.split_path(2).used.tolist() == training.tolist()


def test_used_is_refused_for_dask():
    data, make = next(case for name, case in SAVED_CASES.items() if "dask" in name)
    with refused("Dask"):
        make(data()).used  # noqa: B018


def test_post_is_least_squares_on_the_selected_columns():
    data = outcomes()
    fit = ll.lasso2("y ~ a + b + c + d + e", data, lam=60)
    assert 0 < len(fit.selected) < 5
    X = data[fit.selected].assign(constant=1.0)
    *slopes, intercept = expected = np.linalg.lstsq(X, data["y"], rcond=None)[0]
    assert np.allclose(fit.coef_post[fit.selected], slopes)
    assert np.isclose(fit.intercept_post, intercept)
    assert np.allclose(fit.predict(data, post=True), X @ expected)
    assert np.isclose(fit.score(data, post=True)["rmse"], np.std(data["y"] - X @ expected))
    with refused("ols", "post"):
        fit.predict(data, ols=True, post=False)


def test_post_overrides_the_call_through_a_cross_validation():
    data = outcomes()
    cv = ll.cvlasso(LINEAR, data, ols=True, seed=1, lcount=5)
    fit = cv.select()
    expected = fit.intercept + data[["a", "b", "d"]] @ fit.coef
    assert np.allclose(cv.predict(data, post=False), expected)
    assert not np.allclose(cv.predict(data), expected)
