"""What holds for any data: optimality, invariance, and a result or an InputError."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support.commands import (
    assert_same,
    call,
    chosen,
    every_command,
    predicting_commands,
    recorded_warnings,
    run,
)

import lassolit as ll

quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 2**32 - 1)


@st.composite
def regressions(draw, rows=(5, 60), columns=(1, 80)):
    """Correlated columns with their own means and scales, and an outcome made of the first few."""
    rng = np.random.default_rng(draw(seeds))
    n = draw(st.integers(*rows))
    p = draw(st.integers(*columns))
    X = rng.normal(size=(n, p)) + draw(st.sampled_from([0, 1, 10])) * rng.normal(size=(n, 1))
    y = X[:, :3].sum(axis=1) + rng.normal(size=n)
    return (X + rng.normal(size=p)) * 10 ** rng.uniform(-2, 2, p), y


@settings(quick, max_examples=150)
@given(
    regressions(),
    st.floats(0.01, 1.2),
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from([np.array, sparse.csc_array]),
    seeds,
)
def test_the_kkt_conditions_hold(regression, fraction, alpha, kind, seed):
    X, y = regression
    weights = np.random.default_rng(seed).uniform(0.1, 1, len(y))
    weights /= weights.mean()
    centred = X - np.average(X, axis=0, weights=weights)
    scales = np.sqrt(np.average(centred**2, axis=0, weights=weights))
    lam = fraction * 2 * np.max(np.abs((weights * y) @ centred) / scales)
    fit = ll.lasso2(kind(X), y, lam=lam, alpha=alpha, weights=weights, tolzero=0)
    standardised = fit.coef.to_numpy() * scales
    pull = 2 * (weights * (y - fit.predict(X))) @ X / scales / lam - (1 - alpha) * standardised
    assert fit.converged
    assert np.abs(pull).max() <= alpha + 1e-7
    np.testing.assert_allclose(
        pull[standardised != 0], alpha * np.sign(standardised[standardised != 0]), atol=1e-7
    )


@quick
@given(regressions(rows=(30, 60), columns=(1, 25)), st.floats(0.01, 1.2))
def test_the_square_root_kkt_conditions_hold(regression, fraction):
    X, y = regression
    fit = ll.lasso2(X, y, lam=fraction * len(y), sqrt=True, tolzero=0)
    residuals = y - fit.predict(X)
    coef = fit.coef.to_numpy()
    pull = residuals @ X / X.std(axis=0) / residuals.std() / fit.lam
    assert np.abs(pull).max() <= 1 + 1e-7
    np.testing.assert_allclose(pull[coef != 0], np.sign(coef[coef != 0]), atol=1e-7)


@every_command
@settings(quick, max_examples=15)
@given(regressions(rows=(40, 60), columns=(5, 70)), seeds)
def test_row_order_changes_nothing(command, regression, seed):
    X, y = regression
    data = pd.DataFrame(X).add_prefix("x").assign(y=y, fold=np.arange(len(y)) % 3)
    options = {"x": list(data)[:-2]} | ({"foldvar": "fold"} if command == "cvlasso" else {})
    assert_same(
        run(command, data.sample(frac=1, random_state=seed), **options),
        run(command, data, **options),
        1e-6,
    )


@predicting_commands
@settings(quick, max_examples=20)
@given(regressions(rows=(20, 60)), seeds)
def test_column_order_and_rescaling_change_nothing(command, regression, seed):
    X, y = regression
    rng = np.random.default_rng(seed)
    order = rng.permutation(X.shape[1])
    scales = rng.choice([-1, 1], X.shape[1]) * 10 ** rng.uniform(-8, 8, X.shape[1])
    fit = chosen(call(command, X[:, order] * scales, y))
    expected = chosen(call(command, X, y))
    np.testing.assert_allclose(fit.coef * scales, expected.coef.to_numpy()[order], rtol=1e-6)
    assert fit.intercept == pytest.approx(expected.intercept, rel=1e-6)


@pytest.mark.parametrize("command", ["lasso2", "cvlasso"])
@settings(quick, max_examples=20)
@given(regressions(rows=(20, 60)), st.integers(-30, 30))
def test_rescaling_the_outcome_rescales_the_coefficients(command, regression, power):
    X, y = regression
    fit = chosen(call(command, X, y * 10.0**power))
    expected = chosen(call(command, X, y))
    np.testing.assert_allclose(fit.coef / 10.0**power, expected.coef, rtol=1e-6)


CELLS = [
    st.floats(-10, 10),
    st.integers(0, 3),
    st.integers(0, 3) | st.none(),
    st.booleans(),
    st.floats(),
    st.sampled_from(["a", "b", " a", "", None]),
    st.none() | st.integers() | st.text(max_size=2) | st.dates(),
]
TIDY_CELLS = CELLS[:4]
OPTIONS = {"fe": "g", "weights": "g", "partial": "d", "noconstant": True, "sqrt": True, "time": "g"}


@st.composite
def frames(draw):
    """A few rows of anything; mostly of numbers, so that many frames reach the solver."""
    n = draw(st.integers(0, 12))
    kinds = st.sampled_from(draw(st.sampled_from([TIDY_CELLS, TIDY_CELLS, CELLS])))
    return pd.DataFrame(
        {name: draw(st.lists(draw(kinds), min_size=n, max_size=n)) for name in "yabcdg"}
    )


def gives_a_result(command, data, names):
    """Whether the call gave a sound result. The only other outcome allowed is an InputError."""
    options = {name: OPTIONS[name] for name in names} | (
        {"nfolds": 2} if command == "cvlasso" else {}
    )
    with recorded_warnings():
        try:
            result = run(command, data, list("abcd"), **options)
            fit = chosen(result)
        except ll.InputError:
            return False
        assert result.n_obs + sum(result.dropped.values()) == len(data)
        assert "observations" in repr(result)
        if isinstance(fit, ll.Fit):
            assert np.isfinite(fit.predict(data)).sum() >= result.n_obs
    return True


@every_command
def test_any_frame_gives_a_result_or_an_input_error(command):
    outcomes = []

    @settings(quick, max_examples=80)
    @given(frames(), st.sets(st.sampled_from(sorted(OPTIONS)), max_size=2))
    def attempt(data, names):
        outcomes.append(gives_a_result(command, data, names))

    attempt()
    assert sum(outcomes) >= 20  # or refusing every frame would pass
