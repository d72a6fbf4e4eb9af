"""A formula that `load` accepts does a bounded amount of work for each row."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.commands import clean_frame, refused

import lassolit as ll
from lassolit.sample.formulas.expressions import evaluate
from lassolit.sample.formulas.parsing import Expression
from lassolit.sample.formulas.safety import is_safe
from lassolit.sample.tables.frames import Table


def forged(fit, code, state=None):
    """The fit of one computed term, with other code or another state in that term."""
    encoder = fit._schema.encoder
    factor = Expression(code)
    encoder = replace(
        encoder,
        terms=[(factor,)],
        states={factor: state or {}},
        subterms={0: [((factor, False),)]},
        spans={(factor,): list(range(len(encoder.names)))},
    )
    return replace(fit, _schema=replace(fit._schema, encoder=encoder))


@pytest.fixture(scope="module")
def data():
    return clean_frame()


@pytest.fixture(scope="module")
def fit(data):
    return ll.lasso2("y ~ I(a + 0)", data, lam=1)


@pytest.mark.parametrize(
    "code",
    [
        "L(L(a, 1, 300), 1, 300)",
        "L(a, 1, 99999)",
        "D(D(D(a, 1, 100), 100), 100)",
        "C(F(a, 1, 50000))",
        "bs(a, df=100, degree=90)",
        "cr(a, df=5000)",
        "scale(scale(scale(poly(a, 900, raw=True))))",
        f"np.where(a > 0, '{'long' * 1000}', '')",
    ],
    ids=lambda code: code[:30],
)
def test_more_work_than_the_model_can_need_is_not_loaded(code, fit, tmp_path):
    forged(fit, code).save(tmp_path / "fit")
    assert is_safe(Expression(code))
    with refused("work", "trusted=True"):
        ll.load(tmp_path / "fit")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("np.round(a, -2000000000)", "digits"),
        ("np.round(a, -2 * 10**9)", "digits"),
        ("np.power(np.where(a > 0, 9, None), 9**9)", None),
        ("np.left_shift(np.where(1, 9, None), 9**12)", "left_shift"),
        ("I(np.where(1, 'text', None) * 9**12)", "text"),
        ("L(a, 1, 3)", "more columns"),
    ],
)
def test_code_that_would_run_on_ends_at_once(code, cause, fit, data, tmp_path):
    forged(fit, code).save(tmp_path / "fit")
    loaded = ll.load(tmp_path / "fit")
    if cause is None:
        assert loaded.predict(data).isna().all()  # the power is infinite
    else:
        with refused(cause):
            loaded.predict(data)


def test_a_state_with_more_knots_than_its_term_is_refused(data, tmp_path):
    fit = ll.lasso2("y ~ cr(a, df=3)", data, lam=1)
    (state,) = (state for state in fit._schema.encoder.states.values() if state)
    state = {0: state[0] | {"knots": np.linspace(-9, 9, 500).tolist()}}
    forged(fit, "cr(a, df=3)", state).save(tmp_path / "fit")
    with refused("does not match"):
        ll.load(tmp_path / "fit").predict(data)


@pytest.mark.parametrize(
    "code",
    [
        "np.where(poly(x, 1, raw=True) > 0, x, 0)",
        "np.maximum(poly(x, 1, raw=True), np.where(x > 0, 0, 0))",
        "I(np.where(poly(x, 1, raw=True) > 0, 1, 0) * np.where(x > 0, x, 0))",
        "I(x * (np.where(poly(x, 1, raw=True) > 0, 1, 0) > np.where(x > 0, 0, 0)))",
    ],
)
def test_a_column_meets_a_table_of_columns_row_by_row(code):
    table = Table(pd.DataFrame({"x": [-1.0, 2, 3]}))
    assert evaluate(Expression(code), table, None, {}).values.tolist() == [[0], [2], [3]]


@pytest.mark.parametrize("code", ["I(np.modf(a) * 10**9)", "I(a < b < c)", "I(a in b)"])
def test_what_is_no_column_is_outside_the_grammar(code):
    assert not is_safe(Expression(code))


def test_a_model_of_many_lags_and_splines_loads(tmp_path):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 2)), columns=["y", "x"])
    terms = "L(D(x), 1, 20) + bs(x, df=200, degree=10) + poly(x, 9)"
    fit = ll.lasso2(f"y ~ {terms} + cr(x, knots=[-1, 0, 1], constraints='center')", rows, lam=100)
    fit.save(tmp_path / "fit")
    np.testing.assert_allclose(ll.load(tmp_path / "fit").predict(rows), fit.predict(rows))
