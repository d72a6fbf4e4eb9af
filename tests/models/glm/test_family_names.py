"""The labels, options and attributes that belong to a logit or Poisson model."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support.commands import refused
from support.glm import COMMANDS, small

import lassolit as ll


def labelled_file(y):
    file = io.BytesIO()
    labels = {"y": {0: "zero", 1: "one"}}
    y.astype("int8").to_frame().to_stata(file, write_index=False, value_labels=labels)
    return pd.read_stata(io.BytesIO(file.getvalue()))["y"]


@pytest.mark.parametrize(
    ("recode", "classes"),
    [
        (lambda y: y == 1, (False, True)),
        (lambda y: y + 1, (1, 2)),
        (lambda y: y.map({0: "no", 1: "yes"}), ("no", "yes")),
        (labelled_file, ("zero", "one")),
    ],
)
def test_an_outcome_keeps_its_own_labels(recode, classes):
    data = small()
    expected = ll.lassologit("y ~ a + b", data, lam=3)
    recoded = data.assign(y=recode(data["y"]))
    fit = ll.lassologit("y ~ a + b", recoded, lam=3)
    assert fit.classes == classes
    assert f"y = {classes[1]!r}" in repr(fit)
    pd.testing.assert_series_equal(fit.score(recoded), expected.score(data))
    recoded.loc[0, "a"] = np.nan
    predicted = fit.predict(recoded, "class")
    assert pd.isna(predicted[0])
    assert list(predicted[1:]) == [classes[int(p > 0.5)] for p in expected.predict(data)[1:]]


@pytest.mark.parametrize("command", COMMANDS)
def test_what_a_likelihood_cannot_do_is_refused_by_name(command):
    run = getattr(ll, command)
    data = small()
    for option, instead in {"partial": "notpen", "pnotpen": "notpen", "ols": "post"}.items():
        with refused(option, instead):
            run("y ~ a + b", data, **{option: "a"})
    with refused("Dask"):
        run("y ~ a + b", dd.from_pandas(data, 2))
    if "logit" in command:
        with refused("bias", "notpen"):
            run("y ~ a", data, fe="b")
    else:
        with refused("class"):
            run("y ~ a", data, lossmeasure="class")


@pytest.mark.parametrize("command", COMMANDS)
def test_results_have_the_names_of_their_family(command):
    result = getattr(ll, command)("y ~ a + b", small())
    fit = result if isinstance(result, ll.Fit) else result.select()
    for each in (result, fit):
        for name in ("coef_ols", "intercept_ols", "rmse", "lambda0", "supscore", "split_mspe"):
            assert not hasattr(each, name)
            assert name not in dir(each)
    assert fit.family in command
    assert "Pseudo-R2" in repr(fit)
    assert list(ll.compare({"fit": fit}, ols=True)["fit"]) == list(fit.coef_post[fit.selected])
