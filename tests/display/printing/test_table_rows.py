"""The rows of a table: their labels, and which are shown, under every spelling of their names."""

import re
import warnings

import numpy as np  # noqa: F401 (a formula of statsmodels looks it up here)
import pytest
import statsmodels.formula.api as smf

import lassolit as ll

TIMES = "\N{MULTIPLICATION SIGN}"
DATA = ll.datasets.housing().rename(columns={"age": "old homes"})
DATA["zone"] = DATA["rad"].map(lambda access: "near" if access < 5 else "far")
FORMULA = (
    "np.log(medv) ~ rm + I(rm**2) + np.log(crim) + L(D(nox, 1), 2) + L(dis, 1, 2) + C(chas)"
    " + zone + zone:rm + I(`old homes`**3) + I(tax * rm) + poly(lstat, 2) + tax"
)
LABELS = {
    "medv": "Price",
    "rm": "Rooms",
    "crim": "Crime",
    "nox": "Smog",
    "dis": "Distance",
    "chas": "River",
    "zone": "Zone",
    "old homes": "Old homes",
    "tax": "Tax",
    "lstat": "Poor",
}
pytestmark = pytest.mark.filterwarnings("error::lassolit.DataWarning")


@pytest.fixture(scope="module")
def fit():
    with warnings.catch_warnings(action="ignore"):
        return ll.lasso2(FORMULA, DATA, lam=0.1, alpha=0)


def rows(fit, **options):
    return list(ll.table({"A": fit}, **options).df.loc["coef"].index)


def test_every_kind_of_term_takes_the_labels_of_its_columns(fit):
    table = ll.table({"A": fit}, labels=LABELS)
    assert table.df.columns[0][0] == "log(Price)"
    assert set(table.df.loc["coef"].index) == {
        *("Rooms", "Rooms²", "log(Crime)", "L2.D1.Smog", "L1.Distance", "L2.Distance", "River=1"),
        *("Zone=near", f"Zone=near {TIMES} Rooms", "(Old homes)³", f"Tax {TIMES} Rooms", "Tax"),
        *("poly(Poor, 2)[1]", "poly(Poor, 2)[2]", "Intercept"),
    }


SPELLINGS = {
    "I(rm ** 2)": ["I(rm ** 2)", "I(rm**2)", "c.rm#c.rm"],
    "L2.D1.nox": ["L2.D1.nox", "L(D(nox, 1), 2)", "L2D.nox"],
    "L1.dis": ["L1.dis", "L(dis, 1)", "L(dis)", "L.dis"],
    "np.log(crim)": ["np.log(crim)", "log(crim)"],
    "C(chas)[T.1]": ["C(chas)[T.1]", "1.chas", "I(chas == 1)"],
    "zone[T.near]:rm": ["zone[T.near]:rm", "rm:C(zone)[T.near]"],
    "I(old homes ** 3)": ["I(old homes ** 3)", "I(`old homes`**3)"],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_any_spelling_labels_and_keeps_one_row(fit, name):
    for spelling in SPELLINGS[name]:
        table = ll.table({"A": fit}, labels={spelling: "Mine"}, keep=[spelling])
        (cell,) = table.df.loc["coef"].iloc[:, 0]
        assert list(table.df.loc["coef"].index) == ["Mine"]
        assert float(cell) == pytest.approx(fit.coef[name], rel=0.005)


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("rm", ["rm"]),
        ("C(zone)", ["zone=near"]),
        ("i.chas", ["chas=1"]),
        ("i.zone#c.rm", [f"zone=near {TIMES} rm"]),
        ("poly(lstat, 2)", ["poly(lstat, 2)[1]", "poly(lstat, 2)[2]"]),
        (ll.varlist("tax L(1/2).dis", DATA), ["tax", "L1.dis", "L2.dis"]),
        (r"^L\d\.d", ["L1.dis", "L2.dis"]),
        (re.compile("^zone"), ["zone=near", f"zone=near {TIMES} rm"]),
    ],
)
def test_keep_drop_and_order_take_a_term_or_else_a_pattern(fit, item, expected):
    others = [row for row in rows(fit) if row not in expected]
    assert rows(fit, keep=item) == expected
    assert rows(fit, drop=[item]) == others
    assert rows(fit, order=[item]) == expected + others


def test_the_name_of_an_unselected_predictor_is_not_a_pattern():
    fit = ll.lasso2("medv ~ lstat + t", DATA.assign(t=DATA.index % 2), lam=2000)
    assert fit.selected == ["lstat"]
    assert rows(fit, drop="t", labels={"t": "Noise"}) == ["lstat", "Intercept"]


def test_the_results_of_statsmodels_are_labelled_too():
    ols = smf.ols("medv ~ I(rm**2) + C(zone) + np.log(crim)", DATA).fit()
    labels = {name: LABELS[name] for name in ("rm", "crim")}
    assert rows(ols, labels=labels, drop="zone") == ["Rooms²", "log(Crime)", "Intercept"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": {"taxx": "Tax"}}, "'taxx'.*Did you mean 'tax'"),
        ({"labels": LABELS | {"I(rm**4)": "Fourth"}}, r"'I\(rm\*\*4\)'"),
        ({"drop": ["C(region)"]}, r"drop has 'C\(region\)'"),
        ({"labels": LABELS, "order": ["Rooms"]}, "not their labels"),
    ],
)
def test_what_matches_nothing_is_pointed_out(fit, options, message):
    with pytest.warns(ll.DataWarning, match=message) as caught:
        rows(fit, **options)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_labels_of_a_whole_file_pass_quietly(fit):
    assert "Rooms" in rows(fit, labels=LABELS | {"ptratio": "Pupils", "zn": "", "tax": ""})
