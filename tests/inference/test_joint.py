"""Whole covariance matrices, joint bands, the first-stage F and the number of clusters."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from references.lasso2 import residual
from references.rigorous import IVLasso
from scipy.stats import multivariate_normal, norm
from support.causal import INSTRUMENTS, absorbed_factor, causal_data, included_columns
from support.commands import refused
from support.mixes import assert_close

import lassolit as ll

TIME = {"time": "t", "panel": "id"}
ERRORS = [
    {},
    {"robust": True, "fe": "id"},
    {"cluster": "id", "weights": "w"},
    {"cluster": ["id", "t"]},
    {"bw": 3, **TIME},
    {"bw": 3, "robust": True, "kernel": "qs", **TIME},
]


@pytest.mark.parametrize("options", ERRORS, ids=str)
def test_the_whole_covariance_matrix(options):
    _, rows, controls = causal_data(2)
    d = ["d1", "d2", "e1"]
    fit = ll.pdslasso(rows, y="y", d=d, controls=controls, **options)
    expected = IVLasso(rows, controls, exog=d, **options)
    D = residual(expected.net(expected.controls), expected.net(d))
    u = residual(expected.net(d + expected.controls), expected.y)
    assert_close(fit.covariance(), expected.errors.covariance(D, u, expected.absorbed))
    assert list(fit.covariance().index) == list(fit.covariance().columns) == d
    assert_close(np.diag(fit.covariance("chs_post")), fit.estimates.loc["chs_post"].se ** 2)


def correlated_effects():
    rng = np.random.default_rng(0)
    D = rng.normal(size=(200, 3)) + 1.5 * rng.normal(size=(200, 1)) * [1, 1, 0]
    rows = pd.DataFrame(D, columns=[*"abc"]).assign(y=D @ [0.1, -0.16, 0.1] + rng.normal(size=200))
    return ll.pdslasso(rows, y="y", d=".", robust=True)


def test_the_band_and_the_step_down_agree_with_numerical_integration():
    fit = correlated_effects()
    table = fit.joint(level=0.9, numsim=200_000)
    correlations = (fit.covariance() / np.outer(table.se, table.se)).to_numpy()

    def within(bound, names):
        law = multivariate_normal(cov=correlations[np.ix_(names, names)], seed=0)
        return law.cdf(np.full(len(names), bound), lower_limit=np.full(len(names), -bound))

    q = (table.band_high - table.coef) / table.se
    assert_close(table.coef - table.band_low, q.iloc[0] * table.se)
    assert within(q.iloc[0], [0, 1, 2]) == pytest.approx(0.9, abs=0.003)  # four standard errors
    order = np.argsort(-table.z.abs().to_numpy())
    shares = [1 - within(abs(table.z.iloc[j]), order[s:]) for s, j in enumerate(order)]
    np.testing.assert_allclose(
        table.pvalue_adj.iloc[order], np.maximum.accumulate(shares), atol=0.004
    )


def test_the_known_band_for_the_housing_data():
    table = ll.pdslasso(ll.datasets.housing(), y="medv", d=".", robust=True).joint()
    assert list(table) == ["coef", "se", "z", "pvalue", "pvalue_adj", "band_low", "band_high"]
    np.testing.assert_allclose((table.band_high - table.coef) / table.se, 2.85, atol=0.04)
    assert table.pvalue_adj["chas"] == pytest.approx(0.10, abs=0.015)
    assert (table.pvalue_adj >= table.pvalue).all() and (table.pvalue_adj > 0).all()
    assert table.sort_values("pvalue").pvalue_adj.is_monotonic_increasing


@pytest.mark.parametrize("seed", range(5))
def test_few_draws_stay_between_no_adjustment_and_bonferroni(seed):
    table = correlated_effects().joint(numsim=2, seed=seed)
    q = ((table.band_high - table.coef) / table.se).iloc[0]
    assert norm.isf(0.05 / 2) - 1e-12 <= q <= norm.isf(0.05 / 6) + 1e-12
    assert table.pvalue_adj.between(table.pvalue, 3 * table.pvalue).all()


def test_one_name_gets_the_plain_interval():
    fit = ll.pdslasso(ll.datasets.housing(), y="medv", d="chas", controls=".")
    band = fit.joint("chs_lasso")[["pvalue_adj", "band_low", "band_high"]]
    assert_close(band, fit.estimates.loc["chs_lasso"][["pvalue", "ci_low", "ci_high"]])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [({"estimator": "dml"}, "'pds'"), ({"level": 95}, "level"), ({"numsim": 0}, "numsim")],
)
def test_joint_refuses_bad_arguments(keywords, words):
    with refused(words):
        correlated_effects().joint(**keywords)


@pytest.mark.parametrize(
    ("options", "config"),
    [
        ({}, {"cov_type": "unadjusted"}),
        ({"robust": True, "weights": "w"}, {"cov_type": "robust"}),
        ({"robust": True, "fe": "id"}, {"cov_type": "robust"}),
        ({"cluster": "id", "partial": ["x9"], "c": 0.6}, {"cov_type": "clustered"}),
        ({"robust": True, "bw": 4}, {"cov_type": "kernel", "kernel": "bartlett", "bandwidth": 3}),
    ],
    ids=str,
)
def test_the_first_stage_agrees_with_linearmodels(options, config):
    _, rows, controls = causal_data(3)
    roles = {"endog": ["e1", "e2"], "exog": "d1", "instruments": INSTRUMENTS, "controls": controls}
    fit = ll.ivlasso(rows, y="y", **roles, **options)
    if "cluster" in options:
        config = config | {"clusters": rows.id}
    kept = rows[fit.selected_instruments]
    exog = rows[["d1"]].join(included_columns(rows, fit, options))
    weights = rows.w if "weights" in options else None
    other = IV2SLS(rows.y, exog, rows[["e1", "e2"]], kept, weights=weights).fit(**config)
    statistics = other.first_stage.diagnostics["f.stat"]
    if options:  # linearmodels gives the Wald statistic, unless errors are homoskedastic
        statistics = statistics / kept.shape[1]
    assert kept.shape[1] > 2
    assert_close(fit.first_stage, statistics / absorbed_factor(rows, options) ** 2)
    assert f"First-stage F: {fit.first_stage['e1']:.2f} for e1" in repr(fit)


def test_a_copy_of_an_instrument_does_not_dilute_the_first_stage():
    _, rows, _ = causal_data(4)
    rows["copy"] = 2 * rows.z0
    once, twice = (
        ll.ivlasso(rows, y="y", endog="e1", instruments=names, partial=names, robust=True)
        for names in (["z0", "z1"], ["z0", "z1", "copy"])
    )
    assert_close(twice.first_stage, once.first_stage)


def test_no_first_stage_without_instruments():
    _, rows, controls = causal_data(10, strength=0)
    assert ll.pdslasso(rows, y="y", d="d1", controls=controls).first_stage is None
    none_kept = ll.ivlasso(rows, y="y", endog="e1", instruments=INSTRUMENTS, controls=controls)
    assert none_kept.first_stage.isna().all()


@pytest.mark.parametrize(
    ("cluster", "count", "printed"),
    [(None, None, ""), ("id", 20, "20 clusters"), (["id", "t"], 10, "20 and 10 clusters")],
)
def test_the_number_of_clusters(cluster, count, printed):
    _, rows, controls = causal_data(5)
    fit = ll.pdslasso(rows, y="y", d="d1", controls=controls, cluster=cluster)
    assert fit.n_clusters == count
    assert printed in repr(fit) and ("clusters" in repr(fit)) == bool(cluster)


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_joint_shows_a_bar_if_the_call_allowed_one(progress, monkeypatch, capsys):
    fit = ll.pdslasso(ll.datasets.housing(), y="medv", d="nox + rm", progress=progress)
    monkeypatch.setattr("lassolit.calls._QUIET_SECONDS", 0)
    fit.joint()
    assert ("joint: draws" in capsys.readouterr().err) == progress
