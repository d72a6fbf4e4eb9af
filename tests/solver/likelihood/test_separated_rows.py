"""The rows that are predicted perfectly, and the infinite coefficients, by linear programming."""

import tracemalloc

import numpy as np
import pytest
from references import likelihood as plain
from scipy import optimize, sparse, special

from lassolit.problems.rows import Rows
from lassolit.solver.families import FAMILIES, LOGIT
from lassolit.solver.likelihood.separation import find_separation, separating_columns

layouts = pytest.mark.parametrize("layout", [np.asarray, sparse.csc_array])


def drawn(family, seed, layout):
    """A small sample with ties, a factor's dummies and up to three fixed effects."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(15, 120))
    numbers = rng.integers(-1, 2, size=(n, 3)) * 1.0 if seed % 2 else rng.normal(size=(n, 3))
    n_levels = 25 if seed % 5 == 0 else 4
    X = np.c_[numbers, np.eye(n_levels)[rng.integers(0, n_levels, n), 1:]]
    shift = 0 if family == "logit" else rng.uniform(0, 2)
    y = 1.0 * (X[:, 0] + X[:, 1] + rng.uniform(0.3, 2) * rng.normal(size=n) > shift)
    y[:2] = 0, 1
    sizes = (3, 5, 8)[: seed % 4]
    groups = tuple(rng.integers(0, size, n, dtype=np.intp) for size in sizes)
    return Rows(layout(X), y, None, groups, sizes, constant=bool(sizes) or seed % 3 > 0)


def can_move(family, y, design, column):
    """Whether some separating direction changes this column's coefficient."""
    may_gain = np.ones(len(y), dtype=bool) if family == "logit" else y == 0
    losses = (design * np.where(y > 0, -1, 1)[:, None])[may_gain]
    constraints = {
        "A_ub": losses,
        "b_ub": np.zeros(len(losses)),
        "A_eq": design[~may_gain],
        "b_eq": np.zeros(np.count_nonzero(~may_gain)),
    }
    aim = np.eye(design.shape[1])[column]
    found = (optimize.linprog(sign * aim, **constraints, bounds=(-1, 1)) for sign in (1, -1))
    return any(each.fun < -1e-7 for each in found)


def check_against_linear_programming(family, rows):
    columns = np.arange(rows.X.shape[1], dtype=np.intp)
    found = find_separation(rows, FAMILIES[family], controls=columns[1:], of_interest=columns[:1])
    design = np.c_[plain.dense(rows.X), plain.nuisance_columns(rows)]
    np.testing.assert_array_equal(found.rows, plain.separated_rows(family, rows.y, design))
    if np.linalg.matrix_rank(design[:, 1:]) < np.linalg.matrix_rank(design):
        assert len(found.infinite) == can_move(family, rows.y, design, column=0)
    return found


@layouts
@pytest.mark.parametrize("family", ["logit", "poisson"])
def test_the_rows_and_infinite_coefficients_are_those_of_linear_programming(family, layout):
    found = [
        check_against_linear_programming(family, drawn(family, seed, layout)) for seed in range(24)
    ]
    assert sum(not each.rows.any() for each in found) >= 2
    assert sum(each.rows.any() and not len(each.infinite) for each in found) >= 2
    assert sum(len(each.infinite) for each in found) >= 2


@layouts
def test_the_units_and_origins_of_the_columns_do_not_matter(layout):
    for seed in (1, 5, 7, 11):
        rows = drawn("logit", seed, np.asarray)
        columns = np.arange(rows.X.shape[1], dtype=np.intp)
        X = rows.X.copy()
        X[:, :3] = X[:, :3] * [2.0**-30, 1, 2.0**30] + [0, 1e9, 0]
        moved = Rows(layout(X), rows.y, None, rows.groups, rows.n_groups)
        np.testing.assert_array_equal(
            find_separation(moved, LOGIT, controls=columns).rows,
            find_separation(rows, LOGIT, controls=columns).rows,
        )


@pytest.mark.parametrize("outlier", [1e3, 1e6, 1e9])
def test_an_outlier_is_not_separated(outlier):
    rng = np.random.default_rng(0)
    x = np.append(rng.normal(size=100), outlier)
    y = 1.0 * (rng.random(101) < special.expit(x))
    assert not find_separation(Rows(x[:, None], y), LOGIT, controls=np.arange(1)).rows.any()


@pytest.mark.parametrize(("overlap", "count"), [(1e-3, 0), (1e-7, 0), (0, 20), (-1e-5, 22)])
def test_a_tiny_overlap_is_told_from_a_tie_and_from_a_tiny_gap(overlap, count):
    x = np.r_[np.linspace(-1, -0.1, 10), overlap, 0, np.linspace(0.1, 1, 10)]
    rows = Rows(x[:, None], np.repeat([0.0, 1.0], 11))
    assert find_separation(rows, LOGIT, controls=np.arange(1)).rows.sum() == count


def test_a_search_among_some_rows_says_which_others_can_still_be_predicted():
    level = np.tile(np.arange(3), 8)
    among = np.arange(24) < 18
    y = np.where(among & (level == 0), 0.0, np.arange(24) % 2)
    rows = Rows(np.eye(3)[level, 1:], y)
    found = find_separation(rows, LOGIT, controls=np.arange(2), among=among)
    np.testing.assert_array_equal(found.rows, among & (level == 0))
    np.testing.assert_array_equal(found.predictable, level > 0)


def test_a_large_factor_is_never_made_dense():
    rng = np.random.default_rng(0)
    n, count = 30_000, 3000
    level = np.arange(n) % count
    y = 1.0 * (rng.random(n) < 0.2)
    rows = Rows(sparse.csc_array((np.ones(n), (np.arange(n), level)))[:, 1:], y)
    columns = np.arange(count - 1, dtype=np.intp)
    tracemalloc.start()
    found = find_separation(rows, LOGIT, controls=columns)
    coef, _ = separating_columns(rows, LOGIT, columns)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    has_no_event = np.bincount(level, y) == 0
    np.testing.assert_array_equal(found.rows, has_no_event[level])
    np.testing.assert_array_equal(coef == -np.inf, has_no_event[1:])
    assert peak < 8 * n * 40
