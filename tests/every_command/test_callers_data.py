"""No command changes the data or the options that it is given."""

import copy

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    assert_same,
    call,
    chosen,
    clean_arrays,
    every_command,
    formula_commands,
    run,
)

import lassolit as ll


@every_command
@pytest.mark.parametrize(
    "options", [{}, {"fe": "unit"}, {"weights": "w", "partial": "e"}, {"noconstant": True}], ids=str
)
@pytest.mark.parametrize("terms", [[], ["colour", "center(w)", "L(f)"]], ids=str)
def test_the_callers_frame_is_never_changed(command, options, terms, data):
    before = copy.deepcopy(data)
    result = chosen(run(command, data, terms=terms, **options))
    if isinstance(result, ll.Fit):
        result.predict(data, "residuals")
    pd.testing.assert_frame_equal(data, before, check_exact=True)


@formula_commands
@pytest.mark.parametrize("p", [8, 150])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("option", ["weights", "fe", "noconstant"])
def test_the_callers_arrays_are_never_changed(command, p, order, option):
    X, y = clean_arrays(p=p)
    value = {"weights": np.linspace(1, 2, 60), "fe": np.arange(60) % 5, "noconstant": True}[option]
    given = np.array(X, order=order), y, value
    before = copy.deepcopy(given)
    call(command, given[0], y, **{option: value})
    np.testing.assert_equal(given, before)
    assert given[0].flags.writeable
    assert y.flags.writeable


@formula_commands
def test_an_untidy_sparse_matrix_is_read_but_never_tidied(command):
    X, y = clean_arrays()
    # Unsorted rows, each entry twice, and explicit zeros.
    halves = np.tile(X[::-1].T / 2, 2).ravel()
    untidy = sparse.csc_array(
        (halves, np.tile(np.arange(60)[::-1], 16), 120 * np.arange(9)), X.shape
    )
    before = copy.deepcopy([untidy.data, untidy.indices, untidy.indptr])
    assert_same(call(command, untidy, y), call(command, X, y))
    np.testing.assert_equal([untidy.data, untidy.indices, untidy.indptr], before)


def test_the_callers_penalties_are_never_changed(data):
    lam = np.array([1.0, 50, 5])
    loadings = np.ones(6)
    run("lasso2", data, lam=lam, ploadings=loadings, notpen="a", lglmnet=True)
    assert (lam.tolist(), loadings.tolist()) == ([1, 50, 5], [1] * 6)
