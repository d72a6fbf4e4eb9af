"""Seeded data sets, random mixes of options, and the comparisons that several test files share."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from references.rigorous import KERNELS, rms

# Random mixes often put the best lambda on the edge of the grid, or override an option.
ignore_advice = pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")


def panel_data(seed, units=10, periods=10, p=8, signal=1.0, density=1.0):
    """A shuffled panel with gaps, uneven scales, group effects and heteroskedastic noise.

    Returns it with its predictors' names.
    """
    rng = np.random.default_rng(seed)
    n, names = units * periods, [f"x{j}" for j in range(p)]
    unit, time = np.divmod(np.arange(n), periods)
    X = (
        rng.normal(size=(n, p))
        + 0.4 * rng.normal(size=(n, 1))
        + 0.3 * rng.normal(size=(units, p))[unit]
        + 0.3
    )
    X *= rng.random((n, p)) < density
    effects = np.zeros(p)
    effects[:5] = signal * np.array([1.5, -1.2, 0.8, 0.5, -0.3])[:p]
    region = rng.integers(6, size=n)
    noise = rng.normal(size=n) * (0.6 + 0.3 * np.abs(X[:, 0])) + 0.4 * rng.normal(size=units)[unit]
    y = (1 + X @ effects + noise + 0.3 * rng.normal(size=6)[region]) * rng.choice([0.2, 1, 5])
    others = {"y": y, "id": unit, "t": time + 1, "region": region, "shift": rng.integers(3, size=n)}
    others |= {"w": rng.uniform(0.3, 3, n), "copies": rng.integers(1, 4, n)}
    rows = pd.concat(
        [pd.DataFrame(X * np.exp(rng.normal(size=p)), columns=names), pd.DataFrame(others)], axis=1
    )
    return rows.sample(frac=0.93, random_state=seed), names


def formula(names):
    return "y ~ " + " + ".join(names)


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def maybe(rng, chance, **options):
    return options if rng.random() < chance else {}


def sample_mix(rng, names, free="notpen"):
    """Options that decide what is projected out, left unpenalised and weighted."""
    options = pick(rng, {}, {}, {"noconstant": True}, {"fe": "id"}, {"fe": ["id", "region"]})
    options |= maybe(rng, 0.4, weights="w")
    special = [str(name) for name in rng.permutation(names[2:])]
    if free == "pnotpen" or "noconstant" not in options:
        options |= maybe(rng, 0.4, partial=special[: rng.integers(1, 3)])
    return options | maybe(rng, 0.4, **{free: special[2 : rng.integers(3, 5)]})


def lasso2_mix(rng, names):
    """Any valid combination of estimator, loadings, scale and sample options."""
    options = sample_mix(rng, names)
    options |= pick(
        rng, {}, {}, {"sqrt": True}, {"alpha": rng.uniform(0.1, 0.9)}, {"alpha": 0.5}, {"alpha": 0}
    )
    options |= {} if "sqrt" in options else maybe(rng, 0.3, lglmnet=True)
    options |= pick(rng, {}, {}, {"prestd": True}, {"stdcoef": True})
    p = len(names) - len(options.get("partial", []))
    own = {"ploadings": list(rng.uniform(0.3, 3, p))}
    own |= maybe(rng, 0.6 * ("alpha" in options), ploadings2=list(rng.uniform(0.3, 3, p)))
    adaptive = pick(
        rng,
        {"adaptive": True},
        {"adatheta": 0.5},
        {"adaptive": True, "adafirst": "univariate", "adatheta": 2},
        {"adaloadings": list(rng.uniform(0.2, 2, p) * rng.choice([-1, 1], p))},
    )
    adaptive |= maybe(rng, 0.3 * ("lglmnet" in options), unitloadings=True)
    options |= pick(rng, {}, {"unitloadings": True}, own, adaptive, adaptive)
    options |= maybe(rng, 0.3 * ("partial" in options), norecover=True)
    return options | maybe(rng, 0.25, ols=True) | maybe(rng, 0.2, tolzero=0.03)


def error_mix(rng):
    """One of the six kinds of errors."""
    serial = {
        "bw": int(rng.integers(1, 5)),
        "kernel": pick(rng, *KERNELS),
        "time": "t",
        "panel": "id",
    }
    clusters = {"cluster": "id"}, {"cluster": ["id", "t"]}
    return pick(rng, {}, {"robust": True}, *clusters, serial, serial | {"robust": True})


def score_mix(rng):
    """Errors, with the options that refine their variance."""
    options = error_mix(rng)
    options |= maybe(rng, 0.4 * ("robust" in options or "cluster" in options), center=True)
    options |= maybe(rng, 0.4 * ("cluster" in options), nclust1=True)
    return options | maybe(rng, 0.7 * (options.get("kernel") == "truncated"), maq=True)


def iteration_mix(rng):
    """Options of the rigorous penalty and its iteration."""
    level = maybe(rng, 0.3, c=0.9) | maybe(rng, 0.3, c0=0.55) | maybe(rng, 0.3, gamma=0.1)
    level |= maybe(rng, 0.2, lalternative=True)
    options = pick(rng, level, level, level, level, {"lambda0": 35.0}) | maybe(rng, 0.4, sqrt=True)
    options |= pick(rng, {}, {}, {"corrnumber": pick(rng, 0, 2, 50)}, {"maxabsx": True})
    options |= maybe(rng, 0.5, maxpsiiter=pick(rng, 1, 3, 10)) | maybe(rng, 0.3, tolpsi=0.05)
    return (
        options
        | maybe(rng, 0.3, lassopsi=True)
        | maybe(rng, 0.3, prestd=True)
        | maybe(rng, 0.2, tolzero=0.03)
    )


def without(options, *names):
    return {name: value for name, value in options.items() if name not in names}


def assert_close(actual, expected):
    """Seven digits, the precision that Stata prints."""
    if isinstance(actual, pd.Series) and isinstance(expected, pd.Series):
        assert list(actual.index) == list(expected.index)
    assert_allclose(np.asarray(actual, float), np.asarray(expected, float), rtol=1e-7, atol=1e-8)


def assert_fit_matches(fit, model, lam):
    expected = model.fit(lam)
    assert fit.converged
    assert list(fit.selected) == expected.selected
    assert_close(fit.loadings, model.a)
    assert_close(fit.coef, model.reported(expected.b)[0])
    assert_close(fit.intercept, model.reported(expected.b)[1])
    assert_close(fit.coef_ols, model.reported(expected.b_ols)[0])
    assert_close(fit.intercept_ols, model.reported(expected.b_ols)[1])
    assert_close([fit.lam, fit.alpha, fit.df, fit.n_obs], [lam, model.alpha, expected.df, model.n])
    assert_close(
        [fit.r2, fit.rmse], [model.r2(expected.b), np.sqrt(model.rss(expected.b) / model.n)]
    )
    assert_close(fit.objective, model.objective(expected.b, lam))


def assert_rigorous_fit_matches(fit, expected):
    assert fit.converged
    assert list(fit.selected) == [
        name for name, b in zip(expected.penalised, expected.b, strict=True) if b
    ]
    assert_close(fit.loadings[expected.penalised], expected.psi)
    assert_close(fit.std_loadings[expected.penalised], expected.psi / rms(expected.X))
    for name in (
        "n_iter",
        "lambda0",
        "lam",
        "coef",
        "coef_ols",
        "intercept",
        "intercept_ols",
        "rmse",
        "r2",
    ):
        assert_close(getattr(fit, name), getattr(expected, name))
    assert_close(fit.objective, expected.objective)
