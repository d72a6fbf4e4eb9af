"""Rows that the controls predict perfectly, in dslogit and dspoisson."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from support.commands import refused

import lassolit as ll

FAMILIES = {"dslogit": sm.families.Binomial(), "dspoisson": sm.families.Poisson()}


def sectors(empty):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"sector": rng.choice([*"abcd"], 800), "x": rng.normal(size=800)})
    data["d"] = data.x + rng.normal(size=800)
    data["y"] = 1 * (0.5 * data.d + rng.logistic(size=800) > 0) * (data.sector != empty)
    return data.assign(town=np.arange(800) % 40).set_axis(range(1000, 1800))


@pytest.mark.parametrize("partial", [None, "sector"])
@pytest.mark.parametrize("empty", ["a", "c"])
@pytest.mark.parametrize("command", FAMILIES)
def test_a_level_without_events_drops_out(command, empty, partial):
    data = sectors(empty)
    fit = getattr(ll, command)(data, y="y", d="d", controls="x + sector", partial=partial)
    rest = data[data.sector != empty]
    X = pd.get_dummies(data.sector, dtype=float).rename(columns="sector[T.{}]".format).join(data)
    kept = [*fit.selected_controls, *(X.filter(like="sector[") if partial else [])]
    X = X.loc[rest.index, ["d", *kept]].assign(one=1.0)
    X = X.loc[:, X.any()]
    if (X.filter(like="sector[").sum(axis=1) == 1).all():
        X = X.drop(columns="one")
    expected = sm.GLM(rest.y, X, FAMILIES[command]).fit(cov_type="HC0", tol=1e-12)
    assert fit.coef["d"] == pytest.approx(expected.params["d"], rel=1e-7)
    assert fit.se["d"] == pytest.approx(expected.bse["d"], rel=1e-6)
    assert fit.jackknife.unit["d"] in rest.index
    count = len(data) - len(rest)
    if partial:
        assert fit.dropped == {"predicted perfectly": count}
        assert list(data.index[fit.used]) == list(rest.index)
    else:
        assert f"{count} row(s) that a control predicts perfectly" in repr(fit)


def test_dropped_clusters_leave_the_others_their_labels():
    data = sectors(None)
    data["y"] *= data.town >= 5
    model = {"y": "y", "d": "d", "controls": "C(town)", "partial": "C(town)", "cluster": "town"}
    fit = ll.dspoisson(data, **model)
    assert fit.n_clusters == 35
    pd.testing.assert_frame_equal(fit.jackknife, ll.dspoisson(data[fit.used], **model).jackknife)


@pytest.mark.parametrize("partial", [None, "x"])
@pytest.mark.parametrize("command", FAMILIES)
def test_a_treatment_that_separates_is_refused_with_advice_that_works(command, partial):
    data = sectors("c")
    model = {"y": "y", "d": "sector", "controls": "x", "partial": partial}
    with refused(r"sector\[T.c\] predicts 'y' perfectly", "Merge rare categories", "pdslasso"):
        getattr(ll, command)(data, **model)
    merged = getattr(ll, command)(data.replace({"sector": {"c": "d"}}), **model)
    assert merged.coef["sector[T.d]"] < -0.4
    assert ll.pdslasso(data, **model).coef["sector[T.c]"] == pytest.approx(-0.5, abs=0.1)


@pytest.mark.parametrize("command", FAMILIES)
def test_the_advice_in_place_of_fe_gives_the_fixed_effects_estimate(command):
    data = sectors(None).rename(columns={"town": "g"})
    with pytest.raises(ll.InputError, match="among the controls") as refusal:
        getattr(ll, command)(data, y="y", d="d", fe="g")
    options = eval(f"dict({str(refusal.value).partition('and set ')[2].partition('.')[0]})")
    fit = getattr(ll, command)(data, y="y", d="d", controls="C(g)", **options)
    expected = smf.glm("y ~ d + C(g)", data, family=FAMILIES[command]).fit()
    assert fit.coef["d"] == pytest.approx(expected.params["d"], rel=1e-6)
