"""The jackknife, the warnings and the corrected clip, as ddml and telasso use them."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from references import effects
from support.commands import recorded_warnings
from support.crossfit import CONTROLS, assert_figures, confounded, offered, plain_pension_fit
from support.mixes import assert_close

import lassolit as ll


def test_known_figures_for_the_pension_data():
    table = plain_pension_fit(ll.ddml).jackknife
    assert_figures(table.se, [1.33722], 1e-5)
    assert_figures(table.dof, [6003.6], 0.1)
    table = plain_pension_fit(ll.telasso).jackknife
    assert_figures(table.se, [1.39807, 1.81492], 1e-5)
    assert_figures(table.dof, [4273.1, 4159.3], 0.1)


def test_the_jackknife_of_ddml_is_a_loop_over_clusters_that_cut_across_the_fixed_effects():
    rows, controls = confounded(1)
    rows["firm"] = np.random.default_rng(0).integers(0, 20, len(rows))
    rows["fold"] = rows.firm % 4
    options = {"weights": "w", "cluster": "firm"}
    model = {"y": "y", "d": "d", "controls": controls, "foldvar": "fold", "tuning": "rigorous"}
    fit = ll.ddml(rows, **model, **options, fe="id", vce="jackknife")

    root = np.sqrt(rows.w.to_numpy())[:, None]
    dummies = root * pd.get_dummies(rows.id).to_numpy()
    columns = ["y", "d", *controls]
    scaled = root * rows[columns]
    within = (scaled - dummies @ np.linalg.lstsq(dummies, scaled, rcond=None)[0]) / root
    loop = effects.CrossFit(rows.assign(**within), controls, "rigorous", **options)
    u, D = (root * loop.residuals(["y", "d"])).T
    X = np.column_stack([D, dummies])
    a = np.linalg.pinv(X)[0]
    deltas, excess = [], []
    for firm in range(20):
        rest = np.linalg.pinv(X[rows.firm != firm], rcond=1e-10)[0]
        deltas.append(a @ u - rest @ u[rows.firm != firm])
        excess.append(rest @ rest / (a @ a) - 1)
    assert_close(fit.coef["d"], D @ u / (D @ D))
    np.testing.assert_allclose(
        fit.se["d"] ** 2, np.sum(np.square(deltas)) / min(sum(excess), 2), rtol=1e-6
    )
    assert fit.jackknife.unit["d"] == np.argmax(np.abs(deltas))


@pytest.mark.parametrize("instrument", [None, "z"])
def test_the_jackknife_of_telasso_is_a_loop_over_unequal_clusters(instrument):
    rows = offered(2).assign(village=lambda rows: np.sqrt(rows.id).astype(int))
    rows["fold"] = rows.village % 3
    model = {"y": "y", "d": "d", "instruments": instrument, "weights": "w", "cluster": "village"}
    fit = ll.telasso(rows, **model, foldvar="fold", vce="jackknife")
    z = rows[instrument or "d"]

    def mean_outside_the_fold(values, arm=True):
        means = [np.average(values, weights=rows.w * arm * (rows.fold != k)) for k in range(3)]
        return np.array(means)[rows.fold]

    def scores(t):
        t0, t1 = (mean_outside_the_fold(t, z == arm) for arm in (0, 1))
        p = mean_outside_the_fold(z)
        everyone = t1 - t0 + z * (t - t1) / p - (1 - z) * (t - t0) / (1 - p)
        return np.column_stack([everyone, (z - p) * (t - t0) / (1 - p)])

    def effects_without(village):
        w = rows.w * (rows.village != village)
        return w @ scores(rows.y) / (w @ scores(rows.d))

    deltas = effects_without(None) - np.array([effects_without(v) for v in range(11)])
    assert_close(fit.coef, effects_without(None))
    assert_close(fit.covariance(), deltas.T @ deltas)


@pytest.mark.parametrize("command", [ll.ddml, ll.telasso])
def test_few_clusters_get_a_warning_whose_interval_the_jackknife_gives(command):
    rows = offered(3).assign(village=lambda rows: rows.id % 6)
    model = {"y": "y", "d": "d", "controls": "x1", "partial": "x1", "cluster": "village"}
    model |= {"nfolds": 3, "reps": 3, "seed": 1}
    with recorded_warnings() as before:
        plain = command(rows, **model)
    with recorded_warnings() as after:
        mended = command(rows, **model, vce="jackknife")
    low, high = mended.conf_int().iloc[0]
    assert f"[{low:.4g}, {high:.4g}]" in before[-1] and after == before[:-1]
    assert mended.coef.equals(plain.coef)
    repeats = mended.repeats.xs(mended.coef.index[0], level="name")
    spread = repeats.se**2 + (repeats.coef - mended.coef.iloc[0]) ** 2
    assert_close(mended.se.iloc[0] ** 2, spread.median())


@pytest.mark.parametrize(
    "options", [{"controls": "x0 + d", "fe": "id", "cluster": "id"}, {"controls": "x0 + d + z"}]
)
def test_a_redundant_treatment_is_named_and_the_others_are_estimated(options):
    """The years of an event study add up to z, which fe absorbs, or the lasso selects."""
    rows = offered(4, n=900).assign(z=lambda rows: rows.id % 2)
    rows["year"] = 2001 + rows.groupby("id").cumcount()
    rows["y"] += 2 * rows.z * (rows.year == 2003)
    years = [f"I(z * (year == {year}))" for year in (2001, 2003, 2002)]
    every_year = ll.varlist("ib2002.year#c.z", rows) if "fe" in options else years
    model = {"y": "y", "foldvar": "fold"} | options
    with recorded_warnings() as messages:
        fit = ll.ddml(rows, **model, d=every_year)
    assert_close(fit.coef.dropna().to_numpy(), ll.ddml(rows, **model, d=years[:2]).coef)
    (left_out,) = fit.coef.index[fit.coef.isna()]
    assert "2002" in left_out and left_out in messages[0]


def rare_trial(common_arm):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"x": rng.normal(size=10_000), "d": 1 * (np.arange(10_000) % 250 == 0)})
    rows["d"] = abs(common_arm - rows.d)
    return rows.assign(y=rows.d + rows.x + rng.normal(size=10_000))


@pytest.mark.parametrize("common_arm", [0, 1])
def test_a_rare_arm_keeps_its_weights(common_arm):
    model = {"y": "y", "d": "d", "controls": "x", "nfolds": 1}
    with recorded_warnings() as messages:
        fit = ll.telasso(rare_trial(common_arm), **model)
    np.testing.assert_allclose(fit.se["ate"], np.sqrt(1 / 40 + 1 / 9960), rtol=0.2)
    assert messages == []
    bounds = [line.get_xdata()[0] for line in fit.plot_overlap(ax=Figure().subplots()).lines]
    assert_close(bounds, [[0.0004, 0.99], [0.01, 0.9996]][common_arm])

    for given in [{"clip": 0.01}, {"trim": True}]:
        with recorded_warnings() as messages:
            cut = ll.telasso(rare_trial(common_arm), **model, **given)
        assert not cut.se["ate"] > 0.5 * fit.se["ate"]
        advised = float(re.search(r"Use clip=([\d.]+)\.", " ".join(messages))[1])
        mended = ll.telasso(rare_trial(common_arm), **model, **given | {"clip": advised})
        assert_close(mended.estimates, fit.estimates)


def test_a_fold_for_every_row_is_leave_one_out():
    rows = offered(5, n=210)
    fit = ll.ddml(
        rows,
        y="y",
        d="d",
        controls=CONTROLS,
        partial=CONTROLS,
        nfolds=210,
        seed=1,
        tuning="rigorous",
    )
    X = rows[CONTROLS].assign(one=1).to_numpy()
    hat = X @ np.linalg.pinv(X)
    u, D = ((rows[name] - hat @ rows[name]) / (1 - hat.diagonal()) for name in "yd")
    assert_close(fit.coef["d"], D @ u / (D @ D))
