"""A formula of many dummies becomes a sparse matrix, with the same names and numbers."""

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from scipy import sparse
from support.commands import assert_same, call, chosen, every_command, formula_commands, run

import lassolit as ll
from lassolit.options.records import SampleOptions
from lassolit.sample.building.sample import build_sample
from lassolit.sample.formulas import encoding

FACTORS = ["C(g)", "C(h):colour"]


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    n = 900
    frame = pd.DataFrame(rng.normal(size=(n, 6)), columns=list("abcdef")).assign(
        g=rng.integers(0, 80, n),
        h=rng.integers(0, 30, n),
        colour=rng.choice(["blue", "green", "red"], n),
        unit=rng.integers(0, 40, n),
        year=rng.integers(1990, 2020, n),
        w=rng.uniform(0.5, 2, n),
    )
    frame["a"] += frame.b + frame.c + 3 * (frame.g < 5)
    frame["y"] = frame.a + frame.d + 4 * (frame.g % 9 == 1) + rng.normal(size=n)
    frame.loc[:9, "f"] = np.nan
    return frame


@pytest.fixture
def both_ways(monkeypatch):
    """The results of a call with the dense form and with the sparse one."""

    def results(function):
        dense = function()
        monkeypatch.setattr(encoding, "_SPARSE_FROM", 0)
        return dense, function()

    return results


def matrix_of(formula, data):
    sample = build_sample(formula, data, SampleOptions())
    return sample.rows.X, list(sample.schema.names)


def test_the_sparse_matrix_is_formulaics(data, both_ways):
    right = "a + C(g, contr.treatment(7)) + C(h):colour + poly(b, 2):C(g) + C(colour, contr.sum)"
    (dense, _), (X, names) = both_ways(lambda: matrix_of(f"y ~ {right}", data))
    assert sparse.issparse(X)
    assert not sparse.issparse(dense)
    np.testing.assert_allclose(X.toarray(), model_matrix(right, data)[names], atol=1e-12)


def test_the_form_follows_the_structure():
    rows = np.arange(40_000)
    data = pd.DataFrame({"y": np.sin(rows), "few": rows % 5, "many": rows % 500, "x": rows % 7})
    assert sparse.issparse(matrix_of("y ~ x + C(many)", data)[0])
    assert not sparse.issparse(matrix_of("y ~ x + C(few)", data)[0])
    assert not sparse.issparse(matrix_of("y ~ x + C(many)", data[:2000])[0])


@every_command
@pytest.mark.parametrize(
    "options", [{}, {"fe": "unit", "weights": "w"}, {"partial": "C(g)"}], ids=str
)
def test_every_command_gives_the_same_numbers(command, options, data, both_ways):
    dense, found = both_ways(lambda: run(command, data, terms=FACTORS, **options))
    assert_same(found, dense, 1e-7)
    if isinstance(chosen(dense), ll.Fit):
        np.testing.assert_allclose(chosen(found).predict(data), chosen(dense).predict(data))


@pytest.mark.parametrize(
    ("term", "options"),
    [
        ("year + I(year**2) + I(year**3)", {"partial": "year + I(year**2)"}),
        ("I(a + 1e-6 * y)", {"partial": "a"}),
        ("I(1e7 * unit + y)", {"fe": "unit"}),
        ("I(1e9 + y)", {"noconstant": True}),
    ],
)
def test_a_nearly_explained_column_keeps_its_digits(term, options, data, both_ways):
    formula = " + ".join(["y ~ a", *FACTORS, term])
    assert_same(*both_ways(lambda: ll.lasso2(formula, data, lam=1, **options)))


@formula_commands
def test_sparse_columns_stay_sparse_beside_others(command, data):
    dummies = pd.get_dummies(data.g, prefix="g", drop_first=True, sparse=True, dtype=float)
    table = data[["y", "a", "f", "colour"]].join(dummies)
    dense = table.astype(dict.fromkeys(dummies, float))
    assert sparse.issparse(matrix_of("y ~ .", table)[0])
    found, expected = (call(command, "y ~ .", each) for each in (table, dense))
    assert_same(found, expected, 1e-7)
    if command != "supscore":
        np.testing.assert_allclose(chosen(found).predict(table), chosen(expected).predict(dense))
