"""`test` and `lincom`, against statsmodels and against refitting with other treatments."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from support.commands import refused

import lassolit as ll


def frame():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(240, 3)), columns=["a", "b", "ab"])
    data = data.assign(g=rng.choice(["x", "y=1", "z"], 240), firm=np.arange(240) // 8)
    return data.assign(y=0.3 * data.a + 0.1 * data.b + rng.normal(size=240))


@pytest.fixture(scope="module")
def fit():
    return ll.pdslasso(frame(), y="y", d="a + b + ab + C(g) + I(a * b) + C(g):a", robust=True)


@pytest.fixture(scope="module")
def wald(fit):
    """statsmodels' test, from restrictions given as dictionaries. The key 1 is the constant."""
    formula = "y ~ a + b + ab + C(g) + I(a * b) + C(g):a"
    ols = smf.ols(formula, frame()).fit(cov_type="HC0")

    def test(*rows):
        table = pd.DataFrame(rows).reindex(columns=[*ols.params.index, 1]).fillna(0.0)
        found = ols.wald_test((table.iloc[:, :-1], -table[1]), scalar=True)
        return [found.statistic, len(rows), found.pvalue]

    return test


Y, Z = "C(g)[T.y=1]", "C(g)[T.z]"


@pytest.mark.parametrize(
    ("texts", "equal", "rows"),
    [
        (["a"], False, [{"a": 1}]),
        (["a = -1"], False, [{"a": 1, 1: 1}]),
        (["ab=a", "b = 1e-3"], False, [{"ab": 1, "a": -1}, {"b": 1, 1: -0.001}]),
        (["a = b = 0"], False, [{"a": 1}, {"b": 1}]),
        (["a = b", "b == ab", "2 * (ab - a)"], False, [{"a": 1, "b": -1}, {"b": 1, "ab": -1}]),
        ([f"{Y} = I(a * b) / 2"], False, [{Y: 1, "I(a * b)": -0.5}]),
        (["-(`a` + 1) * 3 = -b"], False, [{"a": -3, "b": 1, 1: -3}]),
        (["C(g)"], False, [{Y: 1}, {Z: 1}]),
        (["C(g):a"], False, [{f"{Y}:a": 1}, {f"{Z}:a": 1}]),
        (["C(g)"], True, [{Y: 1, Z: -1}]),
        (["a", "b + 1", "ab"], True, [{"a": 1, "b": -1, 1: -1}, {"a": 1, "ab": -1}]),
    ],
)
def test_a_test_equals_statsmodels(fit, wald, texts, equal, rows):
    found = fit.test(*texts, equal=equal)
    assert list(found.index) == ["statistic", "df", "pvalue"]
    np.testing.assert_allclose(found, wald(*rows), rtol=1e-8)


def test_no_restriction_stands_for_every_name(fit, wald):
    np.testing.assert_allclose(fit.test(), wald(*({name: 1} for name in fit.coef.index)))


@pytest.mark.parametrize("vce", [None, "jackknife"])
def test_a_combination_is_the_coefficient_of_another_regression(vce):
    options = {"y": "y", "cluster": "firm", "level": 0.9, "vce": vce}
    both = ll.pdslasso(frame(), d="a + b", **options)
    found = both.lincom("a + b", "2*a - 1")
    assert list(found.index) == ["a + b", "2*a - 1"]
    assert list(found) == list(both.estimates)
    expected = ll.pdslasso(frame(), d="a + I(b - a)", **options).estimates.iloc[0]
    if vce:  # the divisor and the degrees of freedom belong to single names
        assert found.coef.iloc[0] == pytest.approx(expected.coef)
        assert found.se.iloc[0] == pytest.approx(expected.se, rel=0.01)
        assert found.pvalue.iloc[0] == pytest.approx(
            2 * stats.t.sf(found.z.iloc[0], both.dof.min())
        )
    else:
        np.testing.assert_allclose(found.iloc[0], expected)
    np.testing.assert_allclose(found.iloc[1, -2:], 2 * both.conf_int().loc["a"] - 1)


def test_the_jackknife_gives_an_f_test():
    fit = ll.pdslasso(frame(), y="y", d="a + b + ab", cluster="firm", vce="jackknife")
    assert fit.test("b").pvalue == pytest.approx(fit.pvalue["b"])
    b, V = fit.coef[:2], fit.covariance().iloc[:2, :2]
    F = b @ np.linalg.solve(V, b) / 2
    np.testing.assert_allclose(fit.test("a", "b"), [F, 2, stats.f.sf(F, 2, fit.dof[:2].min())])


def test_another_estimator_and_the_log_scale():
    data = frame().eval("a = a + 2 * ab").assign(event=lambda rows: rows.y > 0)
    fit = ll.pdslasso(data, y="y", d="a", controls="ab + b")
    row = fit.estimates.loc["chs_lasso", "a"]
    np.testing.assert_allclose(fit.lincom("a", estimator="chs_lasso").iloc[0], row)
    assert fit.test("a", estimator="chs_lasso").statistic == pytest.approx(row.z**2)
    odds = ll.dslogit(data, y="event", d="a")
    assert odds.lincom("a").coef.iloc[0] == pytest.approx(np.log(odds.ratios.ratio["a"]))


def test_a_missing_estimate_spoils_only_what_uses_it():
    fit = ll.pdslasso(frame().assign(twin=lambda rows: rows.a), y="y", d="a + b + twin")
    assert list(fit.lincom("a - b", "a - twin").coef.isna()) == [False, True]
    assert fit.test("a", "b").notna().all() and np.isnan(fit.test().pvalue)


def test_a_name_that_reads_as_a_number_needs_backticks():
    fit = ll.pdslasso(frame().rename(columns={"a": "2019"}), y="y", d=["2019", "b"])
    assert fit.lincom("`2019` + 2019").coef.iloc[0] == pytest.approx(fit.coef["2019"] + 2019)
    with refused("backticks"):
        fit.test("2019")


@pytest.mark.parametrize(
    ("texts", "equal", "words"),
    [
        (["c"], False, "'c' is not the name.*a, b, ab"),
        (["C(g)[T.x]"], False, r"'C\(g\)\[T.x\]' is not the name"),
        (["a2"], False, "'a2' is not the name"),
        *(([text], False, "not linear") for text in ["a * b", "1 / a", "a / 0", "a ** 2", "2 a"]),
        *(([text], False, "not linear") for text in ["a =", "(a", "a(b)", "1e999 * a", "a // 2"]),
        (["1 = 2"], False, "names no estimate"),
        ([""], False, "names no estimate"),
        ([["a", "b"]], False, "as text"),
        (["a = 1", "2 * a = 1"], False, "contradict"),
        (["b = 1e7", "a = 0.01", "a = 0.02"], False, "contradict"),
        (["a - a"], False, "no test"),
        (["a = b", "ab"], True, "without '='"),
        (["a"], True, "at least two"),
    ],
)
def test_refusals_of_test(fit, texts, equal, words):
    with refused(words):
        fit.test(*texts, equal=equal)


def test_restrictions_that_agree_are_kept_whatever_the_sizes_of_their_constants(fit):
    assert fit.test("b = 1e7", "a = 0.1", "3 * a = 0.3", "a + b / 3 = 0.1 + 1e7 / 3").df == 2


@pytest.mark.parametrize(
    ("texts", "words"), [(["a = b"], "without '='"), (["C(g)"], "in full"), ([], "needs an")]
)
def test_refusals_of_lincom(fit, texts, words):
    with refused(words):
        fit.lincom(*texts)


def test_more_restrictions_than_clusters_are_refused():
    fit = ll.pdslasso(frame(), y="y", d="a + b + ab", cluster="g")
    with refused("too few clusters"):
        fit.test()
    assert fit.test("a", "b").notna().all()


def test_many_restrictions_on_few_clusters_warn_with_hotellings_pvalue():
    data = frame().assign(firm=lambda rows: rows.firm % 6)
    fit = ll.pdslasso(data, y="y", d="a + b + ab + C(g)", cluster="firm", vce="jackknife")
    with pytest.warns(ll.InferenceWarning, match="5 restrictions") as caught:
        found = fit.test()
    dof = fit.dof.min()
    corrected = stats.f.sf(found.statistic * (dof - 4) / dof, 5, dof - 4) if dof > 4 else 1
    assert found.pvalue < 0.05 and f"p-value of {corrected:.3f}" in str(caught[0].message)
