"""A redundant treatment is named, and the others are estimated as if it were not there."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import lassolit as ll


def frame():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 6)), columns=["a", "b", "x", "w", "z", "u"])
    data = data.assign(
        a=data.a + data.x + data.z, firm=np.arange(300) // 5, year=np.arange(300) % 5
    )
    data = data.assign(total=data.a + data.b, constant=3.0, copy=2 * data.w)
    data["y"] = 0.5 * data.a + data.x + data.u
    return data.assign(event=1 * (data.y + 2 * rng.logistic(size=300) > 0))


COMMANDS = {
    "pdslasso": {"y": "y"},
    "ddml": {"y": "y", "nfolds": 2, "seed": 1, "tuning": "rigorous"},
    "dslogit": {"y": "event"},
    "dspoisson": {"y": "event"},
}


@pytest.mark.parametrize("vce", [None, "jackknife"])
@pytest.mark.parametrize("d", [["a", "b", "total"], ["constant", "a", "b"], ["a", "copy", "b"]])
@pytest.mark.parametrize("command", COMMANDS)
def test_the_others_are_estimated(command, d, vce):
    (redundant,) = set(d) - {"a", "b"}
    model = {"controls": "x + w", "partial": "w", "vce": vce, **COMMANDS[command]}
    with pytest.warns(ll.InferenceWarning, match=f"redundant.*: {redundant}\\."):
        fit = getattr(ll, command)(frame(), d=d, **model)
    expected = getattr(ll, command)(frame(), d=["a", "b"], **model)
    assert fit.estimates.xs(redundant, level="name").isna().all(axis=None)
    pd.testing.assert_frame_equal(fit.estimates.dropna(), expected.estimates, rtol=1e-6)
    pd.testing.assert_frame_equal(fit.joint().dropna(), expected.joint(), rtol=1e-6)
    assert f"left out: {redundant}." in repr(fit) and "unidentified" not in repr(fit)


def test_a_redundant_exogenous_regressor_in_ivlasso():
    model = {"y": "y", "endog": "a", "instruments": "z", "controls": "x + w", "partial": "w"}
    with pytest.warns(ll.InferenceWarning, match="redundant.*: copy"):
        fit = ll.ivlasso(frame(), exog="copy + b", **model)
    expected = ll.ivlasso(frame(), exog="b", **model)
    pd.testing.assert_frame_equal(fit.estimates.dropna(), expected.estimates)
    pd.testing.assert_series_equal(fit.strength, expected.strength)


@pytest.mark.parametrize("command", ["pdslasso", "dspoisson"])
@pytest.mark.parametrize("base", [0, 2])
def test_an_event_study_leaves_out_its_base_year(command, base):
    data = frame().assign(treated=lambda rows: 1 * (rows.firm < 30))
    data["y"] = np.exp(data.u / 2)
    d = ll.varlist(f"ib{base}.year#c.treated", data)
    controls = "C(firm) + C(year)"
    fit = getattr(ll, command)(data, y="y", d=d, controls=controls, partial=controls)
    events = " + ".join(f"treated:I(1 * (year == {t}))" for t in range(5) if t != base)
    reference = smf.ols if command == "pdslasso" else smf.poisson
    expected = reference(f"y ~ {controls} + {events}", data)
    expected = expected.fit() if command == "pdslasso" else expected.fit(disp=False)
    assert list(fit.coef.isna()) == [year == base for year in range(5)]
    np.testing.assert_allclose(fit.coef.dropna(), expected.params.filter(like=":"), rtol=1e-6)
