"""The estimators inside scikit-learn and DoubleML."""

import numpy as np
import pytest
import statsmodels.api as sm
from doubleml import DoubleMLData, DoubleMLIRM, DoubleMLPLR
from scipy import sparse
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    PredefinedSplit,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import lassolit as ll
from lassolit.estimators import CVLasso, ICLasso, LogisticLasso, PoissonLasso, RigorousLasso

X = ll.datasets.housing()
y = X.pop("medv")
MODELS = [ICLasso(), CVLasso(3, random_state=0), RigorousLasso()]
TUNINGS = ["ebic", "cv", "rigorous"]
LIKELIHOODS = [
    kind(tuning, cv=2, random_state=0)
    for kind in (LogisticLasso, PoissonLasso)
    for tuning in TUNINGS
]
PATIENTS = ll.datasets.nmes().iloc[:1000]
TRAITS = PATIENTS[["hospital", "chronic", "age", "school", "income"]]
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def weights_are_not_counts(estimator):
    reason = (
        "Weights are analytic: the penalty depends on the number of rows, which repeats change."
    )
    return {
        f"check_sample_weight_equivalence_on_{kind}_data": reason for kind in ("dense", "sparse")
    }


@parametrize_with_checks(MODELS + LIKELIHOODS, expected_failed_checks=weights_are_not_counts)
def test_estimator_checks(estimator, check):
    check(estimator)


@every_model
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_the_fit_is_scikit_learns_lasso_at_the_chosen_penalty(model, form):
    weights = np.linspace(0.5, 1.5, len(y))
    scaler = StandardScaler().fit(X, sample_weight=weights)
    model.fit(form(X.to_numpy()), y, sample_weight=weights)
    theirs = Lasso(model.lam_ / (2 * len(y)), tol=1e-13, max_iter=100_000).fit(
        scaler.transform(X), y, weights
    )
    np.testing.assert_allclose(
        model.predict(form(X.to_numpy())), theirs.predict(scaler.transform(X)), rtol=1e-7
    )


@every_model
def test_selection_keeps_feature_names(model):
    selector = SelectFromModel(model, threshold=1e-12).fit(X, y)
    result = selector.estimator_.result_
    assert (
        list(selector.get_feature_names_out())
        == getattr(result, "select", lambda: result)().selected
    )


def test_a_search_over_a_pipeline_scores_what_the_functions_fit():
    folds, pipeline = (
        KFold(3, shuffle=True, random_state=0),
        make_pipeline(StandardScaler(), RigorousLasso()),
    )
    grid = {"rigorouslasso__post_ols": [False, True]}
    search = GridSearchCV(pipeline, grid, cv=folds, scoring="neg_mean_squared_error").fit(X, y)
    errors = [
        (ll.rlasso(X.iloc[train], y.iloc[train]).predict(X.iloc[test], ols=True) - y.iloc[test])
        .pow(2)
        .mean()
        for train, test in folds.split(X)
    ]
    assert search.best_params_ == {"rigorouslasso__post_ols": True}
    assert -search.best_score_ == pytest.approx(np.mean(errors))


def test_a_splitter_with_groups():
    model = CVLasso(GroupKFold(3), l1_ratio=[1.0]).fit(X, y, groups=X["rad"])
    flat = cross_val_score(
        Lasso(1e9), X, y, groups=X["rad"], cv=GroupKFold(3), scoring="neg_mean_squared_error"
    )
    empty = ll.cvlasso(X, y, splits=GroupKFold(3), cluster=X["rad"].to_numpy(), lam=[1e9, 1e8])
    assert model.result_.n_splits == 3 and model.l1_ratio_ == 1
    assert empty.table["mspe"][1] == pytest.approx(-flat.mean())


@every_model
def test_doubleml_recovers_an_effect(model):
    rng = np.random.default_rng(0)
    controls = rng.normal(size=(1000, 30))
    d = controls[:, 0] + rng.normal(size=1000)
    data = DoubleMLData.from_arrays(
        controls, 0.5 * d + 2 * controls[:, 0] + rng.normal(size=1000), d
    )
    effect = DoubleMLPLR(data, model, model, draw_sample_splitting=False)
    effect.set_sample_splitting(list(KFold(5).split(controls))).fit()
    assert abs(effect.coef[0] - 0.5) < 3 * effect.se[0] < 0.15


@pytest.mark.parametrize("model", MODELS[1:], ids=repr)
def test_a_missing_group_is_refused(model):
    with pytest.raises(ll.InputError, match="groups"):
        model.fit(X, y, groups=X["rad"].mask(X.index == 3))


def test_a_predefined_split_counts_rows_of_zero_weight():
    folds, weights = np.arange(len(y)) % 3, np.arange(len(y)) % 5
    model = CVLasso(PredefinedSplit(folds)).fit(X, y, sample_weight=weights)
    np.testing.assert_allclose(
        model.result_.table, ll.cvlasso(X, y, foldvar=folds, weights=weights).table
    )


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_a_refitted_logit_and_count_are_maximum_likelihood(tuning, form):
    rows = form(TRAITS.to_numpy())
    logit = LogisticLasso(tuning, post=True, random_state=0).fit(rows, PATIENTS["insurance"])
    design = sm.add_constant(TRAITS.loc[:, logit.coef_[0] != 0])
    expected = sm.Logit(PATIENTS["insurance"] == "yes", design).fit(disp=0).predict()
    np.testing.assert_allclose(logit.predict_proba(rows), np.c_[1 - expected, expected], rtol=1e-6)
    assert list(logit.predict(rows)) == list(np.where(expected > 0.5, "yes", "no"))
    count = PoissonLasso(tuning, post=True, random_state=0).fit(rows, PATIENTS["visits"])
    design = sm.add_constant(TRAITS.loc[:, count.coef_ != 0])
    expected = sm.Poisson(PATIENTS["visits"], design).fit(disp=0).predict()
    np.testing.assert_allclose(count.predict(rows), expected, rtol=1e-6)
    assert logit.coef_.any() and count.coef_.any()


@pytest.mark.parametrize("tuning", ["bic", "cv"])
def test_the_penalised_count_is_optimal_at_the_chosen_penalty(tuning):
    model = PoissonLasso(tuning, rule="lse", random_state=0).fit(TRAITS, PATIENTS["visits"])
    residuals = PATIENTS["visits"] - model.predict(TRAITS)
    pull = (TRAITS.T @ residuals / TRAITS.std(ddof=0) / model.lam_).to_numpy()
    active = model.coef_ != 0
    np.testing.assert_allclose(pull[active], np.sign(model.coef_[active]), rtol=1e-7)
    assert np.abs(pull).max() < 1 + 1e-7


def test_a_separated_refit_gives_way_to_the_penalised_fit():
    insured = PATIENTS["insurance"] == "yes"
    traits = TRAITS.assign(tell=insured & (PATIENTS.index % 2 == 0))
    with pytest.warns(ll.LassolitWarning, match="holds the penalised coefficients"):
        model = LogisticLasso("rigorous", post=True).fit(traits, insured)
    np.testing.assert_array_equal(model.coef_[0], model.result_.coef)


def test_doubleml_takes_the_classifier_and_the_count_model():
    rng = np.random.default_rng(0)
    controls = rng.normal(size=(2000, 20))
    d = rng.binomial(1, 1 / (1 + np.exp(-controls[:, 0])))
    outcome = rng.poisson(np.exp(0.5 * d + 0.5 * controls[:, 0]))
    truth = (np.exp(0.5) - 1) * np.exp(0.5**2 / 2)
    learners = (PoissonLasso("rigorous", post=True), LogisticLasso("rigorous", post=True))
    data = DoubleMLData.from_arrays(controls, outcome, d)
    effect = DoubleMLIRM(data, *learners, draw_sample_splitting=False)
    effect.set_sample_splitting(list(KFold(3).split(controls))).fit()
    assert abs(effect.coef[0] - truth) < 3 * effect.se[0] < 0.25


@pytest.mark.parametrize(
    ("model", "message"),
    [(PoissonLasso("theory"), "rigorous"), (PoissonLasso("rigorous", l1_ratio=0.5), "l1_ratio")],
)
def test_a_bad_tuning_is_refused(model, message):
    with pytest.raises(ll.InputError, match=message):
        model.fit(TRAITS, PATIENTS["visits"])
