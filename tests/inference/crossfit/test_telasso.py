"""telasso: its four effects, overlap, and refusals."""

import doubleml
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from references import effects
from sklearn.base import BaseEstimator, ClassifierMixin
from support.causal import PENSION
from support.commands import recorded_warnings, refused
from support.crossfit import CONTROLS, offered
from support.mixes import assert_close

import lassolit as ll
from lassolit.estimators import RigorousLasso

MODEL = {"y": "y", "d": "d", "controls": CONTROLS}


@pytest.mark.parametrize(
    ("tuning", "instrument", "options"),
    [
        ("best", None, {"weights": "w", "clip": 0.2}),
        ("cv", None, {"partial": ["x3"], "clip": 0.2, "trim": True, "weights": "w"}),
        ("rigorous", "z", {"cluster": "id", "c": 0.6, "partial": ["x1"]}),
        ("ebic", "z", {"weights": "w", "cluster": "id", "clip": 0.25, "trim": True}),
    ],
)
def test_every_fit_is_the_public_command_on_the_other_folds(tuning, instrument, options):
    rows = offered(0)
    fit = ll.telasso(
        rows, **MODEL, instruments=instrument, foldvar="fold", tuning=tuning, **options
    )
    loop, coef, covariance, F, p = effects.telasso(rows, CONTROLS, tuning, instrument, **options)
    assert list(fit.estimates.loc["aipw"].index) == [["ate", "atet"], ["late", "latet"]][bool(F)]
    assert_close(fit.estimates.coef, coef)
    assert_close(fit.covariance(), covariance)
    assert_close(fit.propensity[1], p)
    assert list(fit.nuisance.tuning) == [tuning for tuning, _, _ in loop.summaries]
    assert_close(fit.nuisance[["loss", "selected"]], [summary[1:] for summary in loop.summaries])
    assert fit.selected_controls == [name for name in CONTROLS if name in loop.selected]
    if instrument:
        assert_close(fit.first_stage["d"], F)


class PostLogit(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        self.classes_ = np.array([0, 1])
        self.fit_ = ll.rlassologit(X, y, robust=True, postlogit=True)
        return self

    def predict_proba(self, X):
        p = self.fit_.predict(X)
        return np.column_stack([1 - p, p])

    def predict(self, X):
        return self.fit_.predict(X, "class")


@pytest.mark.parametrize("name", ["ate", "atet", "late"])
def test_doubleml_agrees_given_the_same_folds_and_learners(name):
    rows = offered(1)
    instrument = "z" if name == "late" else None
    data = doubleml.DoubleMLData(rows, "y", "d", CONTROLS, instrument)
    learners = [RigorousLasso(robust=True, post_ols=True), PostLogit()]
    if instrument:
        other = doubleml.DoubleMLIIVM(data, *learners, PostLogit(), draw_sample_splitting=False)
    else:
        score = {"ate": "ATE", "atet": "ATTE"}[name]
        other = doubleml.DoubleMLIRM(data, *learners, score=score, draw_sample_splitting=False)
    splits = [(np.flatnonzero(rows.fold != k), np.flatnonzero(rows.fold == k)) for k in range(3)]
    other.set_sample_splitting(splits).fit()
    fit = ll.telasso(rows, **MODEL, instruments=instrument, foldvar="fold", tuning="rigorous")
    row = fit.estimates.loc["aipw", name]
    np.testing.assert_allclose([row.coef, row.se], [*other.coef, *other.se], rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"d": "e401k"}, [[8.3163, 1.3979], [10.1258, 1.8148]]),
        ({"d": "e401k", "tuning": "rigorous"}, [[2.8289, 4.0796], [-0.9831, 9.7724]]),
        ({"d": "p401k", "instruments": "e401k"}, [[12.2138, 2.0498], [14.3746, 2.5711]]),
    ],
)
def test_known_figures_for_the_pension_data(options, expected):
    pension = ll.datasets.pension()
    folds = np.arange(len(pension)) % 5
    fit = ll.telasso(pension, y="nettfa", controls=PENSION, foldvar=folds, **options)
    np.testing.assert_allclose(fit.estimates[["coef", "se"]], expected, atol=1e-4, rtol=0)


def test_without_controls_both_effects_are_the_difference_of_means():
    rows = offered(2).astype({"d": bool})
    treated, untreated = rows.y[rows.d], rows.y[~rows.d]
    se = np.sqrt(treated.var(ddof=0) / len(treated) + untreated.var(ddof=0) / len(untreated))
    table = ll.telasso(rows, y="y", d="d", nfolds=1).estimates
    assert_close(table[["coef", "se"]], [[treated.mean() - untreated.mean(), se]] * 2)


def test_with_only_partial_controls_the_propensity_is_the_plain_logit():
    rows = offered(3)
    fit = ll.telasso(rows, **MODEL, partial=CONTROLS, nfolds=1)
    assert_close(fit.propensity[1], sm.Logit(rows.d, rows[CONTROLS].assign(one=1)).fit().predict())


@pytest.mark.parametrize("trim", [False, True])
def test_clipping_is_counted_over_the_repeats_and_never_silent(trim):
    rows = offered(4, sorting=3).assign(d=lambda rows: rows.z)
    rows.loc[5, "x1"] = np.nan
    with recorded_warnings() as messages:
        fit = ll.telasso(rows, **MODEL, nfolds=3, reps=2, seed=1, tuning="rigorous", trim=trim)
    assert fit.propensity.loc[5].isna().all()
    p = fit.propensity.dropna()
    outside = ((p < 0.01) | (p > 0.99)).any(axis=1)
    by_arm = {"n": p[1].groupby(rows.d).size(), "p_min": p.min(axis=1).groupby(rows.d).min()}
    by_arm |= {
        "p_max": p.max(axis=1).groupby(rows.d).max(),
        "clipped": outside.groupby(rows.d).sum(),
    }
    assert list(fit.overlap) == list(by_arm)
    assert_close(fit.overlap, pd.DataFrame(by_arm))
    said = f"{outside.sum()} row(s) had a propensity outside [0.01, 0.99]"
    assert sum(said in message for message in messages) == 1 and said in repr(fit)
    assert ("trimmed" in repr(fit)) == trim
    assert fit.n_obs == len(rows) - 1


def test_good_overlap_gets_no_warning_and_threads_change_nothing():
    rows = offered(5)
    with recorded_warnings() as messages:
        one, two = (ll.telasso(rows, **MODEL, nfolds=3, seed=1, n_jobs=jobs) for jobs in (1, 2))
    assert messages == []
    pd.testing.assert_frame_equal(one.estimates, two.estimates, check_exact=True)


def test_the_lasso_predicts_where_its_refit_is_not_finite():
    rows = offered(6)
    rows["x3"] = rows.d * (rows.x3 > 0)  # it is 1 only among the treated
    with pytest.warns(ll.LassolitWarning, match="in place of its refit"):
        fit = ll.telasso(rows, **MODEL, nfolds=1)
    lasso = ll.rlassologit(rows[CONTROLS], rows.d, robust=True)
    assert_close(fit.propensity[1], lasso.predict(rows))


@pytest.mark.parametrize("tuning", ["rigorous", "ebic", "cv"])
@pytest.mark.parametrize("partial", ["C(sector)", "x2 + x3"])
def test_partial_controls_that_separate_only_together_are_refused(partial, tuning):
    rows = offered(7)
    rows["sector"] = rows.index % 6
    rows.loc[rows.sector == 0, "d"] = 1  # the base level, which has no dummy
    rows["x3"] = rows.x2 + (2 * rows.d - 1) * (rows.index < 8)
    controls = [*CONTROLS, "C(sector)"]
    with refused("the partial controls predict it perfectly"):
        ll.telasso(rows, y="y", d="d", controls=controls, partial=partial, tuning=tuning, seed=1)


def test_learners_with_other_controls_do_not_share_a_logit():
    rows = offered(8)
    learners = {"all": "ebic", "one": ("ebic", "x3"), "again": "rigorous"}
    stack = ll.telasso(rows, **MODEL, foldvar="fold", learners=learners).stacking.loc[1, "d"]
    for name, tuning, controls in [
        ("all", "ebic", CONTROLS),
        ("one", "ebic", ["x3"]),
        ("again", "rigorous", CONTROLS),
    ]:
        *_, p = effects.telasso(rows, controls, tuning, None)
        assert_close(stack.mse[name], np.mean((rows.d - p) ** 2))


def test_an_instrument_that_moves_nobody():
    with pytest.warns(ll.LassolitWarning, match="unidentified"):
        fit = ll.telasso(offered(7).assign(d=1), **MODEL, instruments="z", nfolds=1)
    assert fit.estimates.isna().all(axis=None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"d": ["d", "z"]}, "d must be one 0/1 column"),
        ({"instruments": ["z", "w"]}, "instruments must be one 0/1 column"),
        ({"d": "I(d + 1)"}, "values 1, 2"),
        ({"instruments": "w"}, "instruments must be 0/1"),
        ({"d": "I(id < 3)"}, "= 1 has 9 row"),
        ({"d": "I(fold == 0)", "foldvar": "fold"}, "only 0 in some training set"),
        ({"clip": 0}, "clip must be"),
        ({"clip": 0.5}, "clip must be"),
        ({"fe": "id"}, "cannot absorb"),
        ({"cluster": ["id", "fold"]}, "cluster takes one column"),
        ({"controls": "I(d * w)", "partial": "I(d * w)"}, "partial controls predict"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(options, words):
    with refused(words):
        ll.telasso(offered(0), **MODEL | options)
