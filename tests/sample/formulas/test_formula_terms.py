"""Terms whose meaning could silently shift."""

import numpy as np
import pandas as pd
import pytest

import lassolit as ll


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(80, 3)), columns=["x", "z", "d"])
    grade = pd.Categorical(
        rng.choice(["low", "medium", "high"], 80), ["low", "medium", "high"], ordered=True
    )
    return frame.assign(grade=grade, exp=np.exp(frame["x"] + frame["d"] + rng.normal(size=80)))


@pytest.mark.parametrize(
    "outcome", ["np.log(exp)", "I((exp > 1).astype(int))", "I(np.log(exp).clip(0))"]
)
def test_the_dot_leaves_out_the_outcomes_own_column(data, outcome):
    assert list(ll.lasso2(f"{outcome} ~ . - grade", data, lam=1).coef.index) == ["x", "z", "d"]


def test_the_dot_among_controls_leaves_out_transformed_roles(data):
    fit = ll.pdslasso(data, y="np.log(exp)", d="I(2 * d)", controls=". - grade")
    assert list(fit.steps["I(2 * d)"].coef.index) == ["x", "z"]
    instrumented = ll.ivlasso(data, y="exp", endog="d", controls=". - grade", instruments="z")
    assert list(instrumented.steps["exp"].coef.index) == ["x"]


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(grade >= 'medium')", lambda data: 1.0 * (data["grade"] != "low")),
        ("exp10(d)", lambda data: 10 ** data["d"]),
        (
            "I((x > 0) * z.fillna(0))",
            lambda data: ((data["x"] > 0) * data["z"].fillna(0)).where(data["x"].notna()),
        ),
    ],
)
def test_a_term_equals_its_column(data, term, column):
    data.loc[:4, "x"], data.loc[3:9, "z"] = np.nan, np.nan
    fit, expected = (
        ll.lasso2(f"exp ~ {right}", data.assign(made=column), lam=1e-3) for right in (term, "made")
    )
    assert fit.n_obs == expected.n_obs
    np.testing.assert_allclose(fit.coef, expected.coef)


def test_a_factor_is_told_from_its_column(data):
    data["g"] = np.arange(80) % 3
    assert list(ll.lasso2("exp ~ C(g) + g + x", data, lam=1, partial="C(g)").loadings.index) == [
        "g",
        "x",
    ]


def test_a_category_that_no_training_row_has_is_unseen(data):
    with pytest.raises(ll.InputError, match="'high'"):
        ll.lasso2("exp ~ grade", data[data["grade"] != "high"], lam=1).predict(data)


def test_an_outcome_given_as_a_frame_is_not_fitted_on_itself(data):
    with pytest.raises(ll.InputError, match="also a column of X"):
        ll.lasso2(data, data[["exp"]])


def test_an_origin_is_read_in_the_datas_time_zone(data):
    data["hour"] = pd.date_range("2020-07-01", periods=80, freq="h", tz="Europe/Berlin")
    cv = ll.cvlasso("exp ~ x", data, time="hour", rolling=True, origin="2020-07-03 20:00")
    assert cv.windows["end"].iloc[0] == pd.Timestamp("2020-07-03 20:00", tz="Europe/Berlin")


@pytest.mark.parametrize("controls", ["np.tanh(x)", "x:grade"])
def test_a_column_within_a_control_is_no_instrument(data, controls):
    fit = ll.ivlasso(
        data, y="exp", endog="d", controls=controls, instruments=". - grade", pnotpen="z"
    )
    assert "x" not in fit.steps["d"].coef.index


@pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")
@pytest.mark.parametrize(
    ("instruments", "controls"), [("np.tanh(z)", ["x"]), ("I(z * x)", ["x", "z"])]
)
def test_the_dot_leaves_out_a_transformed_instrument_but_not_a_product(data, instruments, controls):
    fit = ll.ivlasso(data, y="exp", endog="d", controls=". - grade", instruments=instruments)
    assert list(fit.steps["exp"].coef.index) == controls
