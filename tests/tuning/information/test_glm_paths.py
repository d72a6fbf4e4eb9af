"""Logit and Poisson fits and paths, against plain NumPy and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from references import likelihood_commands as reference
from support.glm import FAMILIES, N, P, by_row, mix, mixes, penalty_mix, small

import lassolit as ll


@mixes
def test_a_fit_its_refit_and_its_predictions(family, seed):
    data, X, options = mix(family, seed)
    lambdan = seed % 3 == 1
    command = getattr(ll, f"lasso{family}")
    fit = command(X, data.y, lam=9 / N**lambdan, lambdan=lambdan, **options, **penalty_mix(seed))
    coef = reference.lasso(data, 9, **penalty_mix(seed))
    index = data.index(coef)
    np.testing.assert_allclose(fit.coef, coef[:P], atol=1e-7)
    np.testing.assert_allclose(fit.predict(X, "xb", **by_row(options)), index, atol=1e-7)
    mean = reference.mean(family, index)
    np.testing.assert_allclose(fit.predict(X, **by_row(options)), mean, rtol=1e-6)
    assert fit.deviance == pytest.approx(data.w @ reference.deviances(family, data.y, index))
    kept = np.flatnonzero(coef[:P])
    model = sm.families.Binomial() if family == "logit" else sm.families.Poisson()
    columns = np.hstack([data.X[:, kept], data.Z])
    refit = sm.GLM(data.y, columns, model, offset=data.offset, var_weights=data.w).fit(tol=1e-12)
    np.testing.assert_allclose(fit.coef_post.iloc[kept], refit.params[: len(kept)], atol=1e-7)
    refitted = fit.predict(X, post=True, **by_row(options))
    np.testing.assert_allclose(refitted, refit.fittedvalues, rtol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_path_starts_empty_and_interpolates(family):
    data, X, options = mix(family, 1)
    path = getattr(ll, f"lasso{family}")(X, data.y, **options)
    assert list(path.table["s"][:2] > 0) == [False, True]
    lam = path.lambdas[20:22].mean()
    rough = path.at(lam, approx=True)
    np.testing.assert_allclose(rough.coef, path.coefs.loc[21:22].mean())
    np.testing.assert_allclose(rough.coef, path.at(lam).coef, atol=1e-3)
    assert 1e-9 < rough.kkt_violation < 0.05


def test_unpenalised_ones_are_the_intercept():
    data = small().assign(ones=1.0)
    expected = ll.lassologit("y ~ a + b", data, lam=3)
    fit = ll.lassologit("y ~ a + b + ones - 1", data, lam=3, notpen="ones")
    np.testing.assert_allclose(fit.coef, [*expected.coef, expected.intercept], atol=1e-8)
    with pytest.warns(ll.LassolitWarning, match="'ones'"):
        ll.lassologit("y ~ a + b + ones - 1", data, lam=3)
