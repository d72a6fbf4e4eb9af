"""Results that version 0.1 lacked, and the questions that a saved file must answer."""

import numpy as np
from released.cases import (
    ATTRIBUTES,
    CASES,
    CAUSAL,
    GRID,
    SHARED,
    answers,
    between,
    dense,
    estimator,
    frame,
    kind_of,
    on,
)

import lassolit as ll

EVENT = "event ~ a + b + d + colour"
COUNT = "count ~ a + b + d"
OF_A_LIKELIHOOD = "coef_post intercept_post deviance null_deviance loglik family classes loss"
BY_ROW = {"folds", "windows", "split_mspe"}


def outcomes():
    data = frame()
    data["event"] = np.where(data["y"] + 2 * data["e"] > data["y"].median(), "yes", "no")
    data["count"] = np.exp(data["y"] / 3).round()
    data["treated"] = data["a"] + data["c"] > 0
    data["test"] = data["fold"] == 1
    return data


def effect(command, **options):
    return outcomes, lambda data: getattr(ll, command)(data, **(CAUSAL | options))


def events():
    return dense()[0], outcomes()["event"].to_numpy(dtype=str)


def counts():
    return dense()[0], outcomes()["count"].to_numpy()


LATER_CASES = {
    "logit_fit": on(outcomes, "lassologit", EVENT, lam=2, holdout="test", weights="w"),
    "logit_path": on(outcomes, "lassologit", EVENT, postlogit=True, lambdan=True, lcount=8),
    "logit_cv": on(outcomes, "cvlassologit", EVENT, seed=1, nfolds=3, alpha=[0.5, 1], **GRID),
    "logit_rigorous": on(outcomes, "rlassologit", EVENT),
    "poisson_path": on(outcomes, "lassopoisson", COUNT, fe="unit", exposure="w", lcount=8),
    "poisson_cv": on(outcomes, "cvlassopoisson", COUNT, foldvar="fold", offset="e", **GRID),
    "poisson_rigorous": on(outcomes, "rlassopoisson", COUNT, cluster="unit", c=0.5),
    "ddml": effect("ddml", d=["a", "b"], seed=1, reps=2),
    "telasso": effect("telasso", d="treated", seed=1),
    "dslogit": effect("dslogit", y="event", d="a"),
    "dspoisson": effect("dspoisson", y="count", d="a", exposure="w"),
}
# scikit-learn's estimators are pickled, and have no save.
SAVED_CASES = {name: case for name, case in CASES.items() if "Lasso" not in name} | LATER_CASES

# What format 2 added.
FORMAT_2_CASES = {
    "jackknife": effect("pdslasso", d=["a", "b"], cluster="unit", vce="jackknife", level=0.9),
    "labelled_outcome": effect("pdslasso", y="event", d="a", fe="colour#flag"),
    "learners": effect("ddml", d="a", learners=["rigorous", "ebic"], seed=1, reps=2),
    "by_group": effect("ddml", d="a", by="flag", seed=1),
    "sensitivity": effect("telasso", d="treated", seed=1, vce="jackknife"),
    "every_level": on(outcomes, "lasso2", "y ~ a + C(colour, base=None)", **GRID),
    "dispersion": on(outcomes, "lassopoisson", COUNT, dispersion="estimate", lcount=8),
}
CASES_BY_FORMAT = {1: SAVED_CASES, 2: SAVED_CASES | FORMAT_2_CASES}

LIKELIHOOD_ESTIMATORS = {
    "LogisticLasso": estimator("LogisticLasso", events, tuning="cv", cv=3, random_state=1),
    "PoissonLasso": estimator("PoissonLasso", counts, tuning="rigorous", c=0.5, post=True),
}
# The cases whose pickles a release records. Version 0.1 recorded only CASES.
PICKLED_CASES = CASES | LATER_CASES | LIKELIHOOD_ESTIMATORS
OF_AN_EFFECT = "n_clusters first_stage repeats nuisance propensity overlap ratios"


def attributes(result, without=()):
    names = SHARED + ATTRIBUTES[kind_of(result)].split() + OF_A_LIKELIHOOD.split()
    return {
        name: getattr(result, name) for name in names if name not in without and name in dir(result)
    }


def checks_of(effect):
    """What a causal result has said since format 2. Earlier ones have no jackknife."""
    if effect.jackknife is None:
        return {}
    found = {"jackknife": effect.jackknife.drop(columns="unit"), "dof": effect.dof}
    if hasattr(effect, "sensitivity") and effect.strength is None:
        found |= {"sensitivity": effect.sensitivity(), "stacking": effect.stacking}
    return found | {"conf_int": effect.conf_int(), "test": effect.test()}


def answers_without_data(result, inputs):
    """What a result that was saved without data still says."""
    found = attributes(result, without=BY_ROW | {"steps"})
    if isinstance(result, ll.Fit):
        is_linear = hasattr(result, "coef_ols")
        if is_linear or result.options.get("fe") is None:
            rows = inputs[0] if isinstance(inputs, tuple) else inputs
            found["predictions"] = np.asarray(result.predict(rows))[-12:]
    if isinstance(result, ll.Path | ll.CrossValidation):
        found["select"] = answers_without_data(result.select(), inputs)
        found["at(id)"] = attributes(result.at(id=2))
    if isinstance(result, ll.CausalFit):
        found["joint"] = result.joint(numsim=200)
        found["covariance"] = result.covariance()
        found |= checks_of(result)
    return found


def answers_with_data(result, inputs):
    """The same, and what it gives when fitted again."""
    found = answers_without_data(result, inputs)
    if isinstance(result, ll.Fit):
        found["score"] = result.score(inputs)
    if isinstance(result, ll.Path):
        found["at(lam)"] = answers_with_data(result.at(between(result.lambdas)), inputs)
    if isinstance(result, ll.CrossValidation):
        found["split_path"] = result.split_path(2).coefs
    if "folds" in dir(result):
        found["folds"] = result.folds
    return found


def answers_of(name):
    """The function that asks all the questions of this case."""
    return answers if name in CASES else answers_with_data


def pickle_answers(name, result, inputs):
    """All that the pickle of this case says."""
    if name in CASES:
        return answers(result, inputs)
    if name in LIKELIHOOD_ESTIMATORS:
        return {
            "fitted": [result.coef_, result.intercept_, result.lam_],
            "predictions": result.predict(inputs[0])[-12:],
            "result_": answers_without_data(result.result_, inputs),
        }
    extra = {name: getattr(result, name) for name in OF_AN_EFFECT.split() if name in dir(result)}
    return answers_with_data(result, inputs) | extra
