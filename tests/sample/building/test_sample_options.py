"""Fixed effects, weights, categoricals, lags and prediction, against the model written by hand."""

import numpy as np
import pandas as pd
import pytest
from references.lasso2 import Lasso2, as_list, dummies, least_squares, unit_mean_weights
from references.rigorous import rlasso
from scipy import sparse
from scipy.sparse.linalg import spsolve
from support.mixes import (
    assert_close,
    assert_fit_matches,
    assert_rigorous_fit_matches,
    formula,
    ignore_advice,
    lasso2_mix,
    maybe,
    panel_data,
    pick,
    sample_mix,
    score_mix,
    without,
)

import lassolit as ll

pytestmark = ignore_advice


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    "fe", [["id"], ["id", "t"], ["id", "region", "shift"], ["id", "pair"]], ids="-".join
)
def test_fixed_effects_equal_partialled_dummies(fe, weights):
    rows, names = panel_data(0)
    rows["pair"] = rows.id // 2
    factors = [f"C({name})" for name in fe]
    for call, options in [(ll.lasso2, {"lam": 10, "alpha": 0.7}), (ll.rlasso, {"cluster": "t"})]:
        absorbed = call(formula(names), rows, fe=fe, weights=weights, **options)
        explicit = call(formula(names + factors), rows, partial=factors, weights=weights, **options)
        assert absorbed.selected
        assert_close(absorbed.coef, explicit.coef[names])
        assert_close(absorbed.coef_ols, explicit.coef_ols[names])
        assert_close(absorbed.predict(rows, kind="xbu"), explicit.predict(rows))


@pytest.mark.parametrize("weighted", [False, True])
def test_two_large_dimensions_equal_sparse_dummies(weighted):
    rng = np.random.default_rng(1)
    rows, names = panel_data(1, units=2600, periods=5, p=5)
    # Workers move among neighbouring firms only, which makes the effects slow to separate.
    rows["firm"] = (rows.id * 2200 // 2600 + rng.integers(12, size=len(rows))) % 2200
    assert rows.firm.nunique() > 2000
    w = rows.w.to_numpy() if weighted else np.ones(len(rows))
    blocks = [
        sparse.csc_array((np.ones(len(rows)), (np.arange(len(rows)), rows[name])))
        for name in ("id", "firm")
    ]
    D = sparse.hstack(blocks).tocsc()
    D = D[:, np.flatnonzero(D.sum(axis=0))[1:]]
    raw = rows[[*names, "y"]].to_numpy()
    within = raw - D @ spsolve((D.T @ D.multiply(w[:, None])).tocsc(), D.T @ (w[:, None] * raw))
    model = Lasso2(
        pd.DataFrame(within, columns=[*names, "y"]).assign(w=w), names, weights="w", noconstant=True
    )
    lam = 0.1 * model.lmax()
    fit = ll.lasso2(formula(names), rows, lam=lam, fe=["id", "firm"], weights=w)
    assert_close(fit.coef, model.fit(lam).b)
    assert_close(fit.predict(rows, kind="e"), within @ np.r_[-fit.coef, 1])


@pytest.mark.parametrize("seed", range(25))
def test_whole_number_weights_equal_repeated_rows(seed):
    rows, names = panel_data(seed)
    options = without(lasso2_mix(np.random.default_rng(6000 + seed), names), "weights")
    repeated = rows.loc[rows.index.repeat(rows.copies)]
    lam = 0.1 * Lasso2(rows, names, weights="copies", **options).lmax()
    scale = 1 if "lglmnet" in options else len(repeated) / len(rows)
    weighted = ll.lasso2(formula(names), rows, lam=lam, weights="copies", **options)
    plain = ll.lasso2(formula(names), repeated, lam=lam * scale, **options)
    for name in ("coef", "coef_ols", "intercept", "loadings", "r2", "rmse", "df", "objective"):
        assert_close(getattr(weighted, name), getattr(plain, name))


@pytest.mark.parametrize(
    "options", [{}, {"sqrt": True}, {"cluster": "id"}, {"cluster": "t", "fe": "id"}], ids=str
)
def test_rigorous_weights_equal_repeated_rows_at_the_same_level(options):
    rows, names = panel_data(2)
    repeated = rows.loc[rows.index.repeat(rows.copies)]
    scale = (len(repeated) / len(rows)) ** (0.5 if "cluster" in options else 1)
    weighted = ll.rlasso(formula(names), rows, weights="copies", lambda0=20, **options)
    assert weighted.selected
    assert_close(
        weighted.coef, ll.rlasso(formula(names), repeated, lambda0=20 * scale, **options).coef
    )


def test_rows_of_zero_weight_leave_the_sample():
    rows, names = panel_data(3)
    rows.loc[rows.id == 2, "w"] = 0
    fit = ll.lasso2(formula(names), rows, lam=10, weights="w", fe="id")
    assert sum(fit.dropped.values()) == (rows.id == 2).sum()
    assert_fit_matches(fit, Lasso2(rows[rows.w > 0], names, weights="w", fe="id"), 10)


@pytest.mark.parametrize("seed", range(12))
def test_categoricals_and_interactions_equal_columns_built_by_hand(seed):
    rng = np.random.default_rng(seed)
    rows, _ = panel_data(seed)
    levels = {f"C(shift)[T.{level}]": 1.0 * (rows["shift"] == level) for level in (1, 2)}
    built = rows.assign(**levels, **{"x0:x1": rows.x0 * rows.x1, "np.log(w)": np.log(rows.w)})
    role = pick(rng, None, "partial", "notpen")
    options = pick(rng, {}, {"fe": "id"}, {} if role == "partial" else {"noconstant": True})
    options |= maybe(rng, 0.5, weights="w")
    given, spelt_out = ({role: "C(shift)"}, {role: list(levels)}) if role else ({}, {})
    fit = ll.lasso2("y ~ (x0 + x1)**2 + C(shift) + np.log(w)", rows, lam=4, **given, **options)
    assert set(fit.coef.index) == {"x0", "x1", "x0:x1", "np.log(w)", *levels}
    assert_fit_matches(fit, Lasso2(built, fit.coef.index, **spelt_out, **options), 4)


def test_minus_one_is_noconstant():
    rows, names = panel_data(4)
    assert_fit_matches(
        ll.lasso2(formula(names) + " - 1", rows, lam=9), Lasso2(rows, names, noconstant=True), 9
    )


def test_rank_deficient_partial_columns_count_by_their_rank():
    rows, names = panel_data(5)
    rows["x7"] = rows.x5 - 2 * rows.x6
    fit = ll.lasso2(formula(names), rows, lam=10, partial=["x5", "x6", "x7"])
    model = Lasso2(rows, names[:7], partial=["x5", "x6"])
    coef, intercept, _ = model.recover(model.fit(10).b)
    assert fit.df == len(fit.selected) + 2
    assert_close(fit.predict(rows), rows[names[:7]] @ coef + intercept)


@pytest.mark.parametrize("clock", ["integer", "period", "date"])
def test_lags_leads_and_differences_follow_time_within_panel(clock):
    rows, _ = panel_data(6, periods=16)

    def earlier(name, periods):
        return (
            rows.set_index(["id", "t"])[name]
            .reindex(zip(rows.id, rows.t - periods, strict=True))
            .to_numpy()
        )

    shifted = {"L1.y": earlier("y", 1), "L2.y": earlier("y", 2), "F1.x1": earlier("x1", -1)}
    shifted["D1.x0"] = rows.x0 - earlier("x0", 1)
    built = rows.assign(**shifted)
    months = pd.period_range("2001-01", periods=17, freq="M")[rows.t]
    data = rows.assign(
        t={"integer": rows.t, "period": months, "date": months.to_timestamp()}[clock]
    )
    lagged, layout = "y ~ L(y, 1, 2) + F(x1, 1) + D(x0, 1)", {"time": "t", "panel": "id"}
    fit = ll.lasso2(lagged, data, lam=5, fe="id", **layout)
    assert_fit_matches(fit, Lasso2(built.dropna(), shifted, fe="id"), 5)
    assert_close(fit.predict(data), built[fit.selected] @ fit.coef[fit.selected] + fit.intercept)
    serial = {"robust": True, "bw": 3, "c": 0.5} | layout
    assert_rigorous_fit_matches(
        ll.rlasso(lagged, data, **serial), rlasso(built.dropna(), list(shifted), **serial)
    )


def expected_predictions(train, rows, coef, intercept, options):
    xb = rows[coef.index] @ coef + intercept
    kinds = {"xb": xb, "residuals": rows.y - xb}
    if "fe" in options:
        root = np.sqrt(unit_mean_weights(train, options))
        left = (train.y - train[coef.index] @ coef - intercept).to_numpy()
        effects = least_squares(root[:, None] * dummies(train, options["fe"], train), root * left)
        u = pd.Series(dummies(rows, options["fe"], train) @ effects, rows.index)
        kinds |= {"u": u, "ue": rows.y - xb, "e": rows.y - xb - u, "xbu": xb + u}
    return kinds


@pytest.mark.parametrize("seed", range(40))
def test_every_kind_of_prediction_on_old_and_new_rows(seed):
    rng = np.random.default_rng(7000 + seed)
    rows, names = panel_data(seed, periods=14)
    train = rows[rows.t <= 11]
    if seed % 3:
        options = without(lasso2_mix(rng, names), "norecover")
        model = Lasso2(train, names, **options)
        lam = 0.1 * model.lmax()
        fit, expected = ll.lasso2(formula(names), train, lam=lam, **options), model.fit(lam)
        lines = {False: model.recover(expected.b)[:2], True: model.recover(expected.b_ols)[:2]}
    else:
        options = sample_mix(rng, names, "pnotpen") | score_mix(rng) | maybe(rng, 0.5, ols=True)
        fit, expected = ll.rlasso(formula(names), train, **options), rlasso(train, names, **options)
        lines = {
            False: (expected.coef, expected.intercept),
            True: (expected.coef_ols, expected.intercept_ols),
        }
    lines[None] = lines["ols" in options]
    for ols, line in lines.items():
        for kind, values in expected_predictions(train, rows, *line, options).items():
            assert_close(fit.predict(rows, kind=kind, ols=ols), values)


@pytest.mark.parametrize("fe", ["id", ["id", "region"]], ids=str)
def test_group_effects_of_unseen_groups_are_missing_with_a_warning(fe):
    rows, names = panel_data(7)
    last = as_list(fe)[-1]
    fit = ll.lasso2(formula(names), rows[rows[last] != 0], lam=10, fe=fe)
    with pytest.warns(ll.LassolitWarning):
        predicted = fit.predict(rows, kind="xbu")
    assert list(predicted.isna()) == list(rows[last] == 0)
    assert fit.predict(rows).notna().all()


def test_arrays_and_values_give_what_names_do():
    rows, names = panel_data(8)
    X, y, groups = rows[names].to_numpy(), rows.y.to_numpy(), rows.id.to_numpy()
    by_name = ll.lasso2(formula(names), rows, lam=10, fe="id", weights="w", partial="x2")
    by_value = ll.lasso2(X, y, lam=10, fe=groups, weights=rows.w.to_numpy(), partial="x2")
    predicted = by_value.predict(X, kind="e", y=y, fe=groups)
    assert isinstance(predicted, np.ndarray)
    assert_close(by_value.coef, by_name.coef)
    assert_close(predicted, by_name.predict(rows, kind="e"))


def test_prediction_reuses_the_levels_of_the_fit():
    rows, _ = panel_data(9)
    fit = ll.lasso2("y ~ x0 + C(region)", rows, lam=1)
    assert_close(fit.predict(rows[rows.region == 3]), fit.predict(rows)[rows.region == 3])
