"""How the causal commands read their roles: formulas, varlists and lags."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support.commands import clean_frame, recorded_warnings, refused, run
from support.mixes import assert_close

import lassolit as ll

CAUSAL = ["pdslasso", "ivlasso", "ddml", "telasso", "dslogit", "dspoisson"]


@pytest.mark.parametrize("command", CAUSAL)
def test_a_formula_is_answered_with_the_right_call(command):
    data = clean_frame().assign(z1=lambda rows: rows.b, z2=lambda rows: rows.c)
    for call in (
        lambda function: function("y ~ a + d + C(colour)", data),
        lambda function: function("y ~ a + d + C(colour)", data=data),
        lambda function: function(formula="y ~ a + d + C(colour)", data=data),
    ):
        with pytest.raises(ll.InputError) as caught:
            call(getattr(ll, command))
        shown = str(caught.value).partition("keyword: ")[2].removesuffix(".")
        assert "y='y'" in shown and "controls='d + C(colour)'" in shown
    if command in ("pdslasso", "ivlasso", "ddml"):
        assert set(eval(shown).estimates.index.get_level_values("name")) == {"a"}
    with refused(rf"ll.{command}\(data, y="):
        getattr(ll, command)(data[["a", "b"]], data.y)


@pytest.mark.parametrize(
    "text", ["b +", "i.colour", "b c", "y ~ b", "b + nowhere", "c.b#c.c", "b - 1"]
)
@pytest.mark.parametrize("role", ["d", "controls"])
def test_no_message_shows_an_internal_name(role, text):
    with pytest.raises(ll.InputError) as caught:
        ll.pdslasso(clean_frame(), **{"y": "y", "d": "a", role: text})
    assert "_outcome" not in str(caught.value) and "None" not in str(caught.value)


def test_a_varlist_serves_in_every_role_and_option():
    data = clean_frame().rename(columns={"f": "odd name"})
    data["z"] = data.b + data.e
    stata = {
        "y": "y",
        "endog": "a",
        "exog": "L.e",
        "instruments": "b-c c.z#c.z",
        "controls": "d odd* i.colour c.d#c.e w",
        "partial": "i.colour b",
        "pnotpen": "odd*",
        "aset": "c.d#c.e w",
    }
    by_hand = {
        "y": "y",
        "endog": "a",
        "exog": "L(e, 1)",
        "instruments": ["b", "c", "I(z**2)"],
        "controls": ["d", "odd name", "C(colour)", "w", "d:e"],
        "partial": ["C(colour)", "b"],
        "pnotpen": "odd name",
        "aset": ["d:e", "w"],
    }
    roles = {role: ll.varlist(text, data) for role, text in stata.items()}
    found, expected = (
        ll.ivlasso(data, **each, time="t", panel="unit") for each in (roles, by_hand)
    )
    assert found.selected_controls == expected.selected_controls
    assert {"odd name", "d:e", "w"} <= set(found.selected_controls)
    assert_close(found.estimates, expected.estimates)


@pytest.mark.parametrize("command", ["rlasso", "supscore", "pdslasso", "ivlasso"])
def test_delta_sets_the_step_of_lags_and_of_bw(command):
    data = clean_frame(units=4, periods=30)
    options = {"terms": ["L(e, 1)"], "robust": True, "bw": 3, "panel": "unit", "time": "t"}
    expected = run(command, data, **options)
    with recorded_warnings() as messages:
        found = run(command, data.assign(t=20_000 + 14 * data.t), delta=14, **options)
    assert messages == []
    assert repr(found) == repr(expected)


def test_the_advice_on_dropping_the_constant_gives_the_model_with_every_level():
    data = clean_frame()
    with refused("Leave that out"):
        ll.pdslasso(data, y="y", d="a", controls="C(colour) - 1")
    fit = ll.pdslasso(data, y="y", d="a", controls="C(colour)", partial="C(colour)")
    assert fit.coef["a"] == pytest.approx(smf.ols("y ~ a + C(colour) - 1", data).fit().params["a"])


def test_the_advice_on_the_sup_score_test_keeps_the_estimate():
    data = clean_frame().eval("a = a + 2 * b")
    model = {"y": "y", "endog": "a", "instruments": "b"}
    with refused("among the controls, and in partial", "Take instruments out"):
        ll.ivlasso(data, **model, exog="e", partial="b", sscset=True)
    advised = ll.ivlasso(data, **model, controls="e", partial="e", sscset=True)
    assert advised.coef["a"] == pytest.approx(ll.ivlasso(data, **model, exog="e").coef["a"])
    ((low, high),) = advised.supscore["chs_post"].confidence_set
    assert low < advised.coef["a"] < high


@pytest.mark.parametrize("command", [ll.pdslasso, ll.dspoisson])
def test_more_treatments_than_fit_in_memory_are_refused(command, monkeypatch):
    monkeypatch.setattr("lassolit.errors._usable_memory", lambda: 10**9)
    data = pd.DataFrame({"y": np.arange(20_000) % 3, "g": np.arange(20_000) % 1000})
    with refused("999 treatments", "fewer effects"):
        command(data, y="y", d="C(g)")
