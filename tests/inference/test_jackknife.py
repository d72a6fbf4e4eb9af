"""The jackknife, against regressions that really leave out one cluster or row at a time."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from support.commands import refused

import lassolit as ll

CONTROLS = ["x0", "x1"]


def unequal_panel(seed=0, n=90):
    """Clusters of very unequal size, and two factors that cut across them."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(size=(n, 5)), columns=["x0", "x1", "z0", "z1", "u"])
    data["firm"] = np.minimum(rng.geometric(0.25, n), 9)
    data["worker"] = rng.integers(12, size=n)
    data["year"] = rng.integers(4, size=n)
    data["team"] = 2 * data.firm + rng.integers(2, size=n)  # nested in the clusters
    data["w"] = rng.uniform(0.2, 3, n)
    data["d"] = data.z0 + data.z1 + data.x0 + data.u
    data["e"] = data.z0 - data.z1 + rng.normal(size=n)
    data["y"] = data.d - data.e + data.x1 + data.u + rng.normal(size=n)
    data["count"] = rng.poisson(np.exp(0.3 * data.d))
    data["event"] = 1 * (data.d + 3 * rng.logistic(size=n) > 0)
    return data.set_axis([f"row {i}" for i in range(n)])


def other_columns(data, factors=(), constant=True, controls=CONTROLS):
    dummies = [pd.get_dummies(data[factor], dtype=float) for factor in factors]
    return np.column_stack([data[controls], np.ones((len(data), int(constant))), *dummies])


def solve(X, y):
    return np.linalg.lstsq(X, y, rcond=1e-11)[0]


def by_loop(X, y, k, units, weights):
    """The jackknife of the first k coefficients. X and y are scaled by the root of the weights."""
    coef = solve(X, y)[:k]
    labels = pd.unique(units)
    rows = [np.asarray(units == label) for label in labels]
    deltas = np.array([coef - solve(X[~own], y[~own])[:k] for own in rows])
    # k_g is the rise in the homoskedastic variance when the unit is left out.
    variance = np.linalg.pinv(X.T @ X, rcond=1e-13).diagonal()[:k]
    without = [np.linalg.pinv(X[~own].T @ X[~own], rcond=1e-13).diagonal()[:k] for own in rows]
    rises = np.array(without) / variance - 1
    s = rises.sum(axis=0)
    weighted = np.array([weights[own].mean() for own in rows])[:, None] * rises
    dof = np.maximum(weighted.sum(axis=0) ** 2 / (s * (weighted**2).sum(axis=0)), 1)
    covariance = deltas.T @ deltas / np.sqrt(np.outer(np.minimum(s, 2), np.minimum(s, 2)))
    return coef, covariance, dof, list(labels[np.abs(deltas).argmax(axis=0)])


def assert_matches(fit, expected, rtol=1e-7):
    coef, covariance, dof, units = expected
    half_width = stats.t.ppf(0.975, dof) * np.sqrt(covariance.diagonal())
    np.testing.assert_allclose(fit.coef, coef, rtol=rtol)
    np.testing.assert_allclose(fit.covariance(), covariance, rtol=rtol)
    np.testing.assert_allclose(fit.dof, dof, rtol=rtol)
    np.testing.assert_allclose(fit.conf_int().ci_high - fit.coef, half_width, rtol=rtol)
    np.testing.assert_allclose(fit.pvalue, 2 * stats.t.sf(abs(fit.coef / fit.se), dof), rtol=rtol)
    assert list(fit.jackknife.unit) == units


def units_and_weights(data, cluster, weights):
    units = data[cluster].to_numpy() if cluster else data.index.to_numpy()
    return units, data[weights].to_numpy() if weights else np.ones(len(data))


@pytest.mark.parametrize("cluster", [None, "firm"])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("fe", [[], ["worker"], ["team"], ["year", "worker"]], ids=str)
@pytest.mark.parametrize("instrumented", [False, True])
def test_a_linear_model_equals_the_loop(instrumented, fe, weights, cluster):
    data = unequal_panel()
    units, w = units_and_weights(data, cluster, weights)
    root = np.sqrt(w)[:, None]
    others = root * other_columns(data, fe)
    D = root * data[["d", "e"]].to_numpy()
    y = root[:, 0] * data.y.to_numpy()
    options = {"fe": fe or None, "weights": weights, "cluster": cluster, "vce": "jackknife"}
    if instrumented:
        Z = np.hstack([root * data[["z0", "z1"]].to_numpy(), others])
        H = Z @ solve(Z, D)
        y = y - (D - H) @ solve(np.hstack([H, others]), y)[:2]  # the first stage stays fixed
        roles = {"endog": "d + e", "instruments": "z0 + z1", "partial": [*CONTROLS, "z0", "z1"]}
        fit = ll.ivlasso(data, y="y", controls=CONTROLS, **roles, **options)
    else:
        H = D
        fit = ll.pdslasso(data, y="y", d="d + e", controls=CONTROLS, partial=CONTROLS, **options)
    assert_matches(fit, by_loop(np.hstack([H, others]), y, 2, units, w))


def test_without_a_constant():
    data = unequal_panel()
    model = {"y": "y", "d": "d", "controls": CONTROLS, "partial": CONTROLS, "cluster": "firm"}
    fit = ll.pdslasso(data, **model, noconstant=True, vce="jackknife")
    X = np.column_stack([data.d, other_columns(data, constant=False)])
    assert_matches(fit, by_loop(X, data.y.to_numpy(), 1, *units_and_weights(data, "firm", None)))


@pytest.mark.parametrize("cluster", [None, "firm"])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("command", ["dslogit", "dspoisson"])
def test_a_logit_or_poisson_model_takes_one_newton_step(command, weights, cluster):
    import statsmodels.api as sm

    data = unequal_panel()
    units, w = units_and_weights(data, cluster, weights)
    y, family = {
        "dslogit": ("event", sm.families.Binomial()),
        "dspoisson": ("count", sm.families.Poisson()),
    }[command]
    X = np.column_stack([data[["d", "e"]], other_columns(data)])
    found = sm.GLM(data[y].to_numpy(), X, family, var_weights=w).fit(tol=1e-13)
    v = family.variance(found.mu)
    root = np.sqrt(w * v)
    working = X @ found.params + (data[y].to_numpy() - found.mu) / v
    options = {"weights": weights, "cluster": cluster, "vce": "jackknife"}
    fit = getattr(ll, command)(data, y=y, d="d + e", controls=CONTROLS, partial=CONTROLS, **options)
    assert_matches(fit, by_loop(root[:, None] * X, root * working, 2, units, w), rtol=1e-6)


@pytest.mark.parametrize("cluster", [None, "firm", "worker"])
@pytest.mark.parametrize("fe", [None, "year"])
def test_sparse_dummies_and_fixed_effects_agree(fe, cluster, monkeypatch):
    monkeypatch.setattr("lassolit.sample.formulas.encoding._SPARSE_FROM", 0)
    rng = np.random.default_rng(1)
    data = unequal_panel(n=500).assign(worker=rng.integers(50, size=500))
    model = {"y": "y", "d": "d + e", "weights": "w", "cluster": cluster, "vce": "jackknife"}
    terms = "x0 + C(worker) + C(team)"
    dummies = ll.pdslasso(data, **model, controls=terms, partial=terms, fe=fe)
    assert not isinstance(dummies._refitter.estimation_data.rows.X, np.ndarray)
    effects = ["worker", "team", fe] if fe else ["worker", "team"]
    absorbed = ll.pdslasso(data, **model, controls="x0", partial="x0", fe=effects)
    pd.testing.assert_frame_equal(dummies.jackknife, absorbed.jackknife, rtol=1e-7)


@pytest.mark.parametrize("cluster", [None, "firm"])
@pytest.mark.parametrize("options", [{}, {"noconstant": True}, {"fe": "large"}], ids=str)
def test_sparse_and_dense_dummies_agree(options, cluster, monkeypatch):
    rng = np.random.default_rng(1)
    data = unequal_panel(n=700).assign(worker=rng.integers(50, size=700), large=np.arange(700) // 3)
    terms = "x0 + C(worker) + C(team)"
    model = {"y": "y", "d": "d", "controls": terms, "partial": terms, "cluster": cluster}
    dense = ll.pdslasso(data, **model, **options)
    monkeypatch.setattr("lassolit.sample.formulas.encoding._SPARSE_FROM", 0)
    found = ll.pdslasso(data, **model, **options)
    assert not isinstance(found._refitter.estimation_data.rows.X, np.ndarray)
    pd.testing.assert_frame_equal(found.jackknife, dense.jackknife, rtol=1e-7)


def test_the_other_estimators_use_their_own_regressions():
    data = unequal_panel(n=200)
    fit = ll.pdslasso(data, y="y", d="d", controls="x0 + x1 + z0 + z1", vce="jackknife")
    r_y, r_d = (data[name] - fit.steps[name].predict(data, ols=True) for name in "yd")
    X = np.column_stack([r_d, np.ones(200)])
    coef, covariance, dof, _ = by_loop(X, r_y.to_numpy(), 1, *units_and_weights(data, None, None))
    row = fit.estimates.loc["chs_post", "d"]
    assert row.coef == pytest.approx(coef[0]) and row.se**2 == pytest.approx(covariance[0, 0])
    assert row.ci_high == pytest.approx(row.coef + stats.t.ppf(0.975, dof[0]) * row.se)


@pytest.mark.parametrize("fe", [None, "firm"])
def test_an_effect_that_one_cluster_identifies_is_never_significant(fe):
    data = unequal_panel()
    data["law"] = 1 * ((data.firm == 2) & (data.year > 1))
    data["y"] += 100 * data.law
    fit = ll.pdslasso(data, y="y", d="law + d", cluster="firm", fe=fe, vce="jackknife")
    assert fit.dof["law"] == 1 and fit.se["law"] >= fit.coef["law"] > 90
    assert fit.jackknife.unit["law"] == 2
    assert fit.dof["d"] > 1 and fit.se["d"] < 1


def test_figures_on_public_data():
    model = {"y": "medv", "d": "nox + rm", "controls": "crim + dis + ptratio + lstat"}
    fit = ll.pdslasso(ll.datasets.housing(), **model, cluster="rad", vce="jackknife")
    np.testing.assert_allclose(fit.se, [3.30456, 3.87572], atol=1e-5)
    np.testing.assert_allclose(fit.dof, [1, 1.7921], atol=1e-4)
    men = ll.datasets.wagepan().query("nr < 1000")
    model = {"y": "lwage", "d": "union", "controls": "married + hours"}
    for options, expected in [
        ({"fe": "nr", "cluster": "year", "weights": "educ"}, [0.046304, 5.4326]),
        ({"fe": ["nr", "year"], "cluster": "nr"}, [0.076483, 22.488]),
    ]:
        table = ll.pdslasso(men, **model, **options).jackknife
        np.testing.assert_allclose(table[["se", "dof"]].iloc[0], expected, rtol=3e-5)


def test_the_jackknife_changes_no_selection_and_no_coefficient():
    data = unequal_panel(n=200)
    model = {"y": "y", "d": "d", "controls": "x0 + x1 + z0 + z1", "cluster": "worker"}
    default = ll.pdslasso(data, **model)
    jackknifed = ll.pdslasso(data, **model, vce="jackknife")
    assert default.selected_controls == jackknifed.selected_controls
    pd.testing.assert_series_equal(default.estimates.coef, jackknifed.estimates.coef)
    pd.testing.assert_frame_equal(default.jackknife, jackknifed.jackknife)
    assert np.isinf(default.dof).all() and default.strength is None
    assert "cluster jackknife standard errors" in repr(jackknifed)
    assert f"Degrees of freedom of pds: {jackknifed.dof['d']:.1f} for d" in repr(jackknifed)


def test_a_joint_band_keeps_each_name_its_own_t_distribution():
    data = unequal_panel()
    one = ll.pdslasso(data, y="y", d="d", cluster="firm", vce="jackknife")
    np.testing.assert_allclose(one.joint()[["band_low", "band_high"]], one.conf_int())
    np.testing.assert_allclose(one.joint().pvalue_adj, one.pvalue)
    two = ll.pdslasso(data, y="y", d="d + x1", cluster="firm", vce="jackknife")
    band = two.joint()
    tails = 2 * stats.t.sf((band.band_high - band.coef) / band.se, two.dof)
    assert two.dof.nunique() == 2
    assert tails[0] == pytest.approx(tails[1]) and 0.025 <= tails[0] < 0.05


@pytest.mark.parametrize(
    ("options", "cause", "remedy"),
    [
        ({"cluster": ["firm", "team"]}, "one cluster column", {"cluster": "firm"}),
        ({"bw": 2, "robust": True}, "bw", {"cluster": "firm"}),
    ],
)
def test_where_there_is_no_jackknife(options, cause, remedy):
    data = unequal_panel()
    with refused(cause):
        ll.pdslasso(data, y="y", d="d", vce="jackknife", **options)
    assert ll.pdslasso(data, y="y", d="d", **options).jackknife is None
    assert np.isfinite(ll.pdslasso(data, y="y", d="d", vce="jackknife", **remedy).dof).all()


def test_a_dask_frame_has_no_jackknife_but_warns_of_few_clusters():
    import dask.dataframe as dd

    frame = dd.from_pandas(unequal_panel().reset_index(drop=True), npartitions=2)
    with refused("compute"):
        ll.pdslasso(frame, y="y", d="d", vce="jackknife")
    with pytest.warns(ll.InferenceWarning, match="only 9 clusters") as caught:
        fit = ll.pdslasso(frame, y="y", d="d", cluster="firm")
    assert fit.jackknife is None and "jackknife" not in str(caught[0].message)


def test_a_file_without_data_names_no_cluster(tmp_path):
    data = unequal_panel()
    data["law"] = 1 * (data.firm == 2)
    data["y"] += 5 * data.law
    fit = ll.pdslasso(
        data.assign(firm="firm " + data.firm.astype(str)), y="y", d="law", cluster="firm"
    )
    fit.save(tmp_path / "bare")
    fit.save(tmp_path / "whole", data=True)
    bare, whole = ll.load(tmp_path / "bare"), ll.load(tmp_path / "whole")
    assert "'firm 2'" in repr(fit) and repr(whole) == repr(fit)
    assert "firm 2" not in repr(bare) and "too narrow" in repr(bare)
    assert list(bare.jackknife.unit) == [None] and list(whole.jackknife.unit) == ["firm 2"]
    pd.testing.assert_frame_equal(bare.jackknife.iloc[:, :4], fit.jackknife.iloc[:, :4])


@pytest.mark.parametrize("cluster", [None, "worker"])
def test_a_second_large_factor_leaves_the_error_at_its_true_size(cluster):
    """The errors are independent with one variance, so the homoskedastic formula is right."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"worker": np.arange(1800) // 3, "firm": rng.integers(500, size=1800)})
    data["d"], data["y"] = rng.normal(size=(2, 1800))
    model = {"y": "y", "d": "d", "fe": ["worker", "firm"]}
    fit = ll.pdslasso(data, **model, cluster=cluster)
    assert fit.jackknife.se["d"] == pytest.approx(ll.pdslasso(data, **model).se["d"], rel=0.06)


@pytest.mark.parametrize("cluster", ["firm", "worker"])
def test_a_second_large_fe_leaves_the_variance_about_unbiased(cluster):
    """The errors are independent with a variance of 1, so least squares gives the true variance."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"worker": np.repeat(range(400), 3), "firm": rng.integers(300, size=1200)})
    basis = linalg.orth(pd.get_dummies(data.astype(str)).to_numpy(dtype=float))
    ratios = []
    for _ in range(20):
        d, error = rng.normal(size=(2, 1200))
        sample = data.assign(d=d, y=d + error)
        options = {"fe": ["worker", "firm"], "cluster": cluster, "vce": "jackknife"}
        fit = ll.pdslasso(sample, y="y", d="d", **options)
        ratios.append(fit.se["d"] ** 2 * np.sum((d - basis @ (basis.T @ d)) ** 2))
    assert 0.93 < np.mean(ratios) < 1.15
