"""Each warning about an interval: its figures, its cause, and its remedy when that is pasted."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.discrete.conditional_models import ConditionalLogit
from support.commands import recorded_warnings

import lassolit as ll


def states(groups=40, size=10, seed=0):
    """Each state's shock drives d and y. Neither d nor the law in three states has any effect."""
    rng = np.random.default_rng(seed)
    n = groups * size
    data = pd.DataFrame(rng.normal(size=(n, 4)), columns=["x", "z", "u", "v"])
    data["state"] = np.repeat(np.arange(groups), size)
    shock = rng.normal(size=groups)[data.state]
    data["law"] = 1 * (data.state < 3)
    data["d"] = shock + data.v
    data["y"] = 2 * shock + data.x + data.u
    data["count"] = rng.poisson(np.exp(shock))
    return data


def said(command, data, **options):
    """The fit and its one warning, which the footer must repeat."""
    with recorded_warnings() as messages:
        fit = command(data, **options)
    assert len(messages) == 1, messages
    assert "".join(messages[0].split()) in "".join(repr(fit).split())
    return fit, messages[0]


def silent(command, data, **options):
    with recorded_warnings() as messages:
        fit = command(data, **options)
    assert messages == []
    return fit


def pasted(message):
    """The options that a warning spells out."""
    typed = re.search(r"(partial=|cluster=|sscset=|vce=).*jackknife\"", message)[0]
    return eval(f"dict({typed.replace(' and ', ', ')})")


def test_a_narrow_interval_quotes_the_one_that_the_remedy_gives():
    model = {"y": "y", "d": "law", "controls": "x", "cluster": "state", "level": 0.8}
    _, message = said(ll.pdslasso, states(), **model)
    mended = silent(ll.pdslasso, states(), **model | pasted(message))
    low, high = mended.conf_int(0.95).loc["law"]
    assert f"[{low:.4g}, {high:.4g}]" in message
    assert f"{mended.dof['law']:.1f} degrees of freedom from 40 clusters" in message


def test_a_ratio_is_quoted_as_it_is_printed():
    model = {"y": "count", "d": "law", "cluster": "state"}
    _, message = said(ll.dspoisson, states(), **model)
    _, low, high = silent(ll.dspoisson, states(), **model | pasted(message)).ratios.loc["law"]
    assert f"[{low:.4g}, {high:.4g}] for the rate ratio" in message


@pytest.mark.parametrize(
    ("cause", "options"),
    [
        ("One row, 7, accounts for", {"y": "outlier", "d": "far", "robust": True}),
        ("Too few clusters", {"y": "u", "d": "v", "cluster": "eighth"}),
        ("many controls", {"y": "u", "d": "v", "controls": "C(pair)", "partial": "C(pair)"}),
        ("cut across", {"y": "u", "d": "v", "fe": "pair", "cluster": "fiftieth"}),
        ("unequal variances", {"y": "uneven", "d": "fifth"}),
    ],
)
def test_the_cause_of_a_narrow_interval(cause, options):
    data = states()
    row = np.arange(len(data))
    data = data.assign(pair=row // 2, eighth=row % 8, fiftieth=row % 50, fifth=1 * (row % 5 == 0))
    data = data.assign(far=data.v + 60 * (row == 7), outlier=data.u + 60 * (row == 7))
    data["uneven"] = data.u * (1 + 4 * data.fifth)
    assert cause in said(ll.pdslasso, data, **options)[1]


def test_one_warning_covers_several_names():
    data = states().assign(other=lambda rows: 1 * (rows.state > 37))
    _, message = said(ll.pdslasso, data, y="y", d="x + law + other", cluster="state")
    assert message.startswith("The 95% interval for law") and "holds for other." in message


def test_two_ways_of_clustering_warn_only_of_few_clusters():
    data = states().assign(year=np.tile(np.arange(10), 40), week=np.arange(400) % 25)
    _, message = said(ll.pdslasso, data, y="y", d="law", cluster=["state", "year"])
    assert "only 10 clusters" in message and "jackknife" not in message
    silent(ll.pdslasso, data, y="y", d="law", cluster=["state", "week"])


@pytest.mark.parametrize("term", ["C(state)", "name", "C(`home state`)"])
@pytest.mark.parametrize(("command", "y"), [(ll.pdslasso, "y"), (ll.dspoisson, "count")])
def test_left_out_dummies_are_named_and_the_remedy_removes_the_bias(command, y, term):
    data = states().assign(**{"home state": lambda rows: rows.state})
    data["name"] = "s" + data.state.astype(str)
    model = {"y": y, "d": "d", "controls": f"x + z + {term}", "partial": "z", "cluster": "state"}
    with recorded_warnings() as messages:
        biased = command(data, **model)
    (message,) = [each for each in messages if "left out" in each]
    mended = silent(command, data, **model | pasted(message))
    assert mended.options["partial"][0] == "z" and len(mended.options["partial"]) == 2
    assert biased.pvalue["d"] < 0.01 and mended.pvalue["d"] > 0.05


def test_the_quoted_move_is_that_of_adding_the_combined_control():
    data = states()
    fit, message = said(ll.pdslasso, data, y="y", d="d", controls="C(state)", cluster="state")
    X = pd.get_dummies(data.state, drop_first=True, dtype=float)
    X = (X - X.mean()).rename(columns="C(state)[T.{}]".format)
    kept = sm.add_constant(X[fit.selected_controls])
    X = X.drop(columns=fit.selected_controls)
    m = X @ (X.T @ sm.OLS(data.d, kept).fit().resid / (X**2).sum())
    moved = sm.OLS(data.y, kept.assign(d=data.d, m=m)).fit().params["d"]
    assert f"by {moved - fit.coef['d']:+.3g}," in message


def test_with_few_clusters_the_remedy_keeps_every_control():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(600, 20))).add_prefix("x")
    confounder = 0.4 * X.iloc[:, :15].sum(axis=1)
    d, y = confounder.to_numpy() + rng.normal(size=(2, 600))
    data = X.assign(d=d, y=y, g=np.arange(600) % 6)
    model = {"y": "y", "d": "d", "controls": ".", "cluster": "g", "vce": "jackknife"}
    _, message = said(ll.pdslasso, data, **model, pnotpen="x19")
    assert pasted(message)["partial"] == list(X)[:19]
    assert silent(ll.pdslasso, data, **model | pasted(message), pnotpen="x19").pvalue["d"] > 0.05


def matched(size, seed=0, sets=120):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"d": rng.normal(size=sets * size), "set": np.arange(sets * size) // size})
    data["risk"] = data.d + rng.gumbel(size=len(data))
    return data.assign(y=1 * (data.risk == data.groupby("set").risk.transform("max")))


MATCHED = {"y": "y", "d": "d", "controls": "C(set)", "partial": "C(set)"}


def bias_warning(data):
    with recorded_warnings() as messages:
        fit = ll.dslogit(data, **MATCHED)
    (message,) = [each for each in messages if "bias" in each]
    return fit, message


def test_the_remedy_for_matched_sets_is_the_conditional_logit():
    data = matched(3)
    fit, message = bias_warning(data)
    assert "Use dspoisson" in message and "conditional logit" in message
    mended = silent(ll.dspoisson, data, **MATCHED | pasted(message))
    conditional = ConditionalLogit(data.y, data[["d"]], groups=data.set).fit(method="newton")
    assert mended.coef["d"] == pytest.approx(conditional.params["d"], rel=1e-6)
    assert mended.n_clusters == 120

    X = np.column_stack([data.d, pd.get_dummies(data.set, dtype=float)])
    mu = sm.GLM(data.y, X, sm.families.Binomial()).fit().mu
    inverse = np.linalg.inv(X.T * (mu * (1 - mu)) @ X)
    leverages = mu * (1 - mu) * np.einsum("ij,jk,ik->i", X, inverse, X)
    assert f"{(inverse @ X.T @ (leverages * (mu - 0.5)))[0]:+.3g} for d" in message
    assert fit.coef["d"] > 1.3 * mended.coef["d"]


@pytest.mark.parametrize("size", [2, 4])
def test_with_any_number_of_cases_the_remedy_is_a_risk_ratio(size):
    """In pairs, the logit drops all but those with one case. dspoisson would keep more."""
    data = matched(size, sets=200).assign(y=lambda rows: 1 * (rows.risk > 0.5))
    assert "a risk ratio, not an odds ratio" in bias_warning(data)[1]


def test_strength_is_the_robust_f_for_one_instrument():
    data = states().assign(e=lambda rows: rows.z + rows.v)
    roles = {"y": "y", "endog": "e", "exog": "x", "instruments": "z", "partial": "z"}
    fit = silent(ll.ivlasso, data, **roles)
    first = sm.OLS(data.e, sm.add_constant(data[["z", "x"]])).fit(cov_type="HC0")
    assert fit.strength.to_dict() == {"e": pytest.approx(first.tvalues["z"] ** 2)}


def test_the_remedy_for_a_weak_instrument_is_an_unbounded_set():
    data = states().assign(e=lambda rows: 0.02 * rows.z + rows.u)
    model = {"y": "y", "endog": "e", "instruments": "z", "controls": "x", "vce": "jackknife"}
    fit, message = said(ll.ivlasso, data, **model, partial="z")
    assert f"{fit.strength['e']:.2f} for e" in message and "no instrument in partial" in message
    mended = ll.ivlasso(data, **model | pasted(message))
    assert np.isinf(mended.supscore["chs_post"].confidence_set).any()


def test_instruments_that_move_two_treatments_alike_are_weak():
    data = states().eval("e1 = z + x + u").eval("e2 = z + x + v")
    roles = {"endog": "e1 + e2", "instruments": "z + x", "partial": "z + x"}
    fit, message = said(ll.ivlasso, data, y="y", **roles, vce="jackknife")
    assert (fit.first_stage > 100).all() and (fit.strength < 10).all()
    assert "no remedy" in message
