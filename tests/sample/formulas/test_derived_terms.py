"""Terms that are built from the outcome or from a treatment."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from support.commands import clean_frame, least_squares, recorded_warnings

import lassolit as ll

PANEL = {"time": "t", "panel": "unit"}


@pytest.fixture(scope="module")
def data():
    rows = clean_frame(units=20)
    return rows.assign(
        wage=np.exp(rows["y"] / 4),
        union=1 * (rows["e"] > 0),
        treated=1 * (rows["unit"] < 10),
        post=1 * (rows["t"] > 5),
        count=np.floor(np.exp(rows["f"])),
    )


def warnings_about(words, command, *arguments, **options):
    with recorded_warnings() as messages:
        command(*arguments, **options)
    return [message for message in messages if words in message]


@pytest.mark.parametrize(
    ("outcome", "term"),
    [
        ("y", "y:a"),
        ("y", "I(y ** 2)"),
        ("y", "I(y > 0)"),
        ("y", "D(y)"),
        ("y", "F(D(y))"),
        ("y", "L(y, 0, 1):a"),
        ("y", "I(y.rolling(3).mean())"),
        ("y", "I(y.groupby(unit).transform('mean'))"),
        ("wage", "np.log(wage)"),
        ("np.log(wage)", "wage"),
        ("I(y > 0)", "y"),
        ("D(y)", "y"),
        ("F(y)", "F(y):a"),
    ],
)
def test_a_predictor_built_from_the_outcome_is_named(outcome, term, data):
    formula = f"{outcome} ~ b + {term}"
    (message,) = warnings_about("built from the outcome", ll.lasso2, formula, data, lam=9, **PANEL)
    assert f": {term}." in message


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ L(y, 1, 3) + L(y):a + np.abs(L(y)) + L(D(y)) + F(y)",
        "D(y) ~ L(y) + L(D(y))",
        "F(y) ~ y + D(y)",
        "y ~ I(y.groupby(unit).shift(1)) + I(y.shift().rolling(2).mean())",
        "y ~ I(y.rolling(2, closed='left').mean())",
        "y ~ I(a - y.mean())",
        "I(y / w) ~ w + a",
    ],
)
def test_other_rows_of_the_outcome_are_ordinary_predictors(formula, data):
    assert not warnings_about("built from", ll.lasso2, formula, data, lam=9, **PANEL)


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: ll.rlasso("y ~ a + y:b", rows),
        lambda rows: ll.rlasso("y ~ a + y:b", dd.from_pandas(rows, 2)),
        lambda rows: ll.supscore("y ~ a + y:b", rows, ssnumsim=0),
        lambda rows: ll.rlassopoisson("count ~ a + count:b", rows),
        lambda rows: ll.lassologit("union ~ a + union:b", rows, lam=5),
        lambda rows: ll.pdslasso(rows, y="y", d="a", controls="c + y:b"),
        lambda rows: ll.ivlasso(rows, y="y", endog="a", instruments="c + y:b", controls="d"),
    ],
)
def test_every_kind_of_command_warns_of_the_outcome(call, data):
    assert len(warnings_about("built from the outcome", call, data)) == 1


@pytest.mark.parametrize(
    ("d", "control"),
    [
        ("union", "union:a"),
        ("union", "I(union * a)"),
        ("union", "C(union):colour"),
        ("union", "D(union)"),
        ("w", "I(w ** 2)"),
        ("np.log(w)", "w"),
        ("L(union)", "L(union):a"),
        ("treated:post", "treated:post:a"),
        ("I(colour == 'red')", "colour:a"),
        ("I(a > 0)", "I(a > 0):c"),
    ],
)
def test_a_control_built_from_the_treatment_is_named(d, control, data):
    model = {"y": "y", "d": d, "controls": f"b + {control}", **PANEL}
    (message,) = warnings_about("built from the treatment", ll.pdslasso, data, **model)
    assert f": {control}." in message


@pytest.mark.parametrize(
    ("d", "controls"),
    [
        ("union", "L(union, 1, 2) + L(union):a + F(union)"),
        ("union", "a + I(union.groupby(unit).transform('mean'))"),
        ("L(union)", "union + a"),
        ("treated:post", "treated + post + treated:a + post:a"),
        ("I(a > 0)", "a + I(a**2)"),
        ("I(colour == 'red')", "I(colour == 'blue')"),
        ("union + union:a", "a + b"),
    ],
)
def test_ordinary_controls_are_not_taken_for_the_treatment(d, controls, data):
    model = {"y": "y", "d": d, "controls": controls, **PANEL}
    assert not warnings_about("the treatment", ll.pdslasso, data, **model)


def test_an_instrument_built_from_the_endogenous_regressor_is_named(data):
    model = {"y": "y", "endog": "a", "exog": "e", "instruments": "b + b:e + a:c", "controls": "d"}
    (message,) = warnings_about("endogenous too", ll.ivlasso, data, **model)
    assert ": a:c." in message


@pytest.fixture(scope="module")
def uneven_effect():
    """The effect of the union is 2 on average, and 0 at age 0."""
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"skill": rng.normal(size=2000), "age in years": rng.normal(40, 10, 2000)})
    rows["union"] = 1 * (rng.random(2000) < expit(rows["skill"]))
    rows["y"] = rows["union"] * rows["age in years"] / 20 + rows["skill"] + rng.normal(size=2000)
    return rows


@pytest.mark.parametrize(("command", "options"), [(ll.pdslasso, {}), (ll.telasso, {"nfolds": 1})])
def test_the_suggested_interaction_runs(command, options, uneven_effect):
    rows, controls = uneven_effect, "skill + `age in years`"
    model = {"y": "y", "d": "union", "controls": f"{controls} + union:`age in years`", **options}
    (message,) = warnings_about("built from the treatment", command, rows, **model)
    d = re.search(r"d='(.*?)'", message)[1]
    fit = ll.pdslasso(rows, y="y", d=d, controls=controls, partial=controls)
    union, age = rows["union"], rows["age in years"]
    _, slopes = least_squares(np.column_stack([union, union * age, age, rows["skill"]]), rows["y"])
    np.testing.assert_allclose(fit.estimates.loc["pds", "coef"], slopes[:2])


@pytest.mark.parametrize("store", [lambda column: column, pd.arrays.SparseArray])
def test_a_product_that_was_computed_before_the_call_is_named(store, uneven_effect):
    rows = uneven_effect.assign(rare=uneven_effect["union"] * (uneven_effect.index < 100))
    model = {"y": "y", "d": "union", "controls": "."}
    assert not warnings_about("the treatment", ll.pdslasso, rows, **model)
    rows["product"] = store(rows["union"] * rows["age in years"])
    (message,) = warnings_about("the treatment union", ll.pdslasso, rows, **model)
    assert ": product." in message
