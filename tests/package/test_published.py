"""Figures printed in the lassopack paper (Ahrens, Hansen and Schaffer), to the digits shown."""

import pytest
from numpy.testing import assert_allclose

import lassolit as ll

HOUSING = ll.datasets.housing()
LUTKEPOHL = ll.datasets.lutkepohl()
LAGS = "dln_consump ~ L(dln_inv, 1, 12) + L(dln_inc, 1, 12) + L(dln_consump, 1, 12)"


def assert_printed(coef, printed):
    assert coef[coef != 0].to_dict() == pytest.approx(printed, abs=1e-7, rel=3e-7)


def test_housing_knots():
    knots = ll.lasso2("medv ~ .", HOUSING).knots.head(4)
    assert list(knots.index) == [2, 3, 10, 20]
    assert_allclose(knots.lam, [6249.65216, 5694.45029, 2969.09110, 1171.07071], rtol=1e-7)
    assert_allclose(knots.l1_norm, [0.08440, 0.28098, 2.90443, 4.79923], atol=1e-5)
    assert_allclose(knots.ebic, [2207.91748, 2166.62026, 1902.66627, 1738.09475], atol=1e-5)
    assert_allclose(knots.r2, [0.0924, 0.1737, 0.5156, 0.6544], atol=5e-5)


def test_housing_ebic():
    fit = ll.lasso2("medv ~ .", HOUSING).select("ebic")
    assert fit.lam == pytest.approx(16.21799867742649, rel=1e-7)
    assert len(fit.selected) == 11
    assert_printed(
        fit.coef[["crim", "nox", "lstat"]],
        {"crim": -0.1028391, "nox": -16.7712529, "lstat": -0.5225124},
    )
    assert_allclose([fit.intercept, fit.intercept_ols], [35.2705812, 36.3411478], rtol=3e-7)


def test_housing_cross_validation():
    cv = ll.cvlasso("medv ~ .", HOUSING, seed=123)
    assert_allclose([cv.lopt, cv.lse], [19.534637, 383.47286], rtol=1e-7)
    assert_allclose(
        cv.table.loc[[1, 64], ["mspe", "se"]],
        [[84.302552, 5.7124688], [23.418936, 3.1298343]],
        rtol=1e-6,
    )


def test_housing_rigorous_lasso_and_sup_score():
    fit = ll.rlasso("medv ~ .", HOUSING, supscore=True, seed=1)
    names = ["chas", "rm", "ptratio", "b", "lstat"]
    assert fit.selected == names
    assert_allclose(
        fit.coef[names], [0.6614716, 4.0224498, -0.6685443, 0.0036058, -0.5009804], atol=1e-6
    )
    assert_allclose(
        fit.coef_ols[names], [3.3200252, 4.6522735, -0.8582707, 0.0101119, -0.5180622], atol=1e-6
    )
    assert_allclose([fit.intercept, fit.intercept_ols], [14.5986089, 11.8535884], atol=1e-6)
    test = fit.supscore
    assert_allclose(
        [test.statistic, test.pvalue, test.critical_value], [16.59, 0, 3.18], atol=0.005
    )


def test_lutkepohl_aicc():
    path = ll.lasso2(LAGS, LUTKEPOHL, time="qtr")
    fit = path.select("aicc")
    assert fit.lam == pytest.approx(0.2071920751852477, rel=1e-7)
    assert len(fit.selected) == 9
    assert_allclose(path.table.aicc[[1, 11]], [-714.43561, -722.62355], atol=6e-5)


def test_lutkepohl_rolling_validation():
    cv = ll.cvlasso(LAGS, LUTKEPOHL, time="qtr", rolling=True, origin=50, stata_compat=True)
    printed = {"L2.dln_inv": 0.0071068, "L2.dln_inc": 0.0558422, "L3.dln_inc": 0.0253076}
    printed |= {"L3.dln_consump": 0.0260573, "L11.dln_consump": -0.0299307}
    assert cv.n_splits == 41
    assert_printed(cv.select("lse").coef, printed)
