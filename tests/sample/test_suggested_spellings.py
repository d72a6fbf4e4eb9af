"""Every spelling that a message about the data suggests can be pasted into the call."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas
import pytest
from support.commands import assert_same, clean_frame, recorded_warnings

import lassolit as ll
import lassolit.sample

# A call in a formula, with up to two levels of brackets inside it.
CALL = r"(?<![\w.])(?:[ICLFD]|scale|np\.\w+)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))+\)"
TERM = re.compile(rf"{CALL}(?::(?:{CALL}|\w+))?")
FILLED_IN = "\0"  # stands for the parts of a message that come from the call


@pytest.fixture(scope="module")
def data():
    rows = clean_frame()
    return rows.assign(
        **{
            "x": rows["w"],
            "g": np.where(rows["e"] > 0, "a", "b"),
            "condition": rows["f"] > 0,
            "date": pandas.date_range("2001-01-01", periods=len(rows), freq="10D"),
            "unit price": rows["w"] * 2,
            "zip code": "0" + rows["fold"].astype(str),
            "in work": np.where(rows["y"] > 1, "yes", "no"),
            "start date": pandas.to_datetime(rows["fold"], unit="D"),
            "years old": pandas.Categorical.from_codes(rows["fold"] - 1, [1, 2, 3, "4 and over"]),
            "visits": np.floor(np.exp(rows["f"])),
            "grade": rows["fold"] + 4,
        }
    )


def messages_in_source():
    """The text of every string in the package `sample`, other than its docstrings."""
    for path in sorted(Path(lassolit.sample.__file__).parent.rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                skipped.update(node.values)
                parts = (
                    part.value if type(part) is ast.Constant else FILLED_IN for part in node.values
                )
                yield "".join(parts)
            elif isinstance(node, ast.Constant) and type(node.value) is str and node not in skipped:
                yield node.value


def test_every_example_term_in_a_message_runs(data):
    terms = {term for text in messages_in_source() for term in TERM.findall(text)}
    terms = {term for term in terms if FILLED_IN not in term}
    terms -= {"L(1/4)"}  # in Stata's notation
    assert len(terms) >= 25
    for term in sorted(terms):
        assert len(ll.lasso2(f"c ~ {term}", data, lam=1).coef), term


def said_by(command, *arguments, **options):
    """The text of a call's refusal, or of its one warning."""
    try:
        with recorded_warnings() as messages:
            command(*arguments, **options)
    except ll.InputError as error:
        return str(error)
    (message,) = messages
    return message


def quiet_fit(command, *arguments, **options):
    with recorded_warnings() as messages:
        fit = command(*arguments, lam=1, **options)
    assert messages == []
    return fit


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("`zip code`", "C(fold)"),
        ("I(`zip code`.str[:2])", "C(fold)"),
        ("`start date`", "C(fold)"),
        ("`years old`", "C(fold)"),
        ("date.dt.month", "I(date.dt.month + 0)"),
        ("`unit price`^2", "I(4 * w * w)"),
        ("{a + b}**2", "I((a + b) * (a + b))"),
        ("a/`unit price`", "I(a / w / 2)"),
        ("`unit price` - a", "I(2 * w - a)"),
    ],
)
def test_a_term_that_is_suggested_for_the_users_columns(typed, meant, data):
    term = TERM.search(re.split(r"[Ww]rite", said_by(ll.lasso2, f"y ~ {typed}", data, lam=1))[1])[0]
    fit = quiet_fit(ll.lasso2, f"y ~ {term}", data)
    assert_same(fit, ll.lasso2(f"y ~ {meant}", data, lam=1))


@pytest.mark.parametrize(
    ("command", "outcome"),
    [
        (ll.lasso2, "`in work`"),
        (ll.lassologit, "visits"),
        (ll.lassologit, "grade"),
        (ll.lassologit, "`unit price`"),
        (ll.lassologit, "colour"),
        (ll.lassologit, "C(grade)"),
        (ll.lassologit, "`years old`"),
    ],
)
def test_a_suggested_outcome(command, outcome, data):
    dummy = TERM.findall(said_by(command, f"{outcome} ~ a", data, lam=1))[-1]
    assert quiet_fit(command, f"{dummy} ~ a", data).n_obs == len(data)


@pytest.mark.parametrize("lowest", [0, 0.01])
def test_a_share_is_not_told_to_become_a_dummy(lowest, data):
    rows = data.assign(
        turnout=data["a"].rank(pct=True).clip(lowest) * (data.index >= 5 - lowest * 500)
    )
    message = said_by(ll.lassologit, "turnout ~ b", rows, lam=1)
    assert "shares" in message
    assert not TERM.search(message)
    for command in (ll.lasso2, ll.lassopoisson):
        assert command("turnout ~ b", rows, lam=1).converged


@pytest.mark.parametrize(
    "formula", ["y ~ b-e", "y ~ a + ib2.fold#c.b", "y ~ ibn.g", "y ~ a + un*", "y b-d i.g"]
)
def test_a_suggested_call_of_varlist(formula, data):
    message = said_by(ll.lasso2, formula, data, lam=1)
    code = re.search(r"('y ~ ' \+ )?ll\.varlist\('.*?', data\)", message)
    right = eval(code[0], {"ll": ll, "data": data})
    assert len(quiet_fit(ll.lasso2, right if code[1] else f"y ~ {right}", data).coef) > 1


def test_a_range_in_an_option_follows_the_table(data):
    message = said_by(ll.lasso2, "y ~ d + a + e + b + c", data, partial="b-d")
    partial = eval(re.search(r"ll\.varlist\(.*\)", message)[0], {"ll": ll, "data": data})
    fit = quiet_fit(ll.lasso2, "y ~ d + a + e + b + c", data, partial=partial)
    assert list(fit.loadings.index) == ["a", "e"]


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ e - b", {}),  # no range runs backwards
        ("y = a + b", {}),
        ("y ~ a + b", {"partial": "a wealth"}),
    ],
)
def test_varlist_is_not_suggested_where_it_would_fail(formula, options, data):
    assert "varlist" not in said_by(ll.lasso2, formula, data, lam=1, **options)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("unit:g", ["both"]),
        ("unit*g", ["both"]),
        ("unit##g", ["both"]),
        ("C(unit):C(g)", ["both"]),
        ("unit^g + t", ["both", "t"]),
        ("unit + t", ["unit", "t"]),
        ("i.unit i.t", ["unit", "t"]),
        ("i.unit", ["unit"]),
    ],
)
def test_suggested_fixed_effects(typed, meant, data):
    rows = data.assign(both=data.groupby(["unit", "g"]).ngroup())
    message = said_by(ll.lasso2, "y ~ a", rows, fe=typed)
    fe = ast.literal_eval(re.search(r"[Ww]rite (.*)\.$", message)[1])
    assert_same(ll.lasso2("y ~ a", rows, fe=fe, lam=1), ll.lasso2("y ~ a", rows, fe=meant, lam=1))


def test_suggested_groups_for_an_option_that_takes_one_column(data):
    message = said_by(ll.lasso2, "y ~ L(a)", data, panel="unit^g")
    panel = eval(re.search(r"pass (.*)\.$", message)[1], {"data": data})
    fit = quiet_fit(ll.lasso2, "y ~ L(a)", data, panel=panel)
    assert fit.n_obs == len(data) - len(data[["unit", "g"]].drop_duplicates())


@pytest.mark.parametrize("name", ["log_visits", "visits2", "units^2", "grades_in_school", "h"])
def test_another_column_is_not_offered_for_one_that_is_absent(name, data):
    message = said_by(ll.lasso2, "y ~ a", data.assign(**{"rent; monthly": 1}), weights=name)
    assert "Did you mean" not in message
    assert "sep=" not in message


@pytest.mark.parametrize(
    ("term", "meant"),
    [
        ("offset(np.log(`unit price`))", lambda rows: np.log(rows["unit price"])),
        ("offset(log(w))", lambda rows: np.log(rows["w"])),
        ("offset(b)", lambda rows: rows["b"]),
        ("exposure(w)", lambda rows: np.log(rows["w"])),
    ],
)
def test_an_offset_in_the_formula_points_to_the_option(term, meant, data):
    message = said_by(ll.lassopoisson, f"visits ~ a + {term}", data, lam=1)
    option, column = re.search(r"pass (\w+)='(.*?)'", message).groups()
    fit = ll.lassopoisson("visits ~ a", data, lam=1, **{option: column})
    expected = ll.lassopoisson("visits ~ a", data, lam=1, offset=meant(data))
    np.testing.assert_allclose(fit.predict(data), expected.predict(data, offset=meant(data)))


@pytest.mark.parametrize(("frequency", "code"), [("M", "%Y%m"), ("Q", "%Y%q"), ("D", "%Y%m%d")])
def test_a_suggested_time(frequency, code, data):
    periods = pandas.period_range("2001-01-01", periods=len(data), freq=frequency)
    rows = data.assign(**{"survey wave": periods.strftime(code).astype(int)})
    message = said_by(ll.lasso2, "y ~ L(a)", rows, time="survey wave", lam=1)
    time = eval(
        re.search(r"(?:, as|it with) (.*)\.$", message)[1], {"data": rows, "pandas": pandas}
    )
    assert quiet_fit(ll.lasso2, "y ~ L(a)", rows, time=time).n_obs == len(data) - 1


@pytest.mark.parametrize(
    ("spoil", "groups"),
    [
        (lambda g: g.where(g.index > 9, g.str.upper()), 2),
        (lambda g: g.astype(object).map({"a": 1, "b": "1"}), 1),
    ],
)
def test_a_suggested_method_mends_the_labels(spoil, groups, data):
    column = spoil(data["g"])
    method = re.search(r"with (\..*\))\.$", said_by(ll.lasso2, "y ~ a", data, fe=column, lam=1))[1]
    mended = eval(f"column{method}", {"column": column})
    assert mended.nunique() == groups
    assert quiet_fit(ll.lasso2, "y ~ a", data, fe=mended).converged
