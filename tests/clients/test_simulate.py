"""Monte Carlo studies."""

import joblib
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from distributed import Client, LocalCluster

import lassolit as ll

monte_carlo = ll.simulate.monte_carlo
SMALL = {"n": 60, "p": 25, "reps": 22, "seed": 3}


def fixed_sample(seed):
    rng = np.random.default_rng(seed)
    X, beta = (
        rng.normal(size=(120, 15)) + rng.normal(size=(120, 1)),
        np.r_[1, -0.5, 0.2, 0.1, np.zeros(11)],
    )
    return X, 2 + X @ beta + rng.normal(size=120), beta


def ols(X, y, columns):
    return sm.OLS(y[:60], sm.add_constant(X[:60, columns])).fit()


def expected_metrics(X, y, beta, intercept, coef):
    errors, chosen = y - intercept - X @ coef, set(np.flatnonzero(coef))
    counts = {
        "s_hat": len(chosen),
        "false_pos": len(chosen - {0, 1, 2, 3}),
        "false_neg": len({0, 1, 2, 3} - chosen),
    }
    sizes = {
        "rmse": np.sqrt(np.mean(errors[:60] ** 2)),
        "rmspe": np.sqrt(np.mean(errors[60:] ** 2)),
    }
    return counts | sizes | {"bias": np.abs(coef - beta).sum()}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", ["stepwise", "oracle"])
def test_stepwise_and_the_oracle_agree_with_statsmodels(method, seed):
    X, y, beta = sample = fixed_sample(seed)
    columns = list(range(15 if method == "stepwise" else 4))
    while method == "stepwise" and (pvalues := ols(X, y, columns).pvalues[1:]).max() >= 0.1:
        del columns[pvalues.argmax()]
    params, coef = ols(X, y, columns).params, np.zeros(15)
    coef[columns] = params[1:]
    found = (
        monte_carlo(draw=lambda rng: sample, methods=method, reps=2)
        .set_index("metric")["value"]
        .to_dict()
    )
    expected = expected_metrics(X, y, beta, params[0], coef)
    assert len(found) == (6 if method == "stepwise" else 3)
    assert found == pytest.approx({metric: expected[metric] for metric in found}, rel=1e-9)


def test_means_and_standard_errors_over_given_samples():
    samples = [fixed_sample(seed) for seed in range(5)]
    supply = iter([samples[0], *samples])  # the first draw only shows the shape
    table = monte_carlo(draw=lambda rng: next(supply), methods=["bic"], reps=5).set_index("metric")
    fits = [ll.lasso2(X[:60], y[:60], nodevcrit=True).select("bic") for X, y, _ in samples]
    pairs = list(zip(samples, fits, strict=True))
    lasso = pd.DataFrame(
        [expected_metrics(*sample, fit.intercept, fit.coef.to_numpy()) for sample, fit in pairs]
    )
    post = pd.DataFrame(
        [
            expected_metrics(*sample, fit.intercept_ols, fit.coef_ols.to_numpy())
            for sample, fit in pairs
        ]
    )
    np.testing.assert_allclose(table[["value", "se"]], lasso[table.index].agg(["mean", "sem"]).T)
    np.testing.assert_allclose(
        table[["post_ols", "post_ols_se"]][3:], post[table.index[3:]].agg(["mean", "sem"]).T
    )


def test_a_small_study_agrees_with_the_paper():
    table = monte_carlo(p=100, sigma=2, reps=60).set_index(["method", "metric"])
    assert list(table.columns) == ["design", "p", "sigma", "value", "post_ols", "se", "post_ols_se"]
    published = {("rlasso", "s_hat"): 19.78, ("rlasso", "bias"): 7.607, ("rlasso", "rmspe"): 2.280}
    published |= {
        ("stepwise", "s_hat"): 33.27,
        ("stepwise", "rmspe"): 2.621,
        ("oracle", "rmspe"): 2.110,
    }
    for cell, value in published.items():
        assert abs(table["value"][cell] - value) < 4 * table["se"][cell], cell
    counts = table["value"].unstack().drop("oracle")
    np.testing.assert_allclose(
        counts["false_pos"], counts["s_hat"] - 20 + counts["false_neg"], atol=1e-12
    )


def test_a_seed_gives_one_table_on_any_back_end():
    serial = monte_carlo(**SMALL)
    assert not serial.equals(monte_carlo(**SMALL | {"seed": 4}))
    pd.testing.assert_frame_equal(monte_carlo(**SMALL, n_jobs=2), serial, check_exact=True)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster) as client, joblib.parallel_config(backend="dask"):
        pd.testing.assert_frame_equal(monte_carlo(**SMALL, n_jobs=-1), serial, check_exact=True)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_the_design_can_be_changed():
    table = monte_carlo(
        n=400, p=3, coefficients=[5, -5], rho=0, sigma=[1, 4], reps=40, methods=["oracle"]
    )
    bias = table[table["metric"] == "bias"]
    expected = (
        2 * np.sqrt(2 / np.pi) * bias["sigma"] / 20
    )  # two normal errors of deviation sigma / sqrt(n)
    assert list(bias["sigma"]) == [1, 4] and set(table["design"]) == {"custom"}
    assert ((bias["value"] - expected).abs() < 4 * bias["se"]).all()


@pytest.mark.parametrize(
    "bad",
    [
        {"design": "negative"},
        {"p": 0},
        {"n": 2.5},
        {"sigma": -1},
        {"reps": 0},
        {"rho": 1},
        {"seed": -1},
        {"n_jobs": 0},
        {"methods": ["lars"]},
        {"methods": []},
        {"coefficients": [1] * 101},
        {"draw": 3},
        {"draw": lambda rng: (np.ones((20, 2)), np.ones(19), np.ones(2))},
        {"draw": lambda rng: fixed_sample(0), "p": 15},
    ],
)
def test_bad_settings_are_refused_by_name(bad):
    with pytest.raises(ll.InputError, match=next(iter(bad))):
        monte_carlo(**bad)


def test_a_draw_without_an_argument_is_refused_but_its_own_errors_pass():
    with pytest.raises(ll.InputError, match="generator"):
        monte_carlo(draw=lambda: None)
    with pytest.raises(TypeError, match="len"):
        monte_carlo(draw=lambda rng: len(rng))
