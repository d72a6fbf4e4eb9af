"""Stata's habits and real files in the causal commands, and what their results keep."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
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


@pytest.mark.parametrize("partial", [None, ["b", "c"]])
def test_float32_rounding_identifies_nothing(partial):
    data = clean_frame().drop(columns="colour")
    data = data.assign(gap=data.b - data.c, twin=3 * data.a).astype("float32")
    model = {"y": "y", "controls": ["b", "c", "d"], "partial": partial}
    for call in (
        lambda: ll.pdslasso(data, d="gap", **model),
        lambda: ll.ivlasso(data, endog="a", instruments="gap", pnotpen="gap", **model),
    ):
        with pytest.warns(ll.LassolitWarning, match="unidentified"):
            assert call().estimates.isna().all(axis=None)
    real = ll.pdslasso(data, d="a", **model).estimates
    with pytest.warns(ll.LassolitWarning, match="redundant.*twin"):
        twins = ll.pdslasso(data, d=["a", "twin"], **model).estimates
    assert twins.xs("twin", level="name").isna().all(axis=None)
    assert_close(twins.dropna(), real)
    assert_close(real, ll.pdslasso(data.astype(float), d="a", **model).estimates)


@pytest.mark.parametrize("role", ["partial", "pnotpen"])
def test_a_column_of_ones_is_the_constant(role):
    data = clean_frame().assign(one=1.0)
    data["y"] += 10
    own = {role: "one", "noconstant": True, "robust": True}
    controls = ["b", "c", "d", "e"]
    fit = ll.rlasso(data[[*controls, "one"]], data.y, **own)
    plain = ll.rlasso(data[controls], data.y, robust=True)
    assert_close(fit.coef, [*plain.coef, plain.intercept])
    effect = ll.pdslasso(data, y="y", d="a", controls=[*controls, "one"], **own)
    assert_close(
        effect.estimates, ll.pdslasso(data, y="y", d="a", controls=controls, robust=True).estimates
    )


def test_a_step_points_to_the_causal_explorer():
    with refused("explore", "causal fit"):
        run("pdslasso", clean_frame()).steps["y"].explore()


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("pdslasso", {"cluster": "unit"}),
        ("pdslasso", {"lambda0": 50, "robust": True, "bw": 2, "time": "t", "panel": "unit"}),
        ("ddml", {"cluster": "unit", "reps": 2}),
    ],
)
def test_a_refit_is_what_its_line_of_code_gives(command, options):
    data = clean_frame()
    fit = getattr(ll, command)(data, y="y", d="a", controls=".", **options)
    original = data.copy()
    data.loc[:, ["a", "b", "y"]] = 0.0
    for errors in fit._refitter.assumptions(fit):
        changed, code = fit._refitter.refit(fit, errors, c=0.5)
        assert f"with {errors} standard errors" in repr(changed)
        assert changed.options["c"] == 0.5
        assert repr(eval(code, {"ll": ll, "data": original})) == repr(changed)


def planted_frame():
    """Rows whose values and labels can be searched for in a file's bytes."""
    data = clean_frame()
    data["unit"] = "firm-" + data.unit.astype(str)
    data["offer"] = (data.b > 0).astype(float)
    return data.set_axis(pd.Index([f"person-{i}" for i in range(len(data))]))


SHARED = {"y": "y", "cluster": "unit", "weights": "w"}
MAKERS = {
    "rlasso": lambda data: ll.rlasso(
        "y ~ a + b + d", data, cluster="unit", fe="unit", supscore=True
    ),
    "supscore": lambda data: ll.supscore("y ~ a + b + d", data, cluster=data.unit, fe="unit"),
    "pdslasso": lambda data: ll.pdslasso(data, d="a + e", controls="b + d", fe="unit", **SHARED),
    "ivlasso": lambda data: ll.ivlasso(
        data, endog="a", instruments="b + c", controls="d", c=0.5, sscset=True, **SHARED
    ),
    "telasso": lambda data: ll.telasso(
        data, d="offer", controls="a + d", nfolds=2, seed=1, **SHARED
    ),
    "dslogit": lambda data: ll.dslogit(
        data, d="a + e", controls="c + d", **SHARED | {"y": "offer"}
    ),
    "dspoisson": lambda data: ll.dspoisson(
        data, d="a", controls="b + d", exposure=data.w, **SHARED | {"y": "t"}
    ),
    "ddml": lambda data: ll.ddml(data, d="a + e", controls="b + d", fe="unit", reps=2, **SHARED),
}


@pytest.mark.parametrize("command", MAKERS)
def test_a_file_without_data_holds_nothing_of_a_row_or_group(command, tmp_path):
    data = planted_frame()
    result = MAKERS[command](data)
    result.save(tmp_path / "bare", data=False)
    result.save(tmp_path / "whole", data=True)
    with zipfile.ZipFile(tmp_path / "bare") as archive:
        contents = b"".join(map(archive.read, archive.namelist()))
    assert b"firm-" not in contents and b"person-" not in contents
    for value in data[["y", "a", "b", "w"]].to_numpy().ravel().tolist():
        assert np.float64(value).tobytes() not in contents
        assert repr(value).encode() not in contents

    bare, whole = ll.load(tmp_path / "bare"), ll.load(tmp_path / "whole")
    assert repr(whole) == repr(result)
    assert repr(bare).split() == re.sub(r", 'firm-\d+',", "", repr(result)).split()
    if isinstance(result, ll.CausalFit):
        pd.testing.assert_frame_equal(bare.joint(), result.joint())
        refits = (each._refitter.refit(each, "cluster", c=0.7)[0] for each in (whole, result))
        assert len(set(map(repr, refits))) == 1
    for name in {"explore", "folds", "propensity"} & set(dir(result)):
        with refused("data=True"):
            getattr(bare, name)()
    for name in {"repeats", "nuisance", "overlap", "ratios"} & set(dir(result)):
        pd.testing.assert_frame_equal(getattr(bare, name), getattr(result, name))
    for name in {"folds", "propensity"} & set(dir(result)):
        pd.testing.assert_frame_equal(getattr(whole, name), getattr(result, name))
