"""Each kind of cross-validation against a plain loop of single fits."""

import numpy as np
import pandas as pd
import pytest
from references.lasso2 import (
    Lasso2,
    fold_splits,
    rolling_splits,
    split_errors,
    stata_folds,
    stata_uniforms,
    summarise,
)
from sklearn.model_selection import KFold, ShuffleSplit, TimeSeriesSplit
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
GRID = {"lcount": 5, "lminratio": 0.01}


def mixed_case(seed, **shape):
    rng = np.random.default_rng(2000 + seed)
    rows, names = panel_data(seed, **shape)
    return rng, rows, names, lasso2_mix(rng, names) | GRID


def shared_grid(rows, names, options):
    return Lasso2(rows, names, **options | {"alpha": 1}).grid()


def assert_matches_loop(cv, rows, names, splits, options):
    lambdas = shared_grid(rows, names, options)
    errors = split_errors(rows, names, splits, lambdas, **options)
    mspe, se, best, within = summarise(errors)
    assert cv.n_splits == errors.shape[1]
    assert_close(cv.split_mspe, errors)
    assert_close(cv.table[["lam", "mspe", "se"]], np.column_stack([lambdas, mspe, se]))
    assert_close([cv.lopt, cv.lse], lambdas[[best, within]])
    assert_fit_matches(cv.select("lse"), Lasso2(rows, names, **options), lambdas[within])


@pytest.mark.parametrize("seed", range(40))
def test_random_folds(seed):
    rng, rows, names, options = mixed_case(seed)
    options |= maybe(rng, 0.5 * ("lglmnet" in options), stata_compat=True)
    nfolds = pick(rng, 2, 3, 5)
    cv = ll.cvlasso(formula(names), rows, nfolds=nfolds, seed=seed, **options)
    folds = stata_folds(seed, len(rows), nfolds)
    assert list(cv.folds) == list(folds)
    assert_matches_loop(cv, rows, names, fold_splits(folds), options)


def test_seeded_folds_are_statas_beyond_one_state_of_the_generator():
    assert_close(stata_uniforms(123, 3), [0.31320018, 0.55597912, 0.93828511])
    rows, names = panel_data(0, units=100)
    rows.iloc[::7, 0] = np.nan
    folds = ll.cvlasso(formula(names), rows, seed=123, **GRID).folds
    assert folds.isna().equals(rows.x0.isna())
    assert list(folds.dropna()) == list(stata_folds(123, rows.x0.count(), 10))


def test_an_unseeded_call_records_a_seed_that_repeats_it():
    rows, names = panel_data(0)
    first = ll.cvlasso(formula(names), rows, **GRID)
    assert_close(
        ll.cvlasso(formula(names), rows, seed=first.options["seed"], **GRID).table, first.table
    )


@pytest.mark.parametrize("seed", range(60, 75))
def test_given_folds_with_missing_labels(seed):
    rng, rows, names, options = mixed_case(seed)
    rows["fold"] = rng.choice(["a", "b", "c", None], len(rows), p=[0.5, 0.25, 0.2, 0.05])
    cv = ll.cvlasso(formula(names), rows, foldvar="fold", **options)
    kept = rows.dropna()
    assert_matches_loop(cv, kept, names, fold_splits(kept.fold), options)


@pytest.mark.parametrize("seed", range(75, 90))
def test_cluster_folds_keep_groups_whole(seed):
    _, rows, names, options = mixed_case(seed)
    cv = ll.cvlasso(formula(names), rows, cluster="t", nfolds=4, seed=seed, **options)
    assert cv.folds.nunique() == 4
    assert cv.folds.groupby(rows.t).nunique().max() == 1
    assert_matches_loop(cv, rows, names, fold_splits(cv.folds), options)


@pytest.mark.parametrize("seed", range(90, 110))
def test_own_splits(seed):
    rng, rows, names, options = mixed_case(seed)
    shuffled = ShuffleSplit(3, train_size=0.6, test_size=0.2, random_state=seed)
    splitter = pick(rng, KFold(3), shuffled, TimeSeriesSplit(3, test_size=10))
    pairs = list(splitter.split(rows))
    cv = ll.cvlasso(formula(names), rows, splits=pick(rng, splitter, pairs), **options)
    assert_matches_loop(
        cv, rows, names, [(train, test, len(train)) for train, test in pairs], options
    )


@pytest.mark.parametrize("seed", range(110, 125))
def test_several_alphas_share_grid_and_folds(seed):
    rng, rows, names, options = mixed_case(seed)
    options = without(options, "sqrt", "alpha")
    given, alphas = pick(
        rng, ({"alpha": [0.1, 0.6, 1]}, [0.1, 0.6, 1]), ({"alphacount": 3}, [0, 0.5, 1])
    )
    cv = ll.cvlasso(formula(names), rows, foldvar="shift", **given, **options)
    lambdas, splits, expected = shared_grid(rows, names, options), fold_splits(rows["shift"]), []
    for alpha in alphas:
        mspe, _, best, within = summarise(
            split_errors(rows, names, splits, lambdas, alpha=alpha, **options)
        )
        expected.append([alpha, lambdas[best], lambdas[within], mspe[best]])
    assert_close(cv.alpha_table[["alpha", "lopt", "lse", "mspe"]], expected)
    assert cv.alpha == min(expected, key=lambda row: round(row[-1], 11))[0]
    assert_matches_loop(cv, rows, names, splits, options | {"alpha": cv.alpha})


def test_the_order_of_the_alphas_does_not_change_the_choice():
    rows, names = panel_data(0)
    up, down = (
        ll.cvlasso(formula(names), rows, alpha=alphas, seed=1, **GRID)
        for alphas in ([0.2, 1], [1, 0.2])
    )
    assert_close(down.alpha_table.sort_values("alpha"), up.alpha_table)
    assert (down.alpha, down.lopt) == (up.alpha, up.lopt)


@pytest.mark.parametrize("seed", range(125, 151))
def test_rolling_windows_of_series_and_panels(seed):
    is_panel = seed % 2
    rng, rows, names, options = mixed_case(
        seed, units=8 if is_panel else 1, periods=14 if is_panel else 70
    )
    windows = (
        {"h": pick(rng, 1, 2, 3)}
        | maybe(rng, 0.5, fixedwindow=True)
        | maybe(rng, 0.3, stata_compat=True)
    )
    windows |= maybe(rng, 1 if is_panel else 0.7, origin=int(rows.t.max()) - 7)
    layout = {"time": "t", "panel": "id"} if is_panel else {"time": "t"}
    cv = ll.cvlasso(formula(names), rows, rolling=True, **layout, **windows, **options)
    options |= {"stata_compat": "stata_compat" in windows}
    assert_matches_loop(cv, rows, names, rolling_splits(rows.t, **windows), options)


@pytest.mark.parametrize("order", [["t", "id"], ["id", "t"]])
def test_more_windows_than_one_pass_over_the_rows_measures(order):
    rows, names = panel_data(0, units=16, periods=300)
    rows, grid = rows.sort_values(order), GRID | {"lcount": 2}
    cv = ll.cvlasso(formula(names), rows, rolling=True, time="t", panel="id", origin=20, **grid)
    assert_matches_loop(cv, rows, names, rolling_splits(rows.t, origin=20), grid)


def test_rolling_without_time_counts_rows_and_keeps_those_used_by_lags():
    rows, _ = panel_data(0, units=1, periods=50)
    cv = ll.cvlasso("y ~ x0 + L(y, 1, 2)", rows, rolling=True, origin=40, **GRID)
    lagged = rows.assign(
        **{"L1.y": rows.y.shift(1), "L2.y": rows.y.shift(2), "t": np.arange(len(rows)) + 1}
    ).dropna()
    assert_matches_loop(
        cv, lagged, ["x0", "L1.y", "L2.y"], rolling_splits(lagged.t, origin=40), GRID
    )


@pytest.mark.parametrize("seed", range(165, 180))
def test_changing_the_future_leaves_a_rolling_fit_as_it_was(seed):
    rng, rows, names, options = mixed_case(seed, periods=14)
    options = (
        without(options, *GRID)
        | {"lam": shared_grid(rows, names, options)}
        | maybe(rng, 0.5, fixedwindow=True)
    )
    changed, future = rows.copy(), rows.t > 10
    changed.loc[future, [*names, "y", "w"]] *= rng.uniform(2, 50, (future.sum(), len(names) + 2))
    before, after = (
        ll.cvlasso(formula(names), data, rolling=True, origin=8, time="t", panel="id", **options)
        for data in (rows, changed)
    )
    assert_close(after.split_mspe.iloc[:, :2], before.split_mspe.iloc[:, :2])
    assert_close(after.split_path(3).coefs, before.split_path(3).coefs)
    assert not np.allclose(after.split_mspe.iloc[:, 2], before.split_mspe.iloc[:, 2])


@pytest.mark.parametrize("seed", range(180, 195))
def test_split_path_is_lasso2_on_the_training_rows(seed):
    _, rows, names, options = mixed_case(seed)
    cv = ll.cvlasso(formula(names), rows, nfolds=3, seed=seed, **options)
    train = rows[cv.folds != 2]
    lambdas = cv.table.lam.to_numpy() * (1 if "lglmnet" in options else len(train) / len(rows))
    expected = ll.lasso2(
        formula(names), train, lam=lambdas, nodevcrit=True, **without(options, *GRID)
    )
    assert_close(cv.split_path(2).coefs, expected.coefs)
    assert_close(cv.split_path(2).table, expected.table)


def test_validation_rows_of_unseen_groups_are_left_out_and_an_empty_split_is_skipped():
    rows, names = panel_data(1)
    rows["fold"] = np.select([rows.id == 0, rows.id == 1], [3, 0], rows["shift"])
    options = GRID | {"fe": "id", "weights": "w"}
    cv = ll.cvlasso(formula(names), rows, foldvar="fold", **options)
    assert cv.n_splits == 3
    assert_matches_loop(cv, rows, names, fold_splits(rows.fold), options)


def test_leave_one_out():
    rows, names = panel_data(2, units=3)
    cv = ll.cvlasso(formula(names), rows, nfolds=len(rows), seed=1, **GRID)
    assert_matches_loop(cv, rows, names, fold_splits(cv.folds), GRID)


def test_prediction_uses_the_full_sample_fit_at_the_rule():
    rows, names = panel_data(3)
    cv = ll.cvlasso(formula(names), rows, seed=1)
    assert cv.lse > cv.lopt
    assert_close(cv.predict(rows), ll.lasso2(formula(names), rows, lam=cv.lopt).predict(rows))
    assert_close(
        cv.predict(rows, rule="lse"), ll.lasso2(formula(names), rows, lam=cv.lse).predict(rows)
    )


def test_an_optimum_on_the_edge_of_the_grid_warns():
    rows, names = panel_data(4)
    with pytest.warns(ll.LassolitWarning, match="lopt"):
        cv = ll.cvlasso(formula(names), rows, seed=1, lcount=3, lminratio=0.5)
    assert cv.lopt == cv.table.lam.iloc[-1]


@pytest.mark.parametrize("fe", ["firm", ["firm", "half"]])
def test_rows_that_no_split_can_score_are_counted(fe):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(117, 2)), columns=["x", "y"])
    data["firm"] = [*np.repeat(np.arange(10), 10), *range(10, 27)]
    data["half"] = np.arange(117) % 2
    cv = ll.cvlasso("y ~ x", data, fe=fe, foldvar=np.arange(117) % 5, lam=[50, 5])
    assert "17 held-out row(s) could not be scored" in " ".join(repr(cv).split())
