"""A choice warns when a penalty beyond the grid would fit materially better, and only then."""

import re

import numpy as np
import pandas as pd
import pytest
from support.commands import least_squares, recorded_warnings

import lassolit as ll

ASSETS = "nettfa ~ inc + age + pira"


def in_units(factor):
    data = ll.datasets.pension()
    return data.assign(nettfa=factor * data["nettfa"])


def ols_r2(data, y, x):
    intercept, slopes = least_squares(data[x], data[y])
    return 1 - np.var(data[y] - intercept - data[x] @ slopes) / np.var(data[y])


def noise(n, names, seed=0):
    values = np.random.default_rng(seed).normal(size=(n, len(names)))
    return pd.DataFrame(values, columns=list(names))


def advised_ratio(message):
    return float(re.search(r"lminratio=([\d.e-]+\d)", message)[1])


@pytest.mark.parametrize("alpha", [0, 0.1, 0.5])
@pytest.mark.parametrize("factor", [1e3, 1e6])
@pytest.mark.parametrize("criterion", ["aic", "ebic"])
def test_a_path_in_large_units_warns_and_its_advice_works(alpha, factor, criterion):
    data = in_units(factor)
    best = ols_r2(data, "nettfa", ["inc", "age", "pira"])
    with recorded_warnings() as messages:
        fit = ll.lasso2(ASSETS, data, alpha=alpha).select(criterion)
    assert fit.r2 < 0.8 * best
    (message,) = messages
    assert "nodevcrit" in message
    with recorded_warnings() as messages:
        path = ll.lasso2(
            ASSETS, data, alpha=alpha, nodevcrit=True, lminratio=advised_ratio(message)
        )
        assert path.select(criterion).r2 > 0.95 * best
    assert not messages


@pytest.mark.parametrize("alpha", [0, 0.5])
@pytest.mark.parametrize("factor", [1e4, 1e9])
def test_a_cross_validation_in_large_units_warns_and_its_advice_works(alpha, factor):
    data = in_units(factor)
    with recorded_warnings() as messages:
        ll.cvlasso(ASSETS, data, alpha=alpha, seed=1)
    (message,) = messages
    cv = ll.cvlasso(ASSETS, data, alpha=alpha, seed=1, lminratio=advised_ratio(message))
    assert cv.select().r2 > 0.95 * ols_r2(data, "nettfa", ["inc", "age", "pira"])


@pytest.mark.parametrize("extra", [0, 900])
def test_a_regressor_behind_a_dominant_one_is_not_lost_in_silence(extra):
    data = noise(300, ["a", "e", "size", *(f"z{j}" for j in range(extra))])
    data["size"] = np.exp(5 + data["size"])
    data["y"] = data["size"] + 2 * data["a"] + data.pop("e")
    with recorded_warnings() as messages:
        assert ll.lasso2("y ~ .", data).select().selected == ["size"]
    assert "nodevcrit" in messages[0]
    assert "a" in ll.lasso2("y ~ .", data, nodevcrit=True).select().selected


def test_the_warning_survives_saving(tmp_path):
    ll.lasso2(ASSETS, in_units(1e3), alpha=0).save(tmp_path / "path")
    with pytest.warns(ll.LassolitWarning, match="stops short"):
        ll.load(tmp_path / "path").select()


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic", "ebic"])
def test_ordinary_choices_are_quiet(criterion):
    with recorded_warnings() as messages:
        ll.lasso2("medv ~ .", ll.datasets.housing()).select(criterion)
        ll.lasso2(ASSETS, in_units(1e3)).select(criterion)
        ll.lasso2("y ~ .", noise(40, ["y", *(f"x{j}" for j in range(100))])).select(criterion)
    assert not messages


def test_an_empty_model_at_the_top_is_only_noted():
    with recorded_warnings() as messages:
        cv = ll.cvlasso("y ~ .", noise(100, "abcy"), seed=1)
    assert cv.lse == cv.table["lam"].max()
    assert not messages
    assert "no predictor is selected" in " ".join(repr(cv).split())


def test_least_squares_at_the_bottom_is_only_noted():
    data = noise(2000, "abe")
    data["y"] = data["a"] - data["b"] + 0.1 * data.pop("e")
    with recorded_warnings() as messages:
        cv = ll.cvlasso("y ~ .", data, seed=1, lminratio=0.002)
    assert cv.lopt == cv.table["lam"].min()
    assert not messages
    assert "smallest lambda of the grid" in " ".join(repr(cv).split())


def test_ridge_in_small_units_is_told_to_raise_lmax():
    data = noise(60, ["y", *(f"x{j}" for j in range(30))])
    data["y"] *= 1e-3
    with recorded_warnings() as messages:
        short = ll.cvlasso("y ~ .", data, alpha=0, seed=1)
    assert "raise lmax" in messages[0]
    longer = ll.cvlasso("y ~ .", data, alpha=0, seed=1, lmax=1e5)
    assert longer.table["mspe"].min() < 0.8 * short.table["mspe"].min()


def test_glmnets_grid_need_not_start_empty():
    data = noise(200, ["e", *(f"x{j}" for j in range(10))])
    data["y"] = 0.5 * data["x0"] + data.pop("e")
    with recorded_warnings() as messages:
        cv = ll.cvlasso("y ~ .", data, lglmnet=True, ploadings=[0.1] + [1] * 9, seed=1)
    assert cv.lse == cv.table["lam"].max()
    assert cv.select("lse").selected == ["x0"]
    assert "raise lmax" in messages[0]
    assert "no predictor" not in repr(cv)
