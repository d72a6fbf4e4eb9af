"""Small seeded frames, and one way to run every command and compare what it gives."""

import inspect
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import lassolit as ll

FORMULA_COMMANDS = ["lasso2", "cvlasso", "rlasso", "supscore"]
COMMANDS = [*FORMULA_COMMANDS, "pdslasso", "ivlasso"]
PREDICTING = ["lasso2", "cvlasso", "rlasso"]
NOISE = [f"noise{j}" for j in range(20)]
PREDICTORS = ["a", "b", "c", "d", "e", "f"]

every_command = pytest.mark.parametrize("command", COMMANDS)
formula_commands = pytest.mark.parametrize("command", FORMULA_COMMANDS)
predicting_commands = pytest.mark.parametrize("command", PREDICTING)


def taking(*options):
    """Each command, paired with each of these options that it has."""
    return [
        (c, o)
        for c in COMMANDS
        for o in options
        if o in inspect.signature(getattr(ll, c)).parameters
    ]


def clean_frame(units=12, periods=10, seed=0):
    """A balanced panel in which y depends on a, d, the colour and the unit, and a on b, c and d."""
    rng, n = np.random.default_rng(seed), units * periods
    data = pd.DataFrame(rng.normal(size=(n, 6)), columns=PREDICTORS)
    data["a"] += data["b"] - data["c"] + 0.7 * data["d"]
    data["unit"], data["t"] = (
        np.repeat(np.arange(units), periods),
        np.tile(np.arange(1, periods + 1), units),
    )
    data["fold"] = rng.permutation(n) % 4 + 1
    data["w"] = rng.uniform(0.5, 2, n)
    data["colour"] = np.array(["blue", "green", "red"], dtype=object)[rng.permutation(n) % 3]
    effects = 0.5 * rng.normal(size=units)[data["unit"]] + 2 * (data["colour"] == "red")
    data["y"] = 1 + data["a"] - 2 * data["d"] + effects + rng.normal(size=n)
    return data


def clean_arrays(n=60, p=8, seed=0):
    """X and y, which depends on the first two columns."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) * (rng.uniform(size=(n, p)) < 0.5)
    return X, 1 + 3 * X[:, 0] - 2 * X[:, 1] + 0.5 * rng.normal(size=n)


def call(command, first, second, **options):
    """A command that takes (formula, data) or (X, y), seeded, and on a short grid."""
    if command in ("lasso2", "cvlasso") and "lam" not in options:
        options = {"lcount": 20, "lminratio": 1e-3} | options
    if command == "supscore" or (
        command == "cvlasso" and not {"foldvar", "rolling", "splits"} & set(options)
    ):
        options = {"seed": 1} | options
    return getattr(ll, command)(first, second, **options)


def run(command, data, x=PREDICTORS, y="y", terms=(), **options):
    """Any command, on the columns `x` and further formula `terms`.

    The first of `x` is the regressor of interest in pdslasso and ivlasso, and the next two are its
    instruments.
    """

    def right_side(names):
        return " + ".join([*(f"`{name}`" for name in names), *terms])

    if command in FORMULA_COMMANDS:
        return call(command, f"`{y}` ~ {right_side(x)}", data, **options)
    names = list(x[1:] if command == "pdslasso" else x[3:])
    controls = right_side(names) if terms else names
    if command == "pdslasso":
        return ll.pdslasso(data, y=y, d=x[0], controls=controls, **options)
    return ll.ivlasso(data, y=y, endog=x[0], instruments=list(x[1:3]), controls=controls, **options)


def chosen(result):
    """The single fit that a result leads to."""
    return result.select() if isinstance(result, ll.Path | ll.CrossValidation) else result


def numbers(result):
    """What a result reports, as arrays by name."""
    if isinstance(result, ll.Path):
        found = {"coefs": result.coefs, "intercept": result.intercepts, "table": result.table}
    elif isinstance(result, ll.CrossValidation):
        found = {
            "curve": result.table,
            "choices": [result.lopt, result.lse],
            **numbers(result.select()),
        }
    elif isinstance(result, ll.Fit):
        found = {
            "coef": [result.coef, result.coef_ols],
            "intercept": [result.intercept, result.intercept_ols],
            "loadings": result.loadings,
            "fit": [result.lam, result.r2, result.rmse],
        }
    elif isinstance(result, ll.SupScore):
        found = {"test": [result.statistic, result.critical_value]}
    else:
        counts = [len(result.selected_controls), len(result.selected_instruments)]
        found = {"estimates": result.estimates[["coef", "se"]], "selected": counts}
    return {
        name: np.array(value, dtype=float)
        for name, value in (found | {"n_obs": result.n_obs}).items()
    }


def assert_same(actual, expected, tolerance=1e-8, without=()):
    """Two results report the same numbers, apart from those named in `without`."""
    actual, expected = numbers(actual), numbers(expected)
    assert actual.keys() == expected.keys()
    for name in sorted(actual.keys() - set(without)):
        np.testing.assert_allclose(
            actual[name], expected[name], rtol=tolerance, atol=tolerance / 100, err_msg=name
        )


def least_squares(X, y, weights=None):
    """The intercept and slopes of OLS."""
    root = np.sqrt(np.ones(len(y)) if weights is None else np.asarray(weights))
    design = np.column_stack([np.ones(len(y)), np.asarray(X, dtype=float)])
    solution = np.linalg.lstsq(design * root[:, None], np.asarray(y) * root, rcond=None)[0]
    return solution[0], solution[1:]


@contextmanager
def refused(*patterns):
    """The block raises an InputError whose message matches every pattern."""
    with pytest.raises(ll.InputError) as caught:
        yield
    for pattern in patterns:
        caught.match(pattern)


@contextmanager
def recorded_warnings():
    """The messages of the block's warnings, which must all be lassolit's own."""
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    assert [
        str(each.message) for each in caught if each.category.__base__ is not ll.LassolitWarning
    ] == []
    messages += [str(each.message) for each in caught]
