"""Stata's lists of variables: translated by varlist, and answered where they are typed raw."""

import itertools
import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import assert_same, recorded_warnings, refused, run, taking

import lassolit as ll
from lassolit.sample.formulas.parsing import parse_right_side
from lassolit.sample.tables.frames import Table


def frame():
    rng = np.random.default_rng(0)
    names = ["y", "a", "b", "c", "d", "x1", "x2", "x10", "inc", "income", "unit price", "lambda"]
    data = pd.DataFrame(rng.normal(size=(60, len(names))), columns=names)
    return data.assign(g=np.arange(60) % 3 + 1, h=np.arange(60) // 7 % 2, **{"d.x": data.a**3})


DATA = frame()
a, b, g, h = (DATA[name] for name in "abgh")

COLUMNS = {
    "a-d": [a, b, DATA.c, DATA.d],
    "b - c a": [b, DATA.c, a],
    "inc* x?": [DATA.inc, DATA.income, DATA.x1, DATA.x2],
    "u* lambda d.x": [DATA["unit price"], DATA["lambda"], DATA["d.x"]],
    "i.g": [g == 2, g == 3],
    "ib2.g": [g == 1, g == 3],
    "ib(last).g": [g == 1, g == 2],
    "3.g": [g == 3],
    "i.(g h)": [g == 2, g == 3, h == 1],
    "ibn.g": [g == 1, g == 2, g == 3],
    "ibn.g##c.a": [g == 1, g == 2, g == 3, a, (g == 1) * a, (g == 2) * a, (g == 3) * a],
    "c.a#c.b c.b#c.a": [a * b],
    "c.a#c.a#c.b": [a * a * b],
    "c.(a b)##c.(a b)": [a, b, a * a, a * b, b * b],
    "i.g#c.a": [(g == 1) * a, (g == 2) * a, (g == 3) * a],
    "g##h": [g == 2, g == 3, h == 1, (g == 2) & (h == 1), (g == 3) & (h == 1)],
    "ib3.g g##c.a": [g == 1, g == 2, a, (g == 1) * a, (g == 2) * a],
    "L.a l2.a F.b": [a.shift(1), a.shift(2), b.shift(-1)],
    "L(0/2).a": [a, a.shift(1), a.shift(2)],
    "l(1 3(2)5).a": [a.shift(1), a.shift(3), a.shift(5)],
    "D2.a LD.b dl.b": [a.diff().diff(), b.diff().shift()],
    "L(1/2).(a b)": [a.shift(1), a.shift(2), b.shift(1), b.shift(2)],
    "L.L.a L(1/2).a": [a.shift(2), a.shift(1)],
    "cL.a#c.a": [a.shift() * a],
    "iL.h": [(h == 1).astype(float).shift()],
    "L.`unit price`": [DATA["unit price"].shift()],
}


@pytest.mark.parametrize("text", COLUMNS)
def test_a_list_makes_statas_columns(text):
    with recorded_warnings() as messages:
        fit = ll.lasso2("y ~ " + ll.varlist(text, DATA), DATA, lam=0.1)
    by_hand = ll.lasso2(np.column_stack(COLUMNS[text]).astype(float), DATA.y, lam=0.1)
    np.testing.assert_allclose(sorted(fit.coef), sorted(by_hand.coef), atol=1e-9)
    assert messages == []


@pytest.mark.parametrize("table", [pl.from_pandas, pa.table, lambda d: pl.from_pandas(d).lazy()])
def test_any_kind_of_table_will_do(table):
    assert ll.varlist("a-c i.g", table(DATA)) == "a + b + c + C(g)"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a name"),
        ("incme", "Did you mean 'income'"),
        ("z*", r"'z\*'"),
        ("d-a", "Write a-d"),
        ("c.(a b", r"'\)'"),
        ("a#", "a name"),
        ("L(1/).a", "orders"),
        ("L(1/9999999).a", "orders"),
        ("ib1.g ib2.g#h", "two base levels"),
        ("##".join(["(a-d)"] * 12), "fewer"),
        ("(" * 5000 + "a" + ")" * 5000, "nest"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_list_is_refused(text, cause):
    with refused(cause):
        ll.varlist(text, DATA)


def test_a_labelled_column_is_not_taken_for_numbers():
    with refused("c.g", "convert_categoricals"):
        ll.varlist("c.g#c.a", DATA.astype({"g": "category"}))


LABELLED = DATA.assign(
    level=pd.Categorical.from_codes(DATA["g"].astype(int) - 1, ["School", "College", "Degree"])
)


@pytest.mark.parametrize(
    "store",
    [
        lambda rows: rows,
        lambda rows: rows.astype({"level": str}),
        lambda rows: dd.from_pandas(rows, 2),
        pl.from_pandas,
        pa.table,
    ],
)
@pytest.mark.parametrize(("text", "columns"), [("1.level", 1), ("a ib3.level", 2)])
def test_a_code_of_a_labelled_column_is_refused_with_a_term_that_runs(text, columns, store):
    with pytest.raises(ll.InputError, match=r"'School'.*convert_categoricals") as caught:
        ll.varlist(text, store(LABELLED))
    term = re.search(r"as in (.*?\))\.", str(caught.value))[1]
    assert len(ll.lasso2(f"y ~ {term}", LABELLED, lam=1e-3).selected) == columns


def test_a_code_typed_in_a_formula_gets_the_labels_too():
    with refused("'College'", "^(?!.*== 1)"):
        ll.lasso2("y ~ a + 1.level", LABELLED)


@pytest.mark.parametrize("dtype", [str, "category"])
def test_codes_that_are_stored_as_labels_are_found(dtype):
    rows = DATA.assign(g=DATA["g"].astype(int).astype(dtype))
    for text in ("2.g", "ib2.g"):
        fits = [ll.lasso2(f"y ~ {ll.varlist(text, each)}", each, lam=1) for each in (rows, DATA)]
        assert_same(*fits)


TOKENS = ["a", "b", "g", "x1", "x*", "?", "-", " ", "#", "##", "(", ")", ".", "i.", "c.", "ib2."]
TOKENS += ["L.", "D2.", "l(1/3).", "F(", "2.", "/", "0", "`", "unit price", "_all", "+", "d.x"]


def texts(tokens, joints):
    """Any run of the tokens; or, since those are seldom valid, some terms with signs between."""
    terms = st.sampled_from(["a", "b", "g", "x1", "`unit price`"])
    joined = st.tuples(terms, st.sampled_from(joints), terms)
    return st.one_of(st.lists(st.sampled_from(tokens), max_size=8), joined).map("".join)


def test_any_text_gives_a_formula_or_an_input_error():
    accepted = set()

    @settings(max_examples=400, deadline=None, derandomize=True)
    @given(st.one_of(st.text(max_size=12), texts(TOKENS, [" ", "-", "#", "##c.", " ibn.", " L."])))
    def check(text):
        try:
            right = ll.varlist(text, DATA)
        except ll.InputError:
            return
        with recorded_warnings() as messages:
            assert parse_right_side(right, Table(DATA), list).terms
        assert messages == []
        accepted.add(text)

    check()
    assert len(accepted) >= 40


def test_any_formula_or_option_gives_a_fit_or_a_plain_input_error():
    fitted = {"formula": set(), "option": set()}

    @settings(max_examples=200, deadline=None, derandomize=True)
    @given(texts([*TOKENS, "*", ":", "~", "^", "I(", "C(", "'"], ["+", " + ", "*", ":"]))
    def check(text):
        calls = {
            "formula": (f"y ~ {text}", {}),
            "option": ("y ~ a + b + C(g) + c", {"partial": text}),
        }
        for place, (formula, options) in calls.items():
            try:
                ll.lasso2(formula, DATA, lam=1, **options)
                fitted[place].add(text)
            except ll.InputError as error:
                assert not re.search(r"_column\d|_variable|_outcome|_combine|Token", str(error))

    check()
    assert len(fitted["formula"]) >= 30
    assert len(fitted["option"]) >= 5


@pytest.mark.parametrize(("command", "option"), taking("partial", "notpen", "pnotpen", "aset"))
def test_options_take_a_translated_list(command, option):
    terms = [ll.varlist("c.x1##c.x1 i.g##c.x2 L(1/3).inc u*", DATA)]
    listed = ["I(x1 ** 2)", "C(g)[T.2]", "C(g)[T.3]", "C(g)[T.2]:x2", "C(g)[T.3]:x2"]
    listed += ["L2.inc", "L3.inc", "unit price"]
    translated = ll.varlist("c.x1#c.x1 i.g c.x2#g L(2/3).inc u*", DATA)
    results = [
        run(command, DATA, list("abcd"), terms=terms, **{option: each})
        for each in (translated, listed)
    ]
    assert_same(*results)


SPELLINGS = {
    "i.g": "C(g)",
    "ib2.g": "C(g, contr.treatment(2))",
    "c.a#c.b": "a:b",
    "c.a##c.a": "a + I(a**2)",
    "g#h": "C(g):C(h)",
    "i.(g h)": "C(g) + C(h)",
    "l(1/4).a": "L(a, 1, 4)",
    "L.a": "L(a, 1)",
    "d.a": "D(a, 1)",
    "np.exp(L2.a)": "L(a, 2)",
    "inc*": "inc + income",
    "x?": "x1 + x2",
    "x1 x2 inc": "x1 + x2 + inc",
    "ln(a)": "np.log(",
}


@pytest.mark.parametrize(
    ("command", "typed"), list(itertools.product(["lasso2", "pdslasso"], SPELLINGS))
)
def test_statas_notation_in_a_formula_gets_our_spelling(command, typed):
    with refused(re.escape(SPELLINGS[typed]), "^(?!.*(_outcome|_column))"):
        run(command, DATA, ["x10", "c"], terms=[typed])


@pytest.mark.parametrize("typed", ["x1-x10", "x*", "x1 x2", "i.g", "L.a", "c.x1#c.x2"])
def test_statas_notation_in_an_option_is_not_taken_for_a_misspelling(typed):
    with refused("partial", "varlist"):
        ll.lasso2("y ~ x1*x2 + x10 + C(g) + L(a) + b", DATA, partial=typed, lam=1)


def test_a_stata_line_is_answered():
    with refused("varlist", "'a-d i.g'"):
        ll.lasso2("y a-d i.g", DATA)
