"""Other packages' names for a result's attributes are answered with a spelling that runs."""

import contextlib
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from released.later_cases import COUNT, EVENT, outcomes

import lassolit as ll
from lassolit.results.attribute_hints import FITTED_VALUES, RESIDUALS, SPELLINGS

DATA = outcomes()
LINEAR = "y ~ a + b + d"
RESULTS = {
    "fit": lambda: ll.rlasso(LINEAR, DATA),
    "path": lambda: ll.lasso2(LINEAR, DATA, fe="unit", lcount=5),
    "cv": lambda: ll.cvlasso(LINEAR, DATA, seed=1, lcount=5),
    "logit": lambda: ll.rlassologit(EVENT, DATA),
    "logit path": lambda: ll.lassologit(EVENT, DATA, lcount=5),
    "poisson cv": lambda: ll.cvlassopoisson(COUNT, DATA, seed=1, lcount=5, nfolds=2),
    "test": lambda: ll.supscore(LINEAR, DATA),
    "effect": lambda: ll.pdslasso(DATA, y="y", d="a", controls="b + d"),
}
pytestmark = pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")


def advice(result, name):
    with pytest.raises(AttributeError) as caught:
        getattr(result, name)
    return str(caught.value).partition(f"{name!r}.")[2]


def spelling(result, name):
    found = re.search(r"Use (result\..+)\.$", advice(result, name))
    return found and found[1]


def pasted(result, code):
    return eval(code, {"result": result, "data": DATA})


@pytest.mark.parametrize("kind", RESULTS)
def test_every_suggested_spelling_runs_when_pasted(kind):
    result = RESULTS[kind]()
    names = {*SPELLINGS, *FITTED_VALUES, *RESIDUALS, "predict_proba", "decision_function"}
    names |= {*dir(ll.Fit), "lam", "r2"}
    lacking = [name for name in names if name[0] != "_" and name not in dir(result)]
    spellings = {spelling(result, name) for name in lacking} - {None}
    assert len(spellings) >= 3
    for code in spellings:
        pasted(result, code)
    pyplot.close("all")


@pytest.mark.parametrize(
    ("kind", "name", "expected"),
    [
        ("fit", "params", "result.coef"),
        ("fit", "coef_", "result.coef"),
        ("fit", "tidy", "result.to_frame()"),
        ("effect", "bse", "result.se"),
        ("effect", "tidy", "result.estimates"),
        ("cv", "selected", "result.select().selected"),
        ("path", "predict", "result.select().predict(data)"),
        ("logit", "coef_ols", "result.coef_post"),
        ("poisson cv", "split_mspe", "result.split_loss"),
        ("fit", "predict_proba", None),
        ("effect", "fittedvalues", None),
    ],
)
def test_the_usual_names_get_ours(kind, name, expected):
    assert spelling(RESULTS[kind](), name) == expected


def test_a_penalised_fit_says_why_it_has_no_standard_errors():
    for name in ("bse", "se", "pvalues", "conf_int"):
        assert "no valid standard errors" in advice(RESULTS["fit"](), name)


def test_fitted_values_and_residuals_include_the_fixed_effects():
    fit = ll.lasso2(LINEAR, DATA, fe="unit", lam=1e-9)
    X = np.column_stack([DATA[["a", "b", "d"]], pd.get_dummies(DATA["unit"], dtype=float)])
    fitted = X @ np.linalg.lstsq(X, DATA["y"], rcond=None)[0]
    assert np.allclose(pasted(fit, spelling(fit, "fittedvalues")), fitted)
    assert np.allclose(pasted(fit, spelling(fit, "resid")), DATA["y"] - fitted)


@pytest.mark.parametrize("kind", ["fit", "cv", "logit", "poisson cv"])
@pytest.mark.parametrize("method", ["predict", "score"])
def test_a_call_without_data_is_shown_the_right_call(kind, method):
    result = RESULTS[kind]()
    with pytest.raises(ll.ArgumentError) as caught:
        getattr(result, method)()
    code = re.search(r"Use (\S+),", str(caught.value))[1]
    assert pasted(result, code).equals(getattr(result, method)(DATA))


@pytest.mark.parametrize("kind", RESULTS)
def test_no_result_lacks_an_attribute_of_its_bases(kind):
    result = RESULTS[kind]()
    for base in type(result).__mro__:
        for name in vars(base):
            with contextlib.suppress(ll.InputError):
                assert name[0] == "_" or hasattr(result, name), (base, name)
