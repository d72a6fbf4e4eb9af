"""An estimator's refusals and warnings name its own parameters, and their advice works."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold
from support.commands import recorded_warnings, refused

from lassolit.estimators import CVLasso, ICLasso, LogisticLasso, PoissonLasso, RigorousLasso

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 3))
y = 1 * (X[:, 0] + rng.normal(size=40) > 0)
GROUPS = np.arange(40) // 4
PAIRS = list(KFold(3).split(X))
FUNCTIONS_OPTIONS = re.compile(
    r"\b(alpha|nfolds|seed|ols|postlogit|postpoisson|cluster|weights|notpen|noconstant|ploadings2"
    r"|stratified|foldvar|maxiter|(cv|r)?lasso(2|logit|poisson)|cvlasso)\b|^splits"
)
VALIDATING = [CVLasso(5), LogisticLasso("cv"), PoissonLasso("cv")]
RIGOROUS = [RigorousLasso(), LogisticLasso("rigorous"), PoissonLasso("rigorous")]
BY_CRITERION = [ICLasso(), LogisticLasso(), PoissonLasso()]


def refusal(model, parameters, arguments):
    with pytest.raises(ValueError) as caught:
        clone(model).set_params(**parameters).fit(**{"X": X, "y": y, **arguments})
    return str(caught.value)


def cases(models, *bad):
    return [(model, *each) for model in models for each in bad]


@pytest.mark.parametrize(
    ("model", "parameters", "arguments", "named"),
    [
        *cases(
            VALIDATING,
            ({"cv": PAIRS}, {"groups": GROUPS}, "groups cannot go with a cv"),
            ({"cv": 1}, {}, "cv must"),
            ({"cv": 100}, {}, "cv=100"),
            ({}, {"groups": GROUPS // 4}, "cv=5"),
            ({"cv": 2.5}, {}, "cv must"),
            ({"cv": PAIRS[:1]}, {}, "cv needs"),
            ({"cv": [([0, 0], [1]), ([2], [3])]}, {}, "sample_weight"),
            ({"random_state": -1}, {}, "random_state must"),
            ({"l1_ratio": [1, 2]}, {}, "l1_ratio must"),
        ),
        *cases(
            VALIDATING + RIGOROUS,
            ({}, {"groups": GROUPS[:5]}, "groups has"),
            ({}, {"groups": 0 * GROUPS}, "groups needs"),
            ({}, {"sample_weight": -np.ones(40)}, "sample_weight is negative"),
        ),
        *cases(VALIDATING + RIGOROUS[1:], ({}, {"groups": np.c_[GROUPS, y]}, "groups takes")),
        *cases(BY_CRITERION, ({"l1_ratio": [0.5, 1]}, {}, "l1_ratio must be one number")),
        *cases(BY_CRITERION[1:], ({"post": "yes"}, {}, "post must")),
        *cases(VALIDATING[1:], ({}, {"y": 1 * (np.arange(40) == 3)}, "another tuning")),
        (ICLasso(), {"post_ols": "yes"}, {}, "post_ols must"),
        (ICLasso(), {"sqrt": True, "l1_ratio": 0.5}, {}, "l1_ratio = 1"),
        (LogisticLasso("cv"), {"cv": 30}, {}, "Lower cv"),
        (LogisticLasso("cv"), {"post": True}, {"y": 1 * (X[:, 0] > 0)}, "post=False"),
    ],
)
def test_a_refusal_names_what_the_user_typed(model, parameters, arguments, named):
    message = refusal(
        model, {"random_state": 0} | parameters if model in VALIDATING else parameters, arguments
    )
    assert named in message
    assert not FUNCTIONS_OPTIONS.search(message)


@pytest.mark.parametrize("model", VALIDATING)
def test_groups_go_with_a_splitter_as_advised(model):
    by_splitter = clone(model).set_params(cv=GroupKFold(3)).fit(X, y, groups=GROUPS)
    listed = list(GroupKFold(3).split(X, y, GROUPS))
    assert by_splitter.lam_ == clone(model).set_params(cv=listed).fit(X, y).lam_


@pytest.mark.parametrize("kind", [LogisticLasso, PoissonLasso])
def test_events_in_one_fold_are_spread_as_advised(kind):
    early = 1 * (np.arange(40) < 6)
    with refused("Give cv as splits", "StratifiedKFold"):
        kind("cv", cv=KFold(3)).fit(X, early)
    assert kind("cv", cv=StratifiedKFold(3)).fit(X, early).result_.n_splits == 3


def test_the_warning_on_dispersion_offers_a_parameter_of_the_estimator():
    counts = np.random.default_rng(1).poisson(np.exp(1 + X[:, 0]))
    with recorded_warnings() as messages:
        assert not PoissonLasso().fit(X, counts / 1000).coef_.any()
        corrected = PoissonLasso(dispersion="estimate").fit(X, counts / 1000)
    (message,) = messages
    assert message.endswith('Set dispersion="estimate".')
    assert corrected.coef_[0] == pytest.approx(1, abs=0.2)


def test_adaptive_ridge_is_told_to_raise_the_estimators_own_parameter():
    with recorded_warnings() as messages:
        ICLasso(adaptive=True, l1_ratio=0).fit(X, y)
        ICLasso(adaptive=True, l1_ratio=0.5).fit(X, y)
    (message,) = messages
    assert message.endswith("Raise l1_ratio.")


@pytest.mark.parametrize(
    ("outcome", "advice"),
    [(1e-5 * np.sin(np.arange(40)), "There, raise lmax"), (1e9 * y, "There, the grid reaches it")],
)
def test_advice_on_the_grid_points_to_the_function(outcome, advice):
    with recorded_warnings() as messages:
        CVLasso(l1_ratio=0, random_state=0).fit(X, outcome)
    (message,) = messages
    assert f"so call the function behind it. {advice}" in message


def test_a_column_that_has_the_name_of_an_option_keeps_it():
    table = pd.DataFrame(X, columns=["nfolds", "seed", "cluster"]).assign(alpha=1.0)
    with recorded_warnings() as messages:
        ICLasso(fit_intercept=False).fit(table, y)
    (message,) = messages
    assert message.startswith("'alpha' is constant")
    assert message.endswith("Set fit_intercept=True.")
