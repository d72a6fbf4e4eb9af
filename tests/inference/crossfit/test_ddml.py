"""ddml: its nuisance fits, folds, repeats and refusals."""

from dataclasses import replace

import doubleml
import numpy as np
import pandas as pd
import pytest
from references import effects
from scipy import sparse
from support.causal import PENSION
from support.commands import recorded_warnings, refused
from support.crossfit import confounded
from support.mixes import assert_close, maybe, pick

import lassolit as ll
from lassolit.estimators import RigorousLasso


def assert_as_the_loop(rows, controls, d, tuning, instruments=(), **options):
    fit = ll.ddml(
        rows,
        y="y",
        d=d,
        controls=controls,
        instruments=list(instruments) or None,
        foldvar="fold",
        tuning=tuning,
        **options,
    )
    loop, coef, covariance, F = effects.ddml(rows, d, controls, tuning, instruments, **options)
    assert_close(fit.estimates.loc["dml"].coef, coef)
    assert_close(fit.covariance(), covariance)
    assert list(fit.nuisance.tuning) == [tuning for tuning, _, _ in loop.summaries]
    assert_close(fit.nuisance[["loss", "selected"]], [summary[1:] for summary in loop.summaries])
    assert fit.selected_controls == [name for name in controls if name in loop.selected]
    if instruments:
        assert_close(fit.first_stage[d], F)
    else:
        assert fit.first_stage is None


@pytest.mark.parametrize("seed", range(8))
def test_every_fit_is_the_public_command_on_the_other_folds(seed):
    rng = np.random.default_rng(seed)
    rows, controls = confounded(seed)
    tuning = ["rigorous", "ebic", "cv", "best"][seed % 4]
    options = maybe(rng, 0.5, weights="w") | maybe(rng, 0.5, cluster="id")
    options |= maybe(rng, 0.5, partial=["x1", "x7"]) | maybe(rng, 0.4, instruments=["z1", "z2"])
    if tuning in ("rigorous", "best"):
        options |= maybe(rng, 0.5, c=0.7, gamma=0.2)
    assert_as_the_loop(rows, controls, pick(rng, ["d"], ["e", "d"]), tuning, **options)


@pytest.mark.parametrize("tuning", ["best", "cv"])
def test_more_controls_than_rows(tuning):
    rows, controls = confounded(1, n=48, p=420)
    assert_as_the_loop(rows, controls, ["d"], tuning, weights="w")


@pytest.mark.parametrize("tuning", ["best", "cv"])
def test_sparse_controls_give_the_dense_result(tuning):
    rows, controls = confounded(2)
    rows[controls] *= rows[controls] > 2.4
    model = {"y": "y", "d": "d", "controls": controls, "cluster": "id", "seed": 1, "tuning": tuning}
    fit = ll.ddml(rows, **model)
    design = fit._refitter
    sparse_rows = replace(
        design.estimation_data.rows, X=sparse.csc_array(design.estimation_data.rows.X)
    )
    in_sparse = replace(design, estimation_data=replace(design.estimation_data, rows=sparse_rows))
    assert_close(in_sparse.refit(fit, "cluster", c=1.1)[0].estimates, fit.estimates)


def test_nearly_collinear_partial_columns():
    rows, controls = confounded(2)
    rows["x7"] = rows.x6 + 1e-4 * rows.x7
    assert_as_the_loop(rows, controls, ["d"], "cv", partial=["x6", "x7"])


@pytest.mark.parametrize("instrument", [None, "z1"])
def test_doubleml_agrees_given_the_same_folds_and_learners(instrument):
    rows, controls = confounded(3)
    data = doubleml.DoubleMLData(rows.drop(columns="fold"), "y", "d", controls, instrument)
    learner = RigorousLasso(robust=True, post_ols=True)
    if instrument:
        other = doubleml.DoubleMLPLIV(data, learner, learner, learner, draw_sample_splitting=False)
    else:
        other = doubleml.DoubleMLPLR(data, learner, learner, draw_sample_splitting=False)
    splits = [(np.flatnonzero(rows.fold != k), np.flatnonzero(rows.fold == k)) for k in "abcd"]
    other.set_sample_splitting(splits).fit()
    model = {"y": "y", "d": "d", "controls": controls, "instruments": instrument}
    table = ll.ddml(rows, **model, foldvar="fold", tuning="rigorous").estimates
    np.testing.assert_allclose([table.coef, table.se], [other.coef, other.se], rtol=1e-10)


FIVE = ["inc", "age", "I(age**2)", "marr", "fsize"]


@pytest.mark.parametrize(
    ("options", "coef", "se", "last_digit"),
    [
        ({"d": "e401k"}, 8.9014, 1.3371, 1e-4),
        ({"d": "p401k", "instruments": "e401k"}, 12.9577, 1.9412, 1e-4),
        # The coefficient is also that of R's hdm.
        (
            {"d": "e401k", "nfolds": 1, "c0": 0.55, "maxpsiiter": 15, "tolpsi": 1e-5},
            6.827351,
            1.447415,
            1e-6,
        ),
        # Plain two-stage least squares.
        (
            {"d": "p401k", "instruments": "e401k", "nfolds": 1, "controls": FIVE, "partial": FIVE},
            9.41883,
            2.15208,
            1e-5,
        ),
    ],
)
def test_known_figures_for_the_pension_data(options, coef, se, last_digit):
    pension = ll.datasets.pension()
    folds = {} if "nfolds" in options else {"foldvar": np.arange(len(pension)) % 5}
    fit = ll.ddml(pension, y="nettfa", **{"controls": PENSION} | options, **folds)
    np.testing.assert_allclose(fit.estimates[["coef", "se"]], [[coef, se]], atol=last_digit, rtol=0)


def test_one_fold_is_chs_post():
    rows, controls = confounded(4)
    model = {"y": "y", "d": ["d", "e"], "controls": controls, "partial": "x7"}
    fit = ll.ddml(rows, **model, nfolds=1)
    assert_close(fit.covariance(), ll.pdslasso(rows, **model, robust=True).covariance("chs_post"))
    assert fit.folds is None
    assert fit.options["tuning"] == "rigorous"


@pytest.mark.parametrize("cluster", [None, "id"])
def test_random_folds_are_those_of_cvlasso(cluster):
    rows, controls = confounded(5)
    rows = rows.set_index(rows.index[::-1] * 2)
    rows.loc[4, "x0"] = np.nan
    fit = ll.ddml(rows, y="y", d="d", controls=controls, cluster=cluster, reps=3, seed=9)
    theirs = ll.cvlasso("y ~ x0", rows, nfolds=5, seed=9, cluster=cluster).folds
    pd.testing.assert_series_equal(fit.folds[1], theirs, check_names=False)
    assert (fit.folds[1] != fit.folds[2]).mean() > 0.5
    if cluster:
        assert (fit.folds.groupby(rows.id).nunique() == 1).all(axis=None)
        assert fit.n_clusters == 60


def test_repeats_are_combined_by_the_median():
    rows, controls = confounded(6)
    model = {"y": "y", "d": ["d", "e"], "controls": controls, "instruments": ["z1", "z2"]}
    fit = ll.ddml(rows, **model, reps=4, seed=2)
    singles = [ll.ddml(rows, **model, foldvar=fit.folds[repeat]) for repeat in fit.folds]
    coefs = np.array([single.estimates.coef for single in singles])
    variances = np.array([single.estimates.se**2 for single in singles])
    median = np.median(coefs, axis=0)
    se = np.sqrt(np.median(variances + (coefs - median) ** 2, axis=0))
    mean = np.mean([single.covariance() for single in singles], axis=0)
    assert_close(fit.repeats.coef, coefs.ravel())
    assert_close(fit.estimates[["coef", "se"]].T, [median, se])
    assert_close(
        fit.covariance().loc["d", "e"], se.prod() * mean[0, 1] / mean.diagonal().prod() ** 0.5
    )
    assert_close(fit.first_stage, np.median([single.first_stage for single in singles], axis=0))

    named = rows.join(fit.folds.add_prefix("repeat"))
    for foldvar in fit.folds, [f"repeat{repeat}" for repeat in fit.folds]:
        assert_close(ll.ddml(named, **model, foldvar=foldvar).estimates, fit.estimates)


def test_threads_and_the_recorded_seed_repeat_the_result():
    rows, controls = confounded(7)
    model = {"y": "y", "d": "d", "controls": controls, "reps": 2}
    fit = ll.ddml(rows, **model)
    again = ll.ddml(rows, **model, seed=fit.options["seed"], n_jobs=2)
    pd.testing.assert_frame_equal(again.estimates, fit.estimates, check_exact=True)


def test_fixed_effects_are_absorbed_before_the_split():
    rows, controls = confounded(8)
    rows["x7"] = np.sqrt(rows.id)
    rows["x6"] = 1.0 * (rows.index == 0)  # absorbing it must leave exact zeros in other groups
    columns = ["y", "d", *controls]
    totals = rows[columns].mul(rows.w, axis=0).groupby(rows.id).transform("sum")
    means = totals.div(rows.w.groupby(rows.id).transform("sum"), axis=0)
    within = rows.assign(**(rows[columns] - means)).assign(x7=0.0)
    model = {"y": "y", "d": "d", "controls": controls, "weights": "w", "cluster": "id", "seed": 1}
    model["partial"] = "x6"
    assert_close(ll.ddml(rows, **model, fe="id").estimates, ll.ddml(within, **model).estimates)


@pytest.mark.parametrize("tuning", ["best", "cv"])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("fault", ["constant", "a sum of controls", "idle instrument"])
def test_an_unidentified_model_warns_and_gives_nan(fault, dtype, tuning):
    rows, controls = confounded(9)
    rows = rows.assign(one=0.1, total=rows.x0 - 3 * rows.x1)
    roles = {
        "constant": {"d": "one"},
        "a sum of controls": {"d": "total"},
        "idle instrument": {"d": "d", "instruments": "total"},
    }[fault]
    stored = rows.drop(columns="fold").astype(dtype)
    with pytest.warns(ll.LassolitWarning, match="unidentified"):
        fit = ll.ddml(stored, y="y", controls=controls, **roles, tuning=tuning, seed=1)
    assert fit.estimates.isna().all(axis=None)
    assert fit.joint().pvalue_adj.isna().all()


@pytest.mark.parametrize("tuning", ["best", "cv"])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_multiple_of_a_treatment_is_left_out(dtype, tuning):
    rows, controls = confounded(9)
    stored = rows.assign(triple=3 * rows.d).drop(columns="fold").astype(dtype)
    model = {"y": "y", "controls": controls, "tuning": tuning, "seed": 1}
    with pytest.warns(ll.LassolitWarning, match="redundant.*triple"):
        fit = ll.ddml(stored, **model, d=["d", "triple"])
    assert_close(fit.estimates.iloc[:1], ll.ddml(stored, **model, d="d").estimates)
    assert fit.estimates.iloc[1].isna().all()


def test_only_weak_instruments_get_a_warning():
    rows, controls = confounded(10)
    model = {"y": "y", "d": "d", "controls": controls, "seed": 1, "tuning": "cv"}
    with recorded_warnings() as strong:
        ll.ddml(rows, **model, instruments="z1")
    with recorded_warnings() as weak:
        fit = ll.ddml(rows, **model, instruments="z2")
    assert strong == []
    assert len(weak) == 1 and "weak" in weak[0]
    assert f"First-stage F: {fit.first_stage['d']:.2f} for d" in repr(fit)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cluster": ["id", "fold"]}, "cluster takes one column"),
        ({"cluster": "id", "foldvar": np.arange(180) % 5}, "foldvar splits"),
        ({"foldvar": "fold", "nfolds": 5}, "foldvar cannot go with nfolds"),
        ({"foldvar": "fold", "reps": 1}, "foldvar cannot go with reps"),
        ({"foldvar": "fold", "seed": 0}, "foldvar cannot go with seed"),
        ({"foldvar": np.ones(180)}, "only one label"),
        ({"nfolds": 1, "reps": 2}, "reps=2"),
        ({"nfolds": 1, "tuning": "best"}, "nfolds=1"),
        ({"nfolds": 2, "tuning": "cv"}, "at least 3 folds"),
        ({"foldvar": np.arange(180) % 2, "tuning": "cv"}, "at least 3 folds"),
        ({"nfolds": 181}, "more folds"),
        ({"cluster": "fold"}, "more folds than the 4 clusters"),
        ({"cluster": np.arange(180) % 2, "nfolds": 2}, "only one cluster"),
        ({"tuning": "cv", "c": 2}, "c has no effect"),
        ({"tuning": "ebic", "maxpsiiter": 2}, "maxpsiiter has no effect"),
        ({"tuning": "aic"}, "tuning must be one of"),
        ({"fe": "id"}, "fe needs cluster"),
        ({"d": ["d", "e"], "instruments": "z1"}, "too few"),
        ({"robust": True}, "always robust"),
        ({"y": "I(0 * y)"}, "constant"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(options, words):
    rows, controls = confounded(0)
    with refused(words):
        ll.ddml(rows, **{"y": "y", "d": "d", "controls": controls} | options)


def test_a_sparse_path_that_ends_early_has_the_least_ebic_of_the_whole_path():
    rng = np.random.default_rng(0)
    n = 6000
    rows = pd.DataFrame({"g": rng.integers(900, size=n), "x": rng.normal(size=n)})
    rows["d"] = rows.x + 3 * (rows.g < 8) + rng.normal(size=n)
    rows["y"] = rows.d - 3 * (rows.g % 90 == 0) + rng.normal(size=n)
    rows["w"] = rng.uniform(0.5, 2, n)
    options = {"partial": "x", "weights": "w"}
    fit = ll.ddml(rows, y="y", d="d", controls="x + C(g)", nfolds=1, tuning="ebic", **options)
    assert sparse.issparse(fit._refitter.estimation_data.rows.X)
    for name in "yd":
        whole = ll.lasso2(f"{name} ~ x + C(g)", rows, **options).select("ebic")
        errors = whole.predict(rows, kind="residuals", ols=True)
        expected = [np.average(errors**2, weights=rows.w), len(whole.selected)]
        assert_close(fit.nuisance.loc[(1, name), ["loss", "selected"]], expected)
