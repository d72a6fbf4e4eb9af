"""Scores on new rows against scikit-learn's measures, and fits side by side."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from support.commands import clean_frame, refused

import lassolit as ll


@pytest.fixture
def parts():
    data = clean_frame()
    data["event"] = np.where(data["y"] > 1, "yes", "no")
    data["count"] = np.exp(data["y"] / 4).round()
    test = data[data["fold"] == 1].copy()
    test.loc[test.index[0], ["y", "event", "count"]] = None
    test.loc[test.index[1], "a"] = np.nan
    return data[data["fold"] > 1], test


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(("fe", "kind"), [(None, "xb"), ("unit", "xbu")])
@pytest.mark.parametrize("ols", [False, True])
def test_a_linear_score(parts, weights, fe, kind, ols):
    train, test = parts
    cv = ll.cvlasso("y ~ a + d + colour", train, seed=1, weights=weights, fe=fe)
    rows = test.iloc[2:]
    pair = (rows["y"], cv.predict(rows, "lse", kind, ols))
    options = {"sample_weight": weights and rows[weights]}
    expected = {
        "n": len(rows),
        "rmse": metrics.root_mean_squared_error(*pair, **options),
        "mae": metrics.mean_absolute_error(*pair, **options),
        "r2": metrics.r2_score(*pair, **options),
    }
    assert cv.score(test, "lse", ols=ols).to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("weights", [None, "w"])
def test_a_logit_score_with_ties(parts, weights):
    train, test = parts
    fit = ll.lassologit("event ~ I(a > 0) + colour", train, lam=1, weights=weights)
    rows = test.iloc[2:]
    pair = (rows["event"] == "yes", fit.predict(rows))
    options = {"sample_weight": weights and rows[weights]}
    expected = {
        "n": len(rows),
        "deviance": 2 * metrics.log_loss(*pair, **options),
        "error": metrics.zero_one_loss(pair[0], pair[1] > 0.5, **options),
        "auc": metrics.roc_auc_score(*pair, **options),
    }
    assert fit.score(test).to_dict() == pytest.approx(expected)


def test_a_poisson_score(parts):
    train, test = parts
    cv = ll.cvlassopoisson("count ~ a + d", train, exposure="w", fe="colour", seed=1)
    rows = test.iloc[2:]
    pair = (rows["count"], cv.predict(rows))
    expected = {
        "n": len(rows),
        "deviance": metrics.mean_poisson_deviance(*pair),
        "rmse": metrics.root_mean_squared_error(*pair),
    }
    assert cv.score(test).to_dict() == pytest.approx(expected)


def test_arrays_and_dask_score_as_a_table_does(parts):
    train, test = parts
    fit = ll.rlasso("y ~ a + d", train, weights="w")
    expected = fit.score(test)
    pd.testing.assert_series_equal(fit.score(dd.from_pandas(test, 3)), expected)
    on_arrays = ll.rlasso(train[["a", "d"]].to_numpy(), train["y"], weights=train["w"].to_numpy())
    X = test[["a", "d"]].to_numpy()
    found = on_arrays.score(X, y=test["y"].to_numpy(), weights=test["w"].to_numpy())
    pd.testing.assert_series_equal(found, expected)
    with refused("weights="):
        on_arrays.score(X, y=test["y"].to_numpy())


def test_rows_that_cannot_be_scored(parts):
    train, test = parts
    fit = ll.rlasso("y ~ a + d", train)
    with refused("None of the 2 rows"):
        fit.score(test.iloc[:2])
    with refused("'y'"):
        fit.score(test.drop(columns="y"))


def test_compare_shows_what_was_protected_on_request():
    data = clean_frame()
    fit = ll.rlasso("y ~ a + d + e + f", data, pnotpen="e", partial="f")
    assert list(ll.compare({"fit": fit}).index) == ["a", "d"]
    table = ll.compare({"fit": fit}, ols=True, unpenalised=True)
    np.testing.assert_allclose(table["fit"], fit.coef_ols)
    with refused("table"):
        ll.compare({"effect": ll.pdslasso(data, y="y", d="a", controls="d")})


def test_a_fit_on_an_array_reads_files_whose_columns_are_in_different_orders(tmp_path):
    data = clean_frame()[["a", "d"]]
    data[:60].to_csv(tmp_path / "0.csv", index=False)
    data[60:][["d", "a"]].to_csv(tmp_path / "1.csv", index=False)
    fit = ll.lasso2(data.to_numpy(), clean_frame()["y"], lam=5)
    predicted = fit.predict(dd.read_csv(tmp_path / "*.csv")).compute()
    np.testing.assert_allclose(predicted, data @ fit.coef.to_numpy() + fit.intercept)
