"""Problems and sources are rebuilt from their stored fields, and refuse fields that are damaged."""

import numpy as np
import pytest
from scipy import sparse

from lassolit import state
from lassolit.problems.rows import Roles, Rows, Splits
from lassolit.problems.sources import open_source

KINDS = {
    "moments": (4, 1, np.asarray),
    "loose cells": (390, 0, np.asarray),
    "two effects": (4, 2, np.asarray),
    "wide": (450, 1, np.asarray),
    "sparse": (4, 1, sparse.csc_array),
}


def opened(kind):
    p, n_effects, layout = KINDS[kind]
    rng = np.random.default_rng(0)
    groups = tuple(rng.integers(0, 3, 60, dtype=np.intp) for _ in range(n_effects))
    X = layout(rng.normal(size=(60, p)))
    rows = Rows(X, rng.normal(size=60), rng.uniform(1, 2, 60), groups, (3,) * n_effects)
    roles = Roles.of(p, partial=np.array([1], dtype=np.intp))
    splits = Splits.of_folds(np.arange(60, dtype=np.intp) % 4, 4)
    return open_source(rows, roles.partial, splits), roles


def through_state(value, change=lambda array: array):
    """The value, rebuilt from its stored fields, with `change` applied to every array."""
    if isinstance(value, state.Private):
        return through_state(value.value, change)
    if type(value) in state.TAGS:
        return state.rebuilt(state.TAGS[type(value)], through_state(state.fields_of(value), change))
    if isinstance(value, dict):
        return {key: through_state(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(through_state(item, change) for item in value)
    if isinstance(value, np.ndarray) or sparse.issparse(value):
        return change(value.copy())
    assert value is None or isinstance(value, int | np.integer)
    return value


def answers(problem):
    support = np.array([0, 2], dtype=np.intp)
    unpenalised = problem.unpenalised_coefficients(support, np.array([[0.5, -1.0]]))
    return np.r_[problem.gram(support, support).ravel(), problem.xy, unpenalised.slopes.ravel()]


@pytest.mark.parametrize("kind", KINDS)
def test_a_rebuilt_source_or_problem_gives_the_same_answers(kind):
    source, roles = opened(kind)
    again = through_state(source)
    np.testing.assert_allclose(answers(again.problem(roles)), answers(source.problem(roles)))
    of_fold = source.split_problem(roles, 1)
    np.testing.assert_allclose(answers(again.split_problem(roles, 1)), answers(of_fold))
    np.testing.assert_allclose(answers(through_state(of_fold)), answers(of_fold))


def spoilt(array):
    if sparse.issparse(array):
        array.indices[0] = array.shape[0]
        return array
    if array.dtype == bool or not array.size:
        return array[None]
    array.flat[0] = -1 if array.dtype.kind == "i" else np.nan
    return array


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("damage", [spoilt, lambda array: array.astype(np.float32)])
def test_damage_to_any_one_array_is_refused(kind, damage):
    source, roles = opened(kind)
    for record in (source, source.split_problem(roles, 0)):
        arrays = []
        through_state(record, lambda array, arrays=arrays: arrays.append(array) or array)
        assert len(arrays) > 4
        for target in range(len(arrays)):
            counter = iter(range(len(arrays)))

            def change(array, counter=counter, target=target):
                return damage(array) if next(counter) == target else array

            with pytest.raises(ValueError, match="invalid"):
                through_state(record, change)
