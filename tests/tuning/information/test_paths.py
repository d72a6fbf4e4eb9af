"""The grid, the early end, the criteria, the knots, and fits taken from a path."""

import numpy as np
import pandas as pd
import pytest
from references.lasso2 import Lasso2
from support.mixes import (
    assert_close,
    assert_fit_matches,
    formula,
    ignore_advice,
    lasso2_mix,
    maybe,
    panel_data,
    pick,
    without,
)

import lassolit as ll

pytestmark = ignore_advice


def mixed_path(seed, *left_out):
    rng = np.random.default_rng(1000 + seed)
    rows, names = panel_data(seed, p=pick(rng, 8, 14))
    options = (
        without(lasso2_mix(rng, names), *left_out)
        | {"lcount": 12}
        | maybe(rng, 0.5, lminratio=0.01)
    )
    options |= pick(rng, {}, {}, {"nodevcrit": True}, {"fdev": 0.01}, {"devmax": 0.6})
    options |= maybe(rng, 0.2, ebicxi=0.7) | maybe(rng, 0.15, lmax=40)
    model = Lasso2(rows, names, **options)
    return ll.lasso2(formula(names), rows, **options), model, model.path(model.grid())


@pytest.mark.parametrize("seed", range(80))
def test_rows_of_a_path(seed):
    path, model, fits = mixed_path(seed)
    assert path.converged
    assert_close(path.lambdas, [fit.lam for fit in fits])
    assert_close(path.ebicxi, model.xi())
    assert list(path.table.index) == list(path.coefs.index) == list(range(1, len(fits) + 1))
    coefs, intercepts = zip(*(model.reported(model.shown(fit)) for fit in fits), strict=True)
    assert_close(path.coefs, pd.DataFrame(coefs))
    assert_close(path.intercepts, intercepts)
    expected = pd.DataFrame(map(model.table_row, fits))
    for column in expected:
        assert_close(path.table[column], expected[column].to_numpy())


@pytest.mark.parametrize("seed", range(80, 100))
def test_knots_are_the_rows_where_the_selection_changes(seed):
    path, model, fits = mixed_path(seed)
    sets = [
        set(),
        *({name for name, b in zip(model.model, fit.b, strict=True) if b} for fit in fits),
    ]
    changes = {
        k: (sets[k] - sets[k - 1], sets[k - 1] - sets[k])
        for k in range(1, len(sets))
        if sets[k] != sets[k - 1]
    }
    assert {k: (set(row.added), set(row.removed)) for k, row in path.knots.iterrows()} == changes


@pytest.mark.parametrize("seed", range(100, 120))
def test_select_takes_the_first_row_with_the_smallest_criterion(seed):
    path, model, fits = mixed_path(seed)
    table = pd.DataFrame(map(model.table_row, fits))
    for criterion in ("aic", "aicc", "bic", "ebic"):
        assert_fit_matches(
            path.select(criterion), model, table.lam[table[criterion].round(9).idxmin()]
        )


@pytest.mark.parametrize("seed", range(120, 140))
def test_at_gives_a_row_a_refit_or_an_interpolation(seed):
    path, model, fits = mixed_path(seed)
    above, below = fits[-2:]
    assert_fit_matches(path.at(id=len(fits)), model, below.lam)
    lam = 0.3 * above.lam + 0.7 * below.lam
    assert_fit_matches(path.at(lam=lam), model, lam)
    assert_fit_matches(path.at(lam=below.lam / 2), model, below.lam / 2)
    coef, intercept = model.reported(0.3 * model.shown(above) + 0.7 * model.shown(below))
    between, ols = path.at(lam=lam, approx=True), model.options.get("ols")
    assert_close(between.coef_ols if ols else between.coef, coef)
    assert_close(between.intercept_ols if ols else between.intercept, intercept)


def test_default_grid_starts_where_selection_does():
    rows, names = panel_data(0)
    path = ll.lasso2(formula(names), rows, nodevcrit=True)
    top = path.lambdas[0]
    assert_close(path.lambdas, np.geomspace(top, top * 1e-4, 100))
    assert not ll.lasso2(formula(names), rows, lam=top * (1 + 1e-6), tolzero=0).selected
    assert len(ll.lasso2(formula(names), rows, lam=top * (1 - 1e-6), tolzero=0).selected) == 1


def test_own_lambdas_are_sorted_and_may_end_early():
    rows, names = panel_data(1)
    model, lambdas = Lasso2(rows, names), [1e-4, 30, 1e-3, 5, 1e-5, 1e-6]
    fits = model.path(sorted(lambdas, reverse=True))
    path = ll.lasso2(formula(names), rows, lam=lambdas)
    assert len(fits) < len(lambdas)
    assert list(path.lambdas) == [fit.lam for fit in fits]
    assert "nodevcrit" in str(path)


def test_a_path_does_not_end_before_anything_is_selected():
    rows, names = panel_data(2)
    options = {"notpen": ["x0", "x1"], "lmax": 1e6, "lminratio": 1e-7, "lcount": 30}
    model = Lasso2(rows, names, **options)
    path = ll.lasso2(formula(names), rows, **options)
    assert len(path.lambdas) == len(model.path(model.grid())) > 10


def test_a_wide_path_ends_at_devmax():
    rows, names = panel_data(3, units=3, p=60)
    r2 = ll.lasso2(formula(names), rows, tolzero=0).table.r2
    assert r2.iloc[-2] < 0.999 <= r2.iloc[-1]


def test_ebic_is_bic_with_one_predictor():
    rows, _ = panel_data(4)
    path = ll.lasso2("y ~ x0", rows)
    assert path.ebicxi == 0
    assert_close(path.table.ebic, path.table.bic)


def test_aicc_is_missing_for_a_saturated_fit_and_never_wins():
    rows, names = panel_data(5, units=2, p=50)
    path = ll.lasso2(formula(names), rows, nodevcrit=True, tolzero=0)
    saturated = path.table.df == len(rows)
    assert saturated.any()
    assert path.table.aicc.isna().equals(saturated.rename("aicc"))
    assert path.select("aicc").lam == path.table.lam[path.table.aicc.idxmin()]
