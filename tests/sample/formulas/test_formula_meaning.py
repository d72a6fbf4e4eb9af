"""A formula makes the columns that its author meant, or says that it does not."""

import datetime
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from formulaic import model_matrix
from support.commands import assert_same, every_command, recorded_warnings, refused, run

import lassolit as ll
from lassolit.sample.formulas.parsing import Expression
from lassolit.sample.formulas.safety import is_safe


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(90, 10)), columns=[*"yabcdef", "x1", "x2", "x3"])
    return frame.assign(
        treated=frame.x1 > 0,
        post=frame.x2 > 0,
        dummy=(frame.x3 > 0).astype(int),
        g=rng.choice([*"pqr"], 90),
        state=rng.choice(["01", "06", "36"], 90),
        date=pd.date_range("2000-01-01", periods=90, freq="MS"),
    )


def coefficients(right, data):
    return ll.lasso2(f"y ~ {right}", data, lam=0.01).coef


@every_command
@pytest.mark.parametrize(
    ("typed", "means", "advice"),
    [
        ("x1-x3", "x1", "varlist('x1-x3'"),
        ("x1 - x2", "x1", "I(x1 - x2)"),
        ("x1^2", "x1", "I(x1**2)"),
        ("x1 + x1**2", "x1", "I(x1**2)"),
        ("x1:x1:x2", "x1:x2", "I(x1**2)"),
        ("np.exp(x1)*np.exp(x1)", "np.exp(x1)", "I(np.exp(x1)**2)"),
        ("(x1 + x2):(x1 + x2)", "x1*x2", "I(x1**2)"),
        ("x1/x2", "x1 + x1:x2", "I(x1 / x2)"),
    ],
)
def test_a_misread_formula_keeps_its_numbers_and_warns(command, typed, means, advice, data):
    with recorded_warnings() as messages:
        result = run(command, data, terms=[typed])
    assert sum(advice in message for message in messages) == 1
    assert_same(result, run(command, data, terms=[means]))


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("y - a ~ b", "I(y - a)"),
        ("y^2 ~ b", "I(y**2)"),
        ("y ~ . - date - state - x1-x3", "varlist('x1-x3'"),
        ("y ~ . - date - state - C(g)", "C(g)"),
        ("y ~ I(g == 1) + a", "never equals"),
        ("y ~ np.isin(g, [1, 2]) + a", "never equals"),
        ("y ~ I(date == 2001) + a", "never equals"),
    ],
)
def test_other_misreadings_warn(formula, advice, data):
    with recorded_warnings() as messages:
        ll.lasso2(formula, data, lam=1)
    assert any(advice in message for message in messages)


@pytest.mark.parametrize(
    "right",
    [
        "(a + b + c)**2",
        "a*b - a:b",
        "g/a",
        "dummy^2",
        "g*(g + a)",
        "I(a-c)",
        ". - g - date - state",
    ],
)
def test_a_sound_formula_gives_no_warning(right, data):
    with recorded_warnings() as messages:
        ll.lasso2(f"y ~ {right}", data, lam=1, fe="g" if "." in right else None)
    assert messages == []


EQUAL = {
    "I((a > 0) + (b > 0))": lambda d: 1.0 * (d.a > 0) + (d.b > 0),
    "I((a > 0) - (b > 0))": lambda d: 1.0 * (d.a > 0) - (d.b > 0),
    "I(-(a > 0))": lambda d: -1.0 * (d.a > 0),
    "np.add(a > 0, b > 0)": lambda d: 1.0 * (d.a > 0) + (d.b > 0),
    "I((a > 0).add(b > 0))": lambda d: 1.0 * (d.a > 0) + (d.b > 0),
    "np.exp(a > 0)": lambda d: np.exp(1.0 * (d.a > 0)),
    "D(a > 0)": lambda d: (1.0 * (d.a > 0)).diff(),
    "I(treated + post)": lambda d: 1.0 * d.treated + d.post,
    "I(treated & post)": lambda d: 1.0 * d.treated * d.post,
    "I(~treated | dummy)": lambda d: np.maximum(1.0 - d.treated, d.dummy),
    "I(L(treated) & (a > 0))": lambda d: (1.0 * d.treated).shift() * (d.a > 0),
    "I(a.where(post, 0))": lambda d: d.a * d.post,
    "I(a - a[post].mean())": lambda d: d.a,
    "I(state == '06')": lambda d: 1.0 * (d.state == "06"),
    "I(state.isin(['06', '36']))": lambda d: 1.0 * (d.state != "01"),
    "I(state.str[0] == '3')": lambda d: 1.0 * (d.state == "36"),
    "I(state != L(state))": lambda d: (1.0 * (d.state != d.state.shift()))[1:],
    "I(date >= '2003-01-01')": lambda d: 1.0 * (d.index >= 36),
    "I((date.dt.year - 1990)**8 / 1e9)": lambda d: (d.index // 12 + 10.0) ** 8 / 1e9,
    "I(D(date).dt.days)": lambda d: d.date.dt.days_in_month.shift(),
}


@pytest.mark.parametrize("term", EQUAL)
def test_an_expression_equals_its_column(term, data):
    expected = coefficients("made", data.assign(made=EQUAL[term]))
    np.testing.assert_allclose(coefficients(term, data), expected, rtol=1e-9)


DATES = {
    "datetime": lambda d: d,
    "time zone": lambda d: d.assign(date=d.date.dt.tz_localize("Asia/Tokyo")),
    "objects": lambda d: d.assign(date=[datetime.date(t.year, t.month, 1) for t in d.date]),
    "periods": lambda d: d.assign(date=d.date.dt.to_period("M")),
    "categories": lambda d: d.astype({"date": "category"}),
    "arrow": lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
    "nullable": lambda d: d.convert_dtypes(),
    "polars": lambda d: pl.from_pandas(d).with_columns(pl.col("date").dt.date()),
}


@pytest.mark.parametrize("kind", DATES)
def test_dates_booleans_and_codes_in_every_kind_of_column(kind, data):
    by_hand = data.assign(
        month=data.index % 12, both=data.treated * data.post * (data.state == "06")
    )
    found = coefficients(
        "C(date.dt.month) + I(treated & post & (state == '06'))", DATES[kind](data)
    )
    np.testing.assert_allclose(found, coefficients("C(month) + both", by_hand))


@pytest.mark.parametrize("term", ["C(date.dt.month)", "I(treated & post)", "I(state == '06')"])
def test_a_gap_stays_a_gap(term, data):
    data = data.astype({"treated": "boolean"})
    data.loc[:4, ["date", "treated", "state"]] = None
    assert ll.lasso2(f"y ~ {term}", data, lam=1).n_obs == 85


@pytest.mark.parametrize(
    ("several", "each"),
    [
        ("center(L(a, 0, 2))", "a + L(a, 1, 2)"),
        ("scale(poly(a, 2, raw=True))", "scale(a) + scale(a**2)"),
        ("I(L(a, 1, 2) * b)", "L(a, 1, 2):b"),
        ("I(L(a, 1, 2) - L(b, 1, 2))", "L(a - b, 1, 2)"),
    ],
)
def test_several_columns_stay_several(several, each, data):
    fits = [ll.lasso2(f"y ~ {right}", data, lam=0.01) for right in (several, each)]
    np.testing.assert_allclose(fits[0].coef, fits[1].coef)
    np.testing.assert_allclose(fits[0].predict(data[:9]), fits[1].predict(data[:9]))


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("I(a^2)", "'**'"),
        ("I(date.dt.month^2)", "'**'"),
        ("I(a > 0 & treated)", "brackets"),
        ("I(treated & post == 0)", "brackets"),
        ("I(treated and post)", "brackets"),
        ("np.maximum(a, b, c)", "2 argument"),
        ("C(g, dummy)", "C(a):C(b)"),
        ("I(a = 1)", "=="),
        ("I(!treated)", "as ~"),
        ("I(a < .)", "isna"),
        ("I(a[_n-1])", "L(x, 1)"),
        ("a if dummy == 1", "filter"),
        ("a [aw=b]", "weights="),
        ("I(state == 6)", "text"),
        ("I(state > '5')", "text"),
        ("date.dt.month", "C(date.dt.month)"),
        ("scale(np.log(dummy))", "infinite"),
        ("bs(1 / dummy, df=4)", "infinite"),
        ("poly(dummy, 2)", "distinct"),
        ("scale(0 * a)", "does not vary"),
        ("poly(L(a, 1, 2), 2)", "one column"),
        ("bs(a, dof=4)", "df"),
        ("bs(a, df=1000000)", "limit"),
        ("L(a, 1, 1000000)", "limit"),
        ("L(a, 1, 50000)", "too few periods"),
        ("I(a + 9**9**9)", "range"),
        ("I(g * 10**12)", "text"),
        (":".join(f"C(a > {j})" for j in range(17)), "limit"),
        ("*".join(f"I(a + {j})" for j in range(20)), "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_term_that_cannot_mean_what_it_says_is_refused(term, cause, data):
    with refused(re.escape(cause)):
        coefficients(term, data)


@every_command
@pytest.mark.parametrize("term", ["L(y, 0, 2)", "L(F(y))", "D(y, 0)", "I(y)", "center(F(y, 0, 1))"])
def test_the_outcome_in_disguise_is_refused(command, term, data):
    with refused("outcome"):
        run(command, data, terms=[term])


def test_a_made_outcome_is_told_from_its_lags(data):
    for formula in ["D(y) ~ L(D(y), 0, 1)", "np.exp(y) ~ np.exp(L(y, 0, 1))", "scale(y) ~ y"]:
        with refused("outcome"):
            ll.lasso2(formula, data, lam=1)
    assert len(ll.lasso2("D(y) ~ L(y) + L(D(y), 1, 2)", data, lam=1).coef) == 3


@pytest.mark.parametrize("seed", range(15))
def test_interactions_make_formulaics_columns(seed, data):
    rng = np.random.default_rng(seed)
    factors = ["a", "g", "C(state)", "C(post, contr.sum)", "C(dummy)", "C(a > 0)", "poly(b, 2)"]
    terms = [":".join(rng.choice(factors, rng.integers(1, 5), replace=False)) for _ in range(4)]
    right = " + ".join(terms)
    expected = model_matrix(right, data).drop(columns="Intercept")
    fit = ll.lasso2(f"y ~ {right}", data, lam=1, alpha=0)
    assert sorted(fit.coef.index) == sorted(expected.columns)
    np.testing.assert_allclose(fit.predict(data), fit.intercept + expected @ fit.coef)
    np.testing.assert_allclose(
        fit.coef, ll.lasso2(expected, data.y, lam=1, alpha=0).coef[fit.coef.index], atol=1e-9
    )


@pytest.mark.parametrize("term", ["I(2000 - born)", "center(born)", "born:dummy", "np.log(born)"])
def test_a_column_made_from_single_precision_is_judged_as_such(term):
    rng = np.random.default_rng(0)
    unit, year = np.repeat(np.arange(40), 5), np.tile(np.arange(5.0), 40)
    born = rng.uniform(1930, 1970, 40)[unit]
    born = born * np.exp(year / 500) if "log" in term else born - year
    data = pd.DataFrame({"born": born.astype("float32"), "dummy": 1, "unit": unit, "year": year})
    data[["x", "y"]] = rng.normal(size=(200, 2))
    assert ll.lasso2(f"y ~ x + {term}", data, fe=["unit", "year"], lam=0.01).coef.iloc[1] == 0


SAFE = [
    "np.log(x + 1)",
    "I((x > -1.5) & ~d | (state == 'CA'))",
    "np.where(np.isnan(x), 0, abs(x)**2 * np.pi)",
    "np.isin(g, [1, 2])",
    "C(date.dt.month)",
    "C(g, contr.treatment('a'), levels=['a', 'b'])",
    "C(L(g, 1), contr.SAS)",
    "bs(scale(x), knots=[-1, 1], degree=2)",
    "I(L(D(x, 2), 1, 4)**2)",
]
UNSAFE = [
    "np.save('file', x)",
    "np.add(x, 1, z)",
    "np.add(x, 1, out=z)",
    "np.add.outer(x, x)",
    "np.matmul(x, x)",
    "np.log(*x)",
    "I(x.to_csv('file'))",
    "I(x.__class__)",
    "I(x.dt.__dict__)",
    "I(np.lib.dt.year)",
    "I(eval('x'))",
    "I(x[0])",
    "I([each for each in x])",
    "I(f'{x}')",
    "I([0] * 10**10)",
    "I(1 << 10**10)",
    "C(g, open('file'))",
    "C(g, contr.treatment(print(1)))",
    "C(g, contr.sum()())",
    "C(g, contr.mro)",
    "bs(x, df=print(1))",
    "bs(x, **{'df': 4})",
    "I(",
]


@pytest.mark.parametrize("code", SAFE + UNSAFE)
def test_only_the_documented_grammar_is_safe(code):
    assert is_safe(Expression(code)) == (code in SAFE)
