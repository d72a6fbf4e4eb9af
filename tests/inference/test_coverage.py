"""How often the 95% intervals hold the true effect."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

import lassolit as ll

EFFECT = 0.5
REPLICATIONS = 200
STUDY = Path(__file__).resolve().parents[2] / "tools" / "coverage_study.py"


def covered(rng, n=200, p=50):
    """x0 drives the treatment but barely the outcome, so the outcome equation tends to miss it."""
    X = pd.DataFrame(rng.normal(size=(n, p))).add_prefix("x")
    d = 1.5 * X.x0 + 0.5 * X.x1 + rng.normal(size=n)
    data = X.assign(d=d, y=EFFECT * d + 0.4 * X.x0 + X.x2 + rng.normal(size=n))
    table = ll.pdslasso(data, y="y", d="d", controls=list(X)).estimates.droplevel("name")
    kept = ll.rlasso(data.drop(columns="y"), data.y, pnotpen="d").selected
    low, high = sm.OLS(data.y, data[["d", *kept]].assign(one=1)).fit().conf_int().loc["d"]
    return {
        **((table.ci_low < EFFECT) & (table.ci_high > EFFECT)),
        "outcome only": low < EFFECT < high,
    }


def test_double_selection_covers_where_single_selection_does_not():
    rng = np.random.default_rng(0)
    coverage = pd.DataFrame(covered(rng) for _ in range(REPLICATIONS)).mean()
    margin = 3 * np.sqrt(0.95 * 0.05 / REPLICATIONS)
    assert abs(coverage["pds"] - 0.95) < margin
    assert abs(coverage["chs_post"] - 0.95) < margin
    assert coverage["outcome only"] < 0.5


def test_a_short_run_of_the_coverage_study():
    """Too few samples to judge each interval, but enough to judge them together."""
    outcomes = runpy.run_path(str(STUDY))["simulate"](samples=6)
    assert outcomes.design.nunique() == 10
    is_meant_to_fail = outcomes.estimate == "ddml, lasso alone"
    assert outcomes.error[is_meant_to_fail].min() > 0.2
    outcomes = outcomes[~is_meant_to_fail]
    assert outcomes.groupby("design").covered.mean().min() >= 0.7
    assert outcomes.covered.mean() > 0.88
    z = (outcomes.error / outcomes.se).dropna()
    assert abs(z.mean()) < 0.5
    assert 0.75 < z.std() < 1.3


def test_a_short_run_of_the_hard_designs():
    """The default intervals miss often, but hardly ever in silence, and the advice mends them."""
    study = runpy.run_path(str(STUDY.with_name("hard_designs.py")))

    def shares(kind, samples):
        designs = [design for design in study[kind] if design not in study["PUBLIC_PANELS"]]
        return study["simulate"](designs, samples).mean(numeric_only=True)

    hard, sound = shares("HARD", samples=3), shares("SOUND", samples=12)
    assert hard.covers < 0.8
    assert hard.silent < 0.1 and hard.after_advice > 0.85
    assert sound.warns < 0.1 and sound.covers > 0.85
