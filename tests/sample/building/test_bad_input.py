"""Bad input raises an InputError that names the column or option, and the remedy."""

import inspect

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    COMMANDS,
    PREDICTORS,
    assert_same,
    call,
    clean_arrays,
    clean_frame,
    every_command,
    formula_commands,
    refused,
    run,
    taking,
)

import lassolit as ll


@pytest.fixture
def data():
    return clean_frame()


AS_TEXT = {
    "plain": lambda values: values.map("{:.3f}".format),
    "decimal comma": lambda values: values.map("{:.2f}".format).str.replace(".", ","),
    "thousands": lambda values: (1e4 * values).map("{:,.0f}".format),
    "dot for missing": lambda values: values.map("{:.2f}".format).mask(values.index % 9 == 0, "."),
    "mostly dots": lambda values: values.map("{:.0f}".format).mask(values.index % 9 > 0, "."),
    "dummy with Stata's missing codes": lambda values: pd.Series(["0", "1", ".a", ".b", ".c"] * 24),
    "dummy with a word for missing": lambda values: pd.Series(["0", "1", "1", "refused"] * 30),
    "one stray word": lambda values: values.astype(object).mask(values.index == 5, "see note"),
    "currency": lambda values: values.map("${:.0f}".format),
    "percent": lambda values: values.map("{:.0f} %".format),
    "unit": lambda values: (10 * values).map("{:.0f} kg".format),
    "accounting": lambda values: values.map(lambda v: f"({-v:.0f})" if v < 0 else f"{v:.0f}"),
    "spreadsheet error": lambda values: values.map("{:.0f}".format).mask(
        values.index % 9 == 0, "#DIV/0!"
    ),
}


@every_command
@pytest.mark.parametrize("kind", AS_TEXT)
@pytest.mark.parametrize("column", ["y", "e"])
def test_numbers_held_as_text(command, kind, column, data):
    with refused(f"'{column}'", "text", "(?i)convert"):
        run(command, data.assign(**{column: AS_TEXT[kind](data[column])}))


@every_command
@pytest.mark.parametrize("term", ["np.log(w)", "w:e", "L(w)", "center(w)", "I(w * 2)"])
def test_numbers_held_as_text_inside_a_term(command, term, data):
    with refused("'w'", "text"):
        run(command, data.assign(w=AS_TEXT["decimal comma"](data["w"])), terms=[term])


@every_command
def test_digits_are_categories_when_asked_for(command, data):
    coded = data.assign(colour=data["colour"].map({"blue": "01", "green": "02", "red": "03"}))
    expected = run(command, data, terms=["colour"])
    assert_same(run(command, coded, terms=["C(colour)"]), expected)
    assert_same(run(command, coded.astype({"colour": "category"}), terms=["colour"]), expected)


@every_command
@pytest.mark.parametrize(
    "labels", [["18-24", "25-34", "35+"], ["1st", "2nd", "3rd"], ["1 low", "2 mid", "3 top"]]
)
def test_categories_that_start_with_digits_still_work(command, labels, data):
    coded = data.assign(
        colour=data["colour"].map(dict(zip(["blue", "green", "red"], labels, strict=True)))
    )
    assert_same(run(command, coded, terms=["colour"]), run(command, data, terms=["colour"]))


NOT_NUMBERS = {
    "identifiers": [f"person {i}" for i in range(120)],
    "dates": pd.date_range("2020", periods=120),
    "dates as text": pd.date_range("2020", periods=12).repeat(10).strftime("%Y-%m-%d"),
    "durations": pd.to_timedelta(np.arange(120), "D"),
    "periods": pd.period_range("2020", periods=120, freq="M"),
    "complex": np.arange(120) + 1j,
    "lists": [[i] for i in range(120)],
    "bytes": [b"1", b"2"] * 60,
    "huge integers": [10**400, *range(119)],
    "too large": np.arange(120) * 1e120,
    "infinite": [np.inf, *range(119)],
    "both infinities": [np.inf, -np.inf, *range(118)],
    "all missing": np.nan,
    "all None": None,
    "all blank": "",
}


@every_command
@pytest.mark.parametrize("kind", NOT_NUMBERS)
@pytest.mark.parametrize("column", ["y", "e"])
def test_a_column_that_cannot_be_used(command, kind, column, data):
    values = NOT_NUMBERS[kind]
    with refused(f"'{column}'"):
        run(
            command,
            data.assign(
                **{column: pd.Series(values, dtype=object) if kind == "huge integers" else values}
            ),
        )


@every_command
def test_values_too_large_are_refused_even_if_they_cancel(command, data):
    with refused("'e'|'f'", "limit"):
        run(command, data.assign(e=data["e"] * 1e200, f=data["e"] * -1e200), ["e", "f", "a", "b"])


@every_command
def test_an_infinite_term_is_named(command, data):
    with refused(r"np\.log\(unit\)", "infinite"):
        run(command, data, terms=["np.log(unit)"])


@formula_commands
@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_an_infinite_value_in_an_array(command, kind):
    X, y = clean_arrays()
    X[3, 5] = -np.inf
    with refused("'x5'", "infinite"):
        call(command, kind(X), y)


@every_command
@pytest.mark.parametrize("column", ["y", "e", "w"])
def test_duplicate_column_names(command, column, data):
    with refused(f"'{column}'", "Duplicate", "Rename"):
        run(command, pd.concat([data, data[[column]]], axis=1), weights="w")


@formula_commands
def test_duplicate_column_names_without_naming_them(command, data):
    X = data[["a", "b", "c"]].set_axis(["a", "b", "b"], axis=1)
    with refused("Duplicate", "'b'"):
        call(command, X, data["y"])
    with refused("Duplicate", "'b'"):
        call(command, "y ~ .", X.assign(y=data["y"]))


@every_command
@pytest.mark.parametrize("held", ["Income", "income ", "\xa0income", "\ufeffincome", "incomes"])
def test_an_unknown_name_gets_the_nearest(command, held, data):
    data = data.rename(columns={"w": held})
    for options in (
        {"x": [*PREDICTORS, "income"]},
        {"y": "income"},
        {"weights": "income"},
        {"terms": ["log(income)"]},
    ):
        with pytest.raises(ll.InputError, match="'income'") as caught:
            run(command, data, **options)
        assert f"Did you mean {held!r}" in str(caught.value)


@pytest.mark.parametrize(("command", "option"), taking("partial", "notpen", "pnotpen", "aset"))
def test_an_option_names_a_column_outside_the_model(command, option, data):
    with refused(option, "'E'", "Did you mean 'e'"):
        run(command, data, **{option: "E"})


MALFORMED = [
    "",
    "y",
    "y ~",
    "~ a",
    "y = a + b",
    "y a b",
    "y ~ a b",
    "y ~ a +",
    "y ~ (a + b",
    "y ~ a ~ b",
    "y ~ `a",
]
MALFORMED += [
    "y + a ~ b",
    "y ~ a | unit",
    "y ~ a ** b",
    "y ~ a, b",
    "y ~ 2 * a",
    "y ~ log(a",
    "y ~ C()",
    "y ~ L()",
]
MALFORMED += [
    "y ~ L(a, -1)",
    "y ~ L(a, 3, 1)",
    "y ~ L(a, 1.5)",
    "y ~ nope(a)",
    "y ~ np.nope(a)",
    "y ~ np.mean(a)",
]
MALFORMED += ["y ~ a + 'b'", "y ~ a $ b", ". ~ a"]


@formula_commands
@pytest.mark.parametrize("formula", MALFORMED)
def test_a_malformed_formula(command, formula, data):
    with refused("formula"):
        call(command, formula, data)


@formula_commands
@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("y ~ 1", "no predictor"),
        ("y ~ a - a", "no predictor"),
        ("y ~ y + a", "outcome"),
        ("colour ~ a", "'colour'"),
    ],
)
def test_a_formula_that_makes_no_model(command, formula, cause, data):
    with refused(cause):
        call(command, formula, data)


@formula_commands
def test_subtracting_an_unknown_name_is_refused(command, data):
    with refused("'Fold'", "Did you mean 'fold'"):
        call(command, "y ~ . - Fold", data)


@formula_commands
def test_the_outcome_among_the_columns_of_x_is_refused(command, data):
    with refused("'y'", "outcome"):
        call(command, data[["a", "b", "y"]], data["y"])


@formula_commands
def test_indexes_that_disagree(command, data):
    shuffled = data.sample(frac=1, random_state=0)
    with refused("index of y", "reindex"):
        call(command, data[PREDICTORS], shuffled["y"])
    with refused("index of weights", "reindex"):
        run(command, data, weights=shuffled["w"])


@formula_commands
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda X, y: (X, y[1:]), "59.*60"),
        (lambda X, y: (X[:, 0], y), "reshape"),
        (lambda X, y: (X, X), "y must be one column"),
        (lambda X, y: (X, None), "y must be"),
        (lambda X, y: (X[:0], y[:0]), "no rows"),
        (lambda X, y: (X[:1], y[:1]), "one complete row"),
        (lambda X, y: (X[:, :0], y), "no predictor"),
        (lambda X, y: (X[None], y), "shape"),
        (lambda X, y: (X.astype(str), y), "text"),
        (lambda X, y: (X * 1j, y), "complex"),
        (lambda X, y: (X, X.tolist()), "y"),
        (lambda X, y: ([[1, 2], [3]], [1, 2]), "rectangular"),
        (lambda X, y: ("y ~ .", X), "DataFrame"),
        (lambda X, y: ("y ~ .", None), "DataFrame"),
        (lambda X, y: (pd.DataFrame(X), "y ~ ."), "formula, data"),
    ],
)
def test_arguments_of_the_wrong_shape(command, spoil, cause):
    with refused(cause):
        call(command, *spoil(*clean_arrays()))


@every_command
def test_no_rows(command, data):
    with refused("no rows"):
        run(command, data[:0])


@every_command
@pytest.mark.parametrize(
    ("value", "cause"), [(-1, "negative"), (np.inf, "infinite"), ("1,5", "text")]
)
def test_a_bad_weight(command, value, cause, data):
    with refused("'w'", cause):
        run(command, data.assign(w=[value, *data["w"][1:]]), weights="w")


@every_command
def test_all_weights_zero(command, data):
    with refused("zero weight"):
        run(command, data.assign(w=0), weights="w")


@pytest.mark.parametrize(("command", "option"), taking("cluster", "foldvar"))
def test_one_cluster_or_fold(command, option, data):
    data.loc[data["unit"] > 0, "y"] = np.nan
    with refused(option, "at least two"):
        run(command, data, **{option: "unit"})


@pytest.mark.parametrize(
    ("command", "option"), taking("fe", "cluster", "foldvar", "weights", "time", "panel")
)
def test_values_of_the_wrong_length(command, option, data):
    with refused(option, "119", "120"):
        run(command, data, **{option: np.arange(119)})


def test_more_folds_than_rows_or_clusters(data):
    with refused("nfolds", "120 rows"):
        run("cvlasso", data, nfolds=121)
    with refused("nfolds", "12 clusters"):
        run("cvlasso", data, nfolds=13, cluster="unit")


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("lasso2", {"alpha": 1.5}),
        ("lasso2", {"lam": -1}),
        ("lasso2", {"lam": []}),
        ("lasso2", {"lam": [1, np.nan]}),
        ("lasso2", {"lcount": 0}),
        ("lasso2", {"lminratio": 2}),
        ("lasso2", {"sqrt": True, "alpha": 0.5}),
        ("lasso2", {"ploadings": [1, 2]}),
        ("lasso2", {"ploadings": [-1] * 6}),
        ("lasso2", {"ploadings": [1] * 6, "adaptive": True}),
        ("lasso2", {"notpen": "a", "partial": "a"}),
        ("lasso2", {"noconstant": True, "fe": "unit"}),
        ("lasso2", {"ols": "no"}),
        ("cvlasso", {"nfolds": 1}),
        ("cvlasso", {"nfolds": 5, "foldvar": "fold"}),
        ("cvlasso", {"lam": 1}),
        ("cvlasso", {"splits": [([0, 1], [500])]}),
        ("cvlasso", {"n_jobs": 0}),
        ("rlasso", {"gamma": 2}),
        ("rlasso", {"kernel": "bartlet"}),
        ("rlasso", {"bw": 2, "cluster": "unit"}),
        ("rlasso", {"bw": 500}),
        ("pdslasso", {"partial": "e", "aset": "e"}),
        ("ivlasso", {"ssgridmin": 2, "ssgridmax": 1, "sscset": True}),
    ],
    ids=str,
)
def test_an_option_out_of_range_or_in_conflict(command, options, data):
    with refused(next(iter(options))):
        run(command, data, **options)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    "value", [object(), {"a": 1}, 1j, np.nan, [[1, 2], [3]]], ids=lambda v: type(v).__name__
)
def test_every_option_refuses_nonsense_by_name(command, value, data):
    parameters = inspect.signature(getattr(ll, command)).parameters.values()
    options = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    faults = {}
    for option in sorted(set(options) - {"y", "d", "endog", "instruments", "controls"}):
        try:
            run(command, data, **{option: value})
            faults[option] = "accepted"
        except Exception as error:
            if not isinstance(error, ll.InputError) or option not in str(error):
                faults[option] = repr(error)
    assert faults == {}


@pytest.mark.parametrize(
    ("command", "typed", "meant"),
    [("rlasso", "xdep", "xdependent"), ("lasso2", "lambda", "lam"), ("cvlasso", "nfold", "nfolds")]
    + [(command, "weight", "weights") for command in COMMANDS],
)
def test_a_misspelt_option_gets_the_right_name(command, typed, meant, data):
    with refused(typed, rf"\b{meant}\b"):
        run(command, data, **{typed: 1})


@pytest.mark.parametrize(
    "roles",
    [
        {"d": "a", "controls": ["a", "b"]},
        {"d": "y", "controls": "b"},
        {"d": "a", "controls": ["y", "b"]},
    ],
)
def test_a_column_with_two_roles(roles, data):
    with refused(r"\b[ay]\b'? has two roles"):
        ll.pdslasso(data, y="y", **roles)
