"""The rigorous logit and Poisson lasso: its loadings, and its refits in the explorer."""

import numpy as np
import pandas as pd
import pytest
from references import likelihood_commands as reference
from support.glm import N, P, mix, mixes, penalty_mix, small

import lassolit as ll


@mixes
def test_score_loadings(family, seed):
    data, X, options = mix(family, seed)
    clusters = np.arange(N) // (3 if seed % 2 else 1)
    options |= {"cluster": clusters} if seed % 2 else {"robust": True}
    notpen = penalty_mix(seed)["notpen"]
    fit = getattr(ll, f"rlasso{family}")(X, data.y, notpen=notpen, corrnumber=3, **options)
    coef, lam, psi = reference.rigorous(data, clusters, notpen, corrnumber=3)
    assert fit.lam == pytest.approx(lam)
    np.testing.assert_allclose(fit.loadings, psi, rtol=1e-6)
    np.testing.assert_allclose(fit.coef, coef[:P], atol=1e-7)


@pytest.mark.parametrize(
    ("command", "options"), [("rlassologit", {}), ("rlassopoisson", {"cluster": "group"})]
)
def test_the_explorer_shows_what_its_code_makes(command, options):
    data = small().assign(group=np.arange(120) // 2)
    explorer = getattr(ll, command)("y ~ a + b", data, **options).explore()
    explorer.controls["c"].value = 0.6
    for errors in explorer.controls["errors"].options:
        explorer.controls["errors"].value = errors
        again = eval(explorer.code, {"ll": ll, "data": data})
        pd.testing.assert_series_equal(explorer.fit.coef, again.coef)
        scores = explorer.fit._scores()
        assert list(scores["score"] > scores["threshold"]) == list(scores["selected"])
    explorer.close()
