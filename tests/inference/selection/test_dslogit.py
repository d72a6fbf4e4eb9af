"""dslogit and dspoisson: their steps by hand, and statsmodels for the last one."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from support.causal import PENSION
from support.commands import refused
from support.mixes import assert_close

import lassolit as ll

CONTROLS = [f"x{j}" for j in range(8)]
FAMILIES = {"logit": sm.families.Binomial(), "poisson": sm.families.Poisson()}


def outcomes(family, seed=0, n=500):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(rng.normal(size=(n, len(CONTROLS))), columns=CONTROLS)
    rows["d"] = rows.x0 + 0.3 * rows.x4 + rng.normal(size=n)
    rows["e"] = (rows.x1 + rng.normal(size=n) > 0).astype(float)
    rows["years"] = rng.uniform(0.5, 2, n)
    index = 0.4 * rows.d - 0.3 * rows.e + 0.9 * rows.x2
    if family == "logit":
        rows["y"] = rng.binomial(1, expit(index))
    else:
        rows["y"] = rng.poisson(rows.years * np.exp(0.6 * index) * rng.gamma(4, 1 / 4, n))
    return rows.assign(w=rng.uniform(0.3, 3, n), id=rng.integers(100, size=n))


def last_step(family, rows, d, controls, options):
    """statsmodels' coefficients of d, and their sandwich."""
    model = sm.GLM(
        rows.y,
        rows[[*d, *controls]].assign(one=1.0),
        FAMILIES[family],
        exposure=rows.years if "exposure" in options else None,
        var_weights=rows.w if "weights" in options else None,
    )
    errors = {"cov_type": "HC0"}
    if "cluster" in options:
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": rows.id, "use_correction": False}}
    fit = model.fit(tol=1e-13, **errors)
    return fit.params[d], fit.cov_params().loc[d, d]


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("logit", {}),
        ("logit", {"weights": "w", "cluster": "id", "partial": ["x7"], "c": 0.6}),
        ("poisson", {"exposure": "years", "weights": "w", "n_jobs": 2}),
        ("poisson", {"cluster": "id", "partial": ["x0", "x7"], "gamma": 0.5}),
    ],
    ids=str,
)
def test_the_four_steps(family, options):
    rows = outcomes(family)
    d = ["e", "d"]
    fit = getattr(ll, f"ds{family}")(rows, y="y", d=d, controls=CONTROLS, **options)

    partial = options.get("partial", [])
    errors = {"cluster": "id"} if "cluster" in options else {"robust": True}
    shared = {name: options[name] for name in ("weights", "exposure") if name in options}
    right_side = " + ".join(CONTROLS)
    first = getattr(ll, f"rlasso{family}")(
        f"y ~ e + d + {right_side}", rows, notpen=d + partial, **errors, **shared
    )
    mu = first.predict(rows, post=True)
    weights = (mu * (1 - mu) if family == "logit" else mu) * (rows.w if "weights" in options else 1)
    penalty = {name: options[name] for name in ("c", "gamma") if name in options}
    steps = {"y": first}
    for name in d:
        steps[name] = ll.rlasso(
            f"{name} ~ {right_side}", rows, weights=weights, partial=partial, **errors, **penalty
        )
    assert list(fit.steps) == list(steps)
    for name, step in steps.items():
        assert_close(fit.steps[name].coef[step.coef.index], step.coef)
    kept = [name for name in CONTROLS if any(name in step.selected for step in steps.values())]
    assert fit.selected_controls == kept != []

    coef, covariance = last_step(family, rows, d, kept + partial, options)
    assert_close(fit.estimates.loc["pds"].coef, coef)
    assert_close(fit.covariance(), covariance)
    assert_close(fit.ratios, np.exp(fit.estimates[["coef", "ci_low", "ci_high"]]))
    assert f"{fit.ratios.ratio['d']:.7f}" in repr(fit)


def test_the_known_odds_ratio_for_the_pension_data():
    """The coefficient is also that of R's hdm."""
    controls = PENSION.replace(" + pira", "")
    fit = ll.dslogit(ll.datasets.pension(), y="pira", d="e401k", controls=controls)
    np.testing.assert_allclose(fit.estimates[["coef", "se"]], [[0.149233, 0.055561]], atol=1e-6)


def test_an_outcome_in_words_and_an_offset():
    model = {"y": "y", "d": "d", "controls": CONTROLS}
    rows = outcomes("logit")
    words = ll.dslogit(rows.assign(y=np.where(rows.y, "yes", "no")), **model)
    assert_close(words.estimates, ll.dslogit(rows, **model).estimates)
    assert "y = yes" in repr(words)
    rows = outcomes("poisson")
    offset = ll.dspoisson(rows, **model, offset=np.log(rows.years))
    assert_close(offset.estimates, ll.dspoisson(rows, **model, exposure="years").estimates)


@pytest.mark.parametrize("family", FAMILIES)
def test_rows_that_a_control_predicts_perfectly_drop_out(family):
    rows = outcomes(family)
    rows["x7"] = (rows.y == 0) & (rows.x7 > 0)
    fit = getattr(ll, f"ds{family}")(rows, y="y", d="d", controls=CONTROLS, cluster="id")
    assert f"{rows.x7.sum()} row(s) that a control predicts perfectly" in repr(fit)
    others = [name for name in fit.selected_controls if name != "x7"]
    coef, covariance = last_step(family, rows[~rows.x7], ["d"], others, {"cluster": "id"})
    assert_close(fit.estimates.loc["pds"].coef, coef)
    assert_close(fit.covariance(), covariance)
    assert fit.n_obs == len(rows)


@pytest.mark.parametrize(
    "changes",
    [
        {"y": lambda rows: rows.x2 + rows.x3 > 0},
        {"d": lambda rows: rows.x0 - rows.x1},
        {"d": 1.0},
    ],
    ids=["separated", "collinear", "constant"],
)
def test_an_estimate_that_does_not_exist_is_nan(changes):
    with pytest.warns(ll.LassolitWarning, match="unidentified"):
        fit = ll.dslogit(outcomes("logit").assign(**changes), y="y", d="d", controls=CONTROLS)
    assert fit.ratios.isna().all(axis=None)


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("dslogit", {"y": "id"}, "two"),
        ("dslogit", {"y": "I(0 * y)"}, "has 1"),
        ("dslogit", {"d": "only_events"}, "perfectly"),
        ("dslogit", {"cluster": ["id", "e"]}, "cluster takes one column"),
        ("dspoisson", {"y": "I(y - 1)"}, "negative"),
        ("dspoisson", {"y": "I(0 * y)"}, "zero|0"),
        ("dspoisson", {"offset": "w", "exposure": "years"}, "offset"),
        ("dspoisson", {"fe": "id"}, "among the controls"),
    ],
)
def test_refusals(command, options, words):
    rows = outcomes("logit").assign(only_events=lambda rows: rows.y * rows.e)
    with refused(words):
        getattr(ll, command)(rows, **{"y": "y", "d": "d", "controls": CONTROLS} | options)
