"""Cross-fitting against DoubleML with scikit-learn's learners, on the same folds; and by groups."""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import doubleml
import numpy as np
import pandas as pd
from formulaic import model_matrix
from sklearn.linear_model import LassoCV, LogisticRegressionCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import lassolit as ll
from benchmarks import tables
from benchmarks.measure import Comparison, best_times, paired_ratio

CONTROLS = "(inc + age + fsize + marr + male + pira)**2 + I(inc**2) + I(age**2)"
FOLDS = 5
INNER_FOLDS = FOLDS - 1  # tuning="cv" validates on the training rows' own folds


def _default(command: Callable[..., Any], option: str) -> Any:
    return inspect.signature(command).parameters[option].default


def _lasso() -> Any:
    """scikit-learn's lasso on cvlasso's grid, for standardised columns."""
    grid = {"alphas": _default(ll.cvlasso, "lcount"), "eps": _default(ll.cvlasso, "lminratio")}
    return make_pipeline(StandardScaler(), LassoCV(cv=INNER_FOLDS, **grid))


def _logit() -> Any:
    """scikit-learn's logistic regression with its default penalty, the ridge.

    Its solvers for the lasso are slower still, so this is the harder comparison.
    """
    size = _default(ll.cvlassologit, "lcount")
    learner = LogisticRegressionCV(Cs=size, cv=INNER_FOLDS, scoring="neg_log_loss")
    return make_pipeline(StandardScaler(), learner)


def _compare(
    work: str, ours: Callable[[], ll.CausalFit], theirs: Callable[[], Any], at_most: float
) -> Comparison:
    latest: dict[str, Any] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-learn's, on convergence and defaults to come
        own, other = best_times(
            lambda: latest.update(ours=ours()), lambda: latest.update(theirs=theirs()), seconds=0
        )
    first = latest["ours"].estimates.iloc[0]
    peer = latest["theirs"]
    note = f"{first.coef:.3f} ({first.se:.3f}) against {peer.coef[0]:.3f} ({peer.se[0]:.3f})"
    return Comparison(
        work, "pension", "DoubleML", own / other, at_most, note=note, seconds=own, peer="DoubleML"
    )


def _pension_model() -> tuple[pd.DataFrame, dict[str, Any]]:
    pension = ll.datasets.pension()
    folds = np.arange(len(pension)) % FOLDS
    model = {"y": "nettfa", "d": "e401k", "controls": CONTROLS, "foldvar": folds, "progress": False}
    return pension, model


def _doubleml_on(pension: pd.DataFrame, folds: np.ndarray) -> Callable[..., Any]:
    """A function that fits one of DoubleML's models. It is handed the columns, which we build."""
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(FOLDS)]
    X = pd.DataFrame(model_matrix(f"{CONTROLS} - 1", pension)).to_numpy()
    data = doubleml.DoubleMLData.from_arrays(X, pension["nettfa"], pension["e401k"])

    def peer(kind: Any, *learners: Any) -> Any:
        return kind(data, *learners, draw_sample_splitting=False).set_sample_splitting(splits).fit()

    return peer


def causal(seed: int) -> Iterator[Comparison]:
    """Our cross-validated lassos against scikit-learn's."""
    pension, model = _pension_model()
    peer = _doubleml_on(pension, model["foldvar"])
    yield _compare(
        'ddml, tuning="cv"',
        lambda: ll.ddml(pension, **model, tuning="cv"),
        lambda: peer(doubleml.DoubleMLPLR, _lasso(), _lasso()),
        at_most=1 / 10,
    )
    yield _compare(
        'telasso, tuning="cv"',
        lambda: ll.telasso(pension, **model, tuning="cv"),
        lambda: peer(doubleml.DoubleMLIRM, _lasso(), _logit()),
        at_most=1 / 3,
    )


def same_learners(seed: int) -> Iterator[Comparison]:
    """Both packages with the same two trees. Slower learners would hide the packages' own work."""
    pension, model = _pension_model()
    peer = _doubleml_on(pension, model["foldvar"])
    settings = {"max_depth": 3, "min_samples_leaf": 100, "random_state": seed}
    trees = [DecisionTreeRegressor(**settings), DecisionTreeClassifier(**settings)]
    for command, kind in ((ll.ddml, doubleml.DoubleMLPLR), (ll.telasso, doubleml.DoubleMLIRM)):
        yield _compare(
            f"{command.__name__}, learners=trees",
            functools.partial(command, pension, **model, learners=trees),
            functools.partial(peer, kind, *trees),
            at_most=1,
        )


def _by_group(
    workload: str, data: pd.DataFrame, model: dict[str, Any], pairs: int
) -> Iterator[Comparison]:
    for command in (ll.ddml, ll.telasso):
        plain = functools.partial(command, data, **model)
        ratio, seconds = paired_ratio(functools.partial(plain, by="quintile"), plain, pairs)
        work = f"{command.__name__}, by= five groups"
        yield Comparison(work, workload, "the plain call", ratio, at_most=1.5, seconds=seconds)


def groups(seed: int) -> Iterator[Comparison]:
    """Effects in five groups, against the one effect of a plain call."""
    pension, model = _pension_model()
    pension["quintile"] = pd.qcut(pension["inc"], 5, labels=False)
    yield from _by_group("pension", pension, model, pairs=25)

    # A small table mostly measures each group's fixed costs, and a large one the passes over rows.
    dense = tables.confounded(100_000, 50, seed)
    controls = dense.columns.drop(["y", "d"]).tolist()
    dense["d"] = dense["d"] > 0
    dense["quintile"] = pd.qcut(dense["x0"], 5, labels=False)
    model = {"y": "y", "d": "d", "controls": controls, "seed": seed, "progress": False}
    yield from _by_group("100,000 by 50", dense, model, pairs=9)


GROUPS = (causal, same_learners, groups)
