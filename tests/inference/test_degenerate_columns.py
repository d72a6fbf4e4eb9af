"""Columns that hold only rounding, or only ones, in the causal commands."""

import pytest
from support.commands import clean_frame
from support.mixes import assert_close

import lassolit as ll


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
