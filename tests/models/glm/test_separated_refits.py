"""Under separation the lasso exists, and its refit says why it does not."""

import numpy as np
import pytest
import statsmodels.api as sm
from support.commands import recorded_warnings, refused
from support.glm import small

import lassolit as ll


def test_a_separating_dummy_is_infinite_only_in_the_refit():
    data = small()
    data["sure"] = (data["y"] == 1) & (data.index < 30)
    with recorded_warnings() as messages:
        fit = ll.lassologit("y ~ a + sure", data, lam=1)
        fit.predict(data)
    assert not messages
    assert np.isfinite(fit.coef).all()
    assert fit.coef_post["sure"] == np.inf
    assert "separation" in repr(fit)
    with pytest.warns(ll.LassolitWarning, match="sure"):
        predicted = fit.predict(data, post=True)
    rest = data[~data["sure"]]
    expected = sm.Logit(rest["y"], sm.add_constant(rest["a"])).fit(disp=0).predict()
    assert (predicted[data["sure"]] == 1).all()
    np.testing.assert_allclose(predicted[rest.index], expected, rtol=1e-6)
    with refused("'sure'", "separation"):
        ll.lassologit("y ~ a + sure", data, notpen="sure")


def test_complete_separation_leaves_the_lasso_and_says_why_the_refit_is_missing():
    data = small()
    data["y"] = data["a"] + data["b"] > 0
    with pytest.warns(ll.LassolitWarning, match="separation"):
        fit = ll.lassologit("y ~ a + b", data, lam=0.01, postlogit=True)
    assert fit.converged
    assert fit.coef_post.isna().all()
    assert fit.score(data, post=False)["auc"] == 1
