"""Every family is consistent in itself, and no other code decides what a family does."""

import re
from pathlib import Path

import numpy as np
import pytest
from support.commands import refused

import lassolit as ll
from lassolit.arrays import NO_POSITIONS
from lassolit.problems.rows import Rows
from lassolit.solver.families import FAMILIES, Poisson, family_named
from lassolit.solver.likelihood.maximum import null_fit
from lassolit.solver.likelihood.path import solve_path
from lassolit.solver.likelihood.problem import LikelihoodProblem
from lassolit.solver.objective import Penalty

every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
ETA = np.linspace(-3, 3, 12)
STEP = 1e-5


def outcomes(family):
    admitted = [y for y in (0.0, 1.0, 0.3, 4.0) if family.admits(np.array([y]))]
    return np.resize(admitted, len(ETA))


def slope(function):
    return (function(ETA + STEP) - function(ETA - STEP)) / (2 * STEP)


@every_family
def test_the_residual_and_the_variance_are_derivatives_of_the_deviance(family):
    y = outcomes(family)
    half_deviance = slope(lambda eta: family.deviances(y, eta) / 2)
    np.testing.assert_allclose(family.residuals(y, ETA), -half_deviance, atol=1e-7)
    np.testing.assert_allclose(family.residuals(y, ETA), y - family.mean(ETA))
    np.testing.assert_allclose(family.variance(ETA), slope(family.mean), atol=1e-7)


@every_family
def test_the_separation_signs_are_the_directions_in_which_the_deviance_vanishes(family):
    y = outcomes(family)
    for sign in (-1, 1):
        vanishes = family.deviances(y, np.full(len(y), 50.0 * sign)) < 1e-15
        np.testing.assert_array_equal(family.separation_signs(y) == sign, vanishes)


@every_family
def test_the_starting_intercept_fits_the_weighted_mean(family):
    y = outcomes(family)
    weights = np.linspace(1, 2, len(y))
    offset = ETA if family.has_exact_start else np.zeros(len(y))
    eta = offset + family.starting_intercept(y, weights, offset)
    assert weights @ family.residuals(y, eta) == pytest.approx(0, abs=1e-12)


def test_an_unknown_name_is_refused():
    with refused("no family 'gamma'", "'poisson'"):
        family_named("gamma")


def test_a_family_that_the_kernels_do_not_know_is_not_solved_with_another_loss():
    unknown = type("Unknown", (Poisson,), {"name": "gamma"})()
    problem = LikelihoodProblem.of(Rows(ETA[:, None], np.exp(ETA)), unknown)
    penalty = Penalty(l1=np.ones(1), l2=np.zeros(1))
    with pytest.raises(NotImplementedError, match="gamma"):
        solve_path(problem, penalty, np.ones(1), null_fit(problem, NO_POSITIONS))


def test_no_module_asks_which_family_it_has():
    asks = re.compile(
        r"(?<!for )family(\.name|_name)? (==|!=|is|is not|in|not in) \(?[\"A-Z]"
        r"|isinstance\([\w.]+, (Gaussian|Logit|Poisson)\b"
    )
    assert asks.search('family.name == "logit"') and asks.search("family is not LOGIT")
    modules = Path(ll.__file__).parent.rglob("*.py")
    texts = {path.name: path.read_text(encoding="utf-8") for path in modules}
    assert [(name, found[0]) for name, text in texts.items() if (found := asks.search(text))] == []
