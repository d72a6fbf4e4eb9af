"""Where cross-products run out of digits there is a warning; exact dependence needs none."""

import numpy as np
import pandas as pd
import pytest
from support.commands import recorded_warnings

import lassolit as ll

POWERS = ["t", "I(t ** 2)", "I(t ** 3)"]


def cubic(first_year):
    t = np.repeat(np.arange(first_year, first_year + 6.0), 50)
    u = t - t.mean()
    return pd.DataFrame({"t": t, "y": u**3 - 4 * u + np.random.default_rng(0).normal(size=300)})


def test_uncentred_powers_of_a_year_give_warnings():
    with recorded_warnings() as messages:
        fit = ll.lasso2("y ~ " + " + ".join(POWERS), cubic(2015), lam=1, notpen=POWERS)
    assert not fit.converged
    assert len(messages) == 2
    assert all("powers" in message for message in messages)


def test_the_advice_to_centre_gives_least_squares():
    data = cubic(-3)
    with recorded_warnings() as messages:
        fit = ll.lasso2("y ~ " + " + ".join(POWERS), data, lam=1, notpen=POWERS)
    assert messages == []
    np.testing.assert_allclose(fit.coef_ols, np.polyfit(data["t"], data["y"], 3)[2::-1])


@pytest.mark.parametrize("command", [ll.lasso2, ll.cvlasso, ll.rlasso])
@pytest.mark.parametrize("mean", [1e6, 1e9])
def test_huge_means_without_a_constant_are_named(command, mean):
    X = np.random.default_rng(0).normal(size=(200, 3))
    with recorded_warnings() as messages:
        command(X + np.array([mean, 0, mean]), X @ [1, -2, 1], noconstant=True)
    assert any("x0, x2" in message and "constant" in message for message in messages)


def test_rounding_does_not_excuse_a_violation_that_shows_in_the_objective():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20, 60)), rng.normal(size=20)
    with recorded_warnings() as messages:
        fit = ll.lasso2(X, y, lam=1e-14, tolzero=0)
    assert fit.kkt_violation > 1e-3
    assert not fit.converged
    assert any("converge" in message for message in messages)


def test_a_negligible_penalty_is_least_squares_without_a_warning():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(60, 20)), rng.normal(size=60)
    with recorded_warnings() as messages:
        fit = ll.lasso2(X, y, lam=1e-14, tolzero=0)
    assert messages == []
    np.testing.assert_allclose(fit.coef, np.linalg.lstsq(X - X.mean(axis=0), y, rcond=None)[0])


def test_a_full_set_of_dummies_is_refitted_without_a_warning():
    rng = np.random.default_rng(0)
    dummies = np.eye(4)[np.arange(100) % 4]
    y = dummies @ [1, 2, 3, 4] + rng.normal(size=100)
    with recorded_warnings() as messages:
        fit = ll.lasso2(dummies, y, lam=1, alpha=0)
    assert messages == []
    np.testing.assert_allclose(fit.predict(dummies[:4], ols=True), y.reshape(-1, 4).mean(axis=0))


@pytest.mark.parametrize("column", ["chas", "dis", "rad", "lstat"])
@pytest.mark.parametrize("lam", [1000, 500, 200])
@pytest.mark.parametrize("factor", [1, -3])
def test_the_first_of_two_duplicates_takes_the_coefficient(column, lam, factor):
    housing = ll.datasets.housing()
    fit = ll.lasso2("medv ~ .", housing.assign(copy=factor * housing[column]), lam=lam)
    np.testing.assert_allclose(fit.coef, [*ll.lasso2("medv ~ .", housing, lam=lam).coef, 0])
