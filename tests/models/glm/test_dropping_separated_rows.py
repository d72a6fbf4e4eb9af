"""The logit and Poisson commands drop the rows that effects and unpenalised factors separate."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from references import likelihood as plain
from scipy import linalg
from support.commands import refused

import lassolit as ll

EFFECTS = ["it", "jt", "ij"]


def sparse_trade():
    """Few positive flows, though some in every group of every effect."""
    rng = np.random.default_rng(3)
    i, j, t = np.indices((9, 9, 4)).reshape(3, -1)
    data = pd.DataFrame({"it": 4 * i + t, "jt": 4 * j + t, "ij": 9 * i + j})
    data["x"], data["noise"] = rng.normal(size=(2, len(data)))
    size = 0.7 * rng.normal(size=9)
    data["y"] = rng.poisson(np.exp(size[i] + size[j] + 0.5 * data["x"] - 1))
    totals = [data.groupby(effect)["y"].transform("sum") for effect in EFFECTS]
    return data[np.all(totals, axis=0)].reset_index(drop=True)


def dummies(data):
    return pd.get_dummies(data[EFFECTS], columns=EFFECTS).to_numpy(float)


def sectors(empty):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 2)), columns=["x", "noise"])
    data["sector"] = rng.choice(["farm", "mill", "mine", "shop"], 300)
    data["y"] = 1 * (data["x"] + rng.logistic(size=300) > 0) * (data["sector"] != empty)
    return data


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
def test_zeros_that_the_effects_separate_together_are_dropped_and_counted():
    data = sparse_trade()
    separated = plain.separated_rows("poisson", data["y"].to_numpy(), dummies(data))
    fit = ll.lassopoisson("y ~ x", data, fe=EFFECTS, lam=1e-7)
    assert separated.any()
    assert fit.dropped == {"predicted perfectly": separated.sum()}
    rest = data[~separated]
    # The dummies are collinear, which costs statsmodels digits, so it gets a basis of them.
    design = np.c_[rest["x"], linalg.orth(dummies(rest))]
    expected = sm.GLM(rest["y"], design, sm.families.Poisson()).fit()
    np.testing.assert_allclose(fit.coef["x"], expected.params.iloc[0], rtol=1e-6)
    with pytest.warns(ll.LassolitWarning):
        predicted = fit.predict(data)
    assert predicted[separated].isna().all()
    np.testing.assert_allclose(predicted[~separated], expected.mu, rtol=1e-5)


def test_training_rows_that_the_effects_separate_do_not_stop_a_cross_validation():
    data = sparse_trade()
    found = ll.cvlassopoisson(
        "y ~ x + noise", data, fe=EFFECTS, nfolds=4, seed=1, lcount=3, lminratio=0.3
    )
    assert np.isfinite(found.split_loss).all(axis=None)
    assert "could not be scored" in repr(found)


@pytest.mark.parametrize("empty", ["farm", "mine"], ids=["base level", "other level"])
@pytest.mark.parametrize("family", ["logit", "poisson"])
@pytest.mark.parametrize(
    ("prefix", "options"), [("", {"lam": 5}), ("r", {}), ("cv", {"seed": 1, "lcount": 4})]
)
@pytest.mark.filterwarnings("ignore::lassolit.TuningWarning")
def test_an_unpenalised_level_without_events_leaves_the_fit_on_the_other_rows(
    prefix, options, family, empty
):
    data = sectors(empty)
    command = getattr(ll, f"{prefix}lasso{family}")
    fits = [
        command("y ~ x + noise + sector", rows, notpen="sector", **options)
        for rows in (data, data[data["sector"] != empty])
    ]
    assert fits[0].dropped == {"predicted perfectly": (data["sector"] == empty).sum()}
    found, expected = (fit.select("lopt") if prefix == "cv" else fit for fit in fits)
    pd.testing.assert_series_equal(found.coef, expected.coef)


@pytest.mark.filterwarnings("ignore::lassolit.TuningWarning")
def test_a_fold_that_holds_the_only_event_of_a_level_does_not_score_that_level():
    data = sectors("mine").assign(fold=np.arange(300) % 3)
    in_mine = data["sector"] == "mine"
    data.loc[(in_mine & (data["fold"] == 0)).idxmax(), "y"] = 1
    found = ll.cvlassologit("y ~ x + sector", data, notpen="sector", foldvar="fold", lcount=4)
    unscored = (in_mine & (data["fold"] == 0)).sum()
    assert f"{unscored} held-out row(s) could not be scored" in repr(found)


def test_a_column_that_separates_only_with_the_effects_is_refused_until_it_is_penalised():
    data = sparse_trade()
    data["pact"] = data["it"] % 3 - (data["y"] == 0) * (data["noise"] > 1)
    with refused("'pact'", "Penalise"):
        ll.lassopoisson("y ~ x + pact", data, fe=EFFECTS, notpen=["x", "pact"], lam=5)
    assert ll.lassopoisson("y ~ x + pact", data, fe=EFFECTS, notpen="x", lam=5).converged


def test_a_named_base_level_that_is_dropped_is_explained():
    with refused("perfectly", "'mine'"):
        term = "C(sector, contr.treatment('mine'))"
        ll.lassologit(f"y ~ x + {term}", sectors("mine"), notpen=term, lam=5)
