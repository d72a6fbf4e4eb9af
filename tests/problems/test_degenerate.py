"""Degenerate data gives a normal result, which prints and predicts."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    chosen,
    clean_arrays,
    clean_frame,
    every_command,
    formula_commands,
    least_squares,
    predicting_commands,
    recorded_warnings,
    refused,
    run,
)

import lassolit as ll


@pytest.fixture
def data():
    return clean_frame()


def assert_usable(result, data):
    for shown in result, chosen(result):
        assert f"{result.n_obs:,} observations" in repr(shown)
        assert "<table" in shown._repr_html_()
    if isinstance(chosen(result), ll.Fit):
        assert np.isfinite(chosen(result).predict(data)).all()


def within(data, columns):
    return data[columns] - data.groupby("unit")[columns].transform("mean")


@predicting_commands
def test_one_predictor_is_soft_thresholded(command, data):
    result = call(command, "y ~ d", data)
    fit, x = chosen(result), data["d"] - data["d"].mean()
    score = x @ data["y"]
    assert fit.coef["d"] == pytest.approx(
        np.sign(score) * (abs(score) - fit.lam * x.std(ddof=0) / 2) / (x @ x)
    )
    assert_usable(result, data)


def test_the_sup_score_of_one_predictor_is_its_correlation(data):
    assert call("supscore", "y ~ d", data).statistic == pytest.approx(
        120**0.5 * abs(data["y"].corr(data["d"]))
    )


def test_no_controls_give_ols_and_one_instrument_gives_iv(data):
    ols = ll.pdslasso(data, y="y", d="a").estimates["coef"]
    np.testing.assert_allclose(ols, least_squares(data["a"], data["y"])[1][0])
    iv = ll.ivlasso(data, y="y", endog="a", instruments="b").estimates["coef"]
    np.testing.assert_allclose(iv, data["y"].cov(data["b"]) / data["a"].cov(data["b"]))


PROHIBITIVE = {"lasso2": {"lam": [1e7, 1e6]}, "cvlasso": {"lam": [1e7, 1e6]}, "rlasso": {"c": 1e3}}


@predicting_commands
@pytest.mark.parametrize("options", [{}, {"ols": True}, {"sqrt": True}], ids=str)
def test_nothing_selected_predicts_the_mean(command, options, data):
    result = run(command, data, **PROHIBITIVE[command], **options)
    assert chosen(result).selected == []
    np.testing.assert_allclose(chosen(result).predict(data), data["y"].mean())
    assert_usable(result, data)


@predicting_commands
def test_nothing_selected_with_partial_is_ols_on_the_controls(command, data):
    result = run(command, data, partial=["a", "d"], **PROHIBITIVE[command])
    intercept, slopes = least_squares(data[["a", "d"]], data["y"])
    np.testing.assert_allclose(chosen(result).predict(data), intercept + data[["a", "d"]] @ slopes)
    assert_usable(result, data)


@predicting_commands
def test_nothing_selected_with_fe_predicts_group_means(command, data):
    result = run(command, data, fe="unit", **PROHIBITIVE[command])
    np.testing.assert_allclose(
        chosen(result).predict(data, kind="xbu"), data.groupby("unit")["y"].transform("mean")
    )
    assert_usable(result, data)


def test_no_control_selected_is_simple_ols(data):
    result = run("pdslasso", data, c=1e3)
    np.testing.assert_allclose(result.estimates["coef"], least_squares(data["a"], data["y"])[1][0])
    assert_usable(result, data)


def test_no_instrument_selected_is_unidentified(data):
    with recorded_warnings() as messages:
        result = run("ivlasso", data, c=1e3)
    assert len(messages) == 1
    assert "unidentified" in messages[0]
    assert result.estimates["coef"].isna().all()
    assert_usable(result, data)


@predicting_commands
@pytest.mark.parametrize("option", ["notpen", "partial"])
@pytest.mark.parametrize("weights", [None, "w"])
def test_everything_unpenalised_is_ols(command, option, weights, data):
    option = "pnotpen" if (command, option) == ("rlasso", "notpen") else option
    result = run(command, data, weights=weights, **{option: PREDICTORS})
    intercept, slopes = least_squares(data[PREDICTORS], data["y"], data.get(weights))
    np.testing.assert_allclose(chosen(result).coef, slopes, rtol=1e-8)
    assert chosen(result).intercept == pytest.approx(intercept)
    assert_usable(result, data)


@pytest.mark.parametrize("option", ["partial", "pnotpen", "aset"])
def test_every_control_forced_in_is_ols(option, data):
    result = run("pdslasso", data, **{option: PREDICTORS[1:]})
    assert result.estimates["coef"]["pds", "a"] == pytest.approx(
        least_squares(data[PREDICTORS], data["y"])[1][0]
    )


def test_a_sup_score_test_of_nothing_is_refused(data):
    with refused("penalised"):
        run("supscore", data, partial=PREDICTORS)


IDLE = {
    "zero": (lambda data: 0.0, {}),
    "constant": (lambda data: 0.1, {"weights": "w"}),
    "huge constant": (lambda data: 1e15 / 7, {}),
    "constant up to rounding": (lambda data: (data["w"] + 0.1) - data["w"], {}),
    "absorbed": (lambda data: np.sqrt(data["unit"] + 0.1), {"fe": "unit"}),
    "absorbed by two effects": (
        lambda data: np.sqrt(data["unit"]) + np.log(data["t"]),
        {"fe": ["unit", "t"]},
    ),
    "explained by controls": (lambda data: data["e"] / 3 - data["f"], {"partial": ["e", "f"]}),
}


@every_command
@pytest.mark.parametrize("kind", IDLE)
def test_a_column_without_variation_is_zero_and_named(command, kind, data):
    make, options = IDLE[kind]
    data = data.assign(idle=make(data)).drop(index=[3, 14, 15, 92])
    # A fixed penalty level, since the idle column still counts in p.
    options = options | ({"lambda0": 60} if command in ("rlasso", "pdslasso", "ivlasso") else {})
    with recorded_warnings() as messages:
        result = run(command, data, [*PREDICTORS, "idle"], **options)
    expected = run(command, data, **options)
    assert not [message for message in messages if "idle" in message]
    assert "idle" in repr(result)
    assert_usable(result, data)
    if command == "supscore":
        assert result.statistic == pytest.approx(expected.statistic)
    elif command in ("pdslasso", "ivlasso"):
        assert_same(result, expected)
    else:
        coef = chosen(result).coef
        assert coef["idle"] == 0
        without = run("lasso2", data, lam=chosen(result).lam, **IDLE[kind][1])
        np.testing.assert_allclose(coef[PREDICTORS], without.coef, atol=1e-8)


@predicting_commands
def test_only_constant_columns_give_the_intercept(command, data):
    result = call(command, "y ~ one + two", data := data.assign(one=1, two=2))
    np.testing.assert_allclose(chosen(result).predict(data), data["y"].mean())
    assert_usable(result, data)


@pytest.mark.parametrize(
    "options", [{}, {"adaptive": True}, {"ols": True}, {"alpha": 0.5}, {"sqrt": True}], ids=str
)
@pytest.mark.parametrize("level", [0, 0.1, 1e6])
def test_a_column_constant_in_one_training_set_is_zero_there(options, level, data):
    data["rare"] = level + (data["fold"] == 1) * data["y"]
    cv = run("cvlasso", data, [*PREDICTORS, "rare"], foldvar="fold", **options)
    path, train, test = cv.split_path(1), data[data["fold"] != 1], data[data["fold"] == 1]
    expected = run("lasso2", train, lam=path.lambdas, nodevcrit=True, **options)
    assert (path.coefs["rare"] == 0).all()
    errors = [
        expected.at(id=row).predict(test, kind="residuals").pow(2).mean() for row in cv.table.index
    ]
    np.testing.assert_allclose(cv.split_mspe[1], errors, rtol=1e-7)


def test_an_outcome_constant_in_one_training_set(data):
    data["y"] = data["y"].where(data["fold"] == 1, 0.1)
    cv = run("cvlasso", data, foldvar="fold")
    np.testing.assert_allclose(cv.split_mspe[1], (data["y"][data["fold"] == 1] - 0.1).pow(2).mean())


@predicting_commands
@pytest.mark.parametrize("factor", [1, -1000])
@pytest.mark.parametrize("sqrt", [False, True])
def test_a_duplicated_column_is_named_and_changes_no_prediction(command, factor, sqrt, data):
    data["twin"] = factor * data["d"]
    result = run(command, data, [*PREDICTORS, "twin"], sqrt=sqrt)
    fit = chosen(result)
    expected = run("lasso2", data, lam=fit.lam, sqrt=sqrt)
    assert fit.converged
    assert "twin" in repr(result)
    for ols in False, True:
        np.testing.assert_allclose(
            fit.predict(data, ols=ols), expected.predict(data, ols=ols), atol=1e-7
        )


@pytest.mark.parametrize("command", ["pdslasso", "ivlasso"])
@pytest.mark.parametrize("option", ["partial", "pnotpen", "aset"])
def test_duplicated_controls_change_no_estimate(command, option, data):
    result = run(
        command,
        data.assign(twin=data["d"]),
        [*PREDICTORS, "twin"],
        lambda0=60,
        **{option: ["d", "twin"]},
    )
    assert_same(result, run(command, data, lambda0=60, **{option: "d"}), without=["selected"])


@pytest.mark.parametrize("command", ["pdslasso", "ivlasso"])
@pytest.mark.parametrize("kind", ["constant", "absorbed", "explained by controls"])
def test_a_regressor_of_interest_without_variation_is_named(command, kind, data):
    make, options = IDLE[kind]
    with recorded_warnings() as messages:
        result = run(command, data.assign(price=make(data)), ["price", *PREDICTORS[1:]], **options)
    assert result.estimates["coef"].isna().all()
    assert len(messages) == 1
    assert "price" in messages[0]


def test_a_treatment_that_copies_a_control_gets_no_estimate(data):
    with recorded_warnings() as messages:
        result = run("pdslasso", data.assign(a=2 * data["d"]))
    assert np.isnan(result.estimates["coef"]["pds", "a"])
    assert messages


@predicting_commands
@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_far_more_columns_than_rows(command, kind):
    X, y = clean_arrays(n=60, p=3000)
    result = call(command, kind(X), y)
    assert chosen(result).converged
    assert "x0" in chosen(result).selected
    assert len(chosen(result).selected) < 60
    assert_usable(result, kind(X))


def test_far_more_controls_than_rows(data):
    noise = pd.DataFrame(np.random.default_rng(1).normal(size=(120, 1000))).add_prefix("noise")
    result = run("pdslasso", data.join(noise), [*PREDICTORS, *noise])
    assert result.selected_controls == ["b", "c", "d"]
    assert result.estimates["coef"]["pds", "a"] == pytest.approx(
        least_squares(data[list("abcd")], data["y"])[1][0]
    )


@formula_commands
@pytest.mark.parametrize("n", [2, 3, 4])
def test_a_handful_of_rows(command, n, data):
    result = (
        run(command, data[: n + 1], nfolds=n) if command == "cvlasso" else run(command, data[:n])
    )
    assert_usable(result, data)


@every_command
def test_singleton_groups_stay_in_the_sample(command, data):
    data.loc[:9, "unit"] = np.arange(100, 110)
    result = run(command, data, fe="unit")
    assert result.n_obs == 120
    assert_usable(result, data)
    if isinstance(fit := chosen(result), ll.Fit):
        slopes = least_squares(within(data, fit.selected), within(data, "y"))[1]
        np.testing.assert_allclose(fit.coef_ols[fit.selected], slopes)
        np.testing.assert_allclose(fit.predict(data[:10], kind="xbu"), data["y"][:10])


@every_command
def test_only_singleton_groups_are_refused(command, data):
    with refused("fixed effects"):
        run(command, data, fe=np.arange(120))


def test_a_held_out_group_without_training_rows_is_left_out_of_the_error(data):
    data.loc[data["unit"] == 0, "fold"] = 1
    cv = run("cvlasso", data, fe="unit", foldvar="fold")
    path = run(
        "lasso2", data[data["fold"] != 1], fe="unit", lam=cv.split_path(1).lambdas, nodevcrit=True
    )
    test = data[(data["fold"] == 1) & (data["unit"] != 0)]
    errors = [path.at(id=row).predict(test, kind="e").pow(2).mean() for row in cv.table.index]
    np.testing.assert_allclose(cv.split_mspe[1], errors, rtol=1e-8)


@pytest.mark.parametrize("option", ["foldvar", "cluster"])
def test_folds_that_hold_out_every_group_whole_are_refused(option, data):
    with refused("group|fixed effect"):
        run("cvlasso", data, fe="unit", **{option: "unit"})


@pytest.mark.parametrize("command", ["lasso2", "cvlasso"])
def test_a_zero_adaptive_first_step_excludes_its_column(command, data):
    result = run(command, data, adaloadings=[1, 0, 0, -2, 0, 0])
    expected = run(command, data, ["a", "d"], adaloadings=[1, -2])
    np.testing.assert_allclose(chosen(result).predict(data), chosen(expected).predict(data))
    assert_usable(result, data)


@pytest.mark.parametrize("command", ["lasso2", "cvlasso"])
def test_an_adaptive_first_step_of_zeros_selects_nothing(command, data):
    result = run(command, data, adaloadings=np.zeros(6))
    np.testing.assert_allclose(chosen(result).predict(data), data["y"].mean())
    assert_usable(result, data)


def test_a_square_root_path_ends_at_an_exact_fit():
    X, y = clean_arrays(n=20, p=100)
    with recorded_warnings() as messages:
        path = ll.lasso2(X, y, sqrt=True, nodevcrit=True)
    assert messages == []
    assert len(path.lambdas) < 100
    assert "exact" in repr(path)
    np.testing.assert_allclose(path.at(id=len(path.lambdas)).predict(X), y, atol=1e-2)


def test_square_root_cross_validation_goes_past_an_exact_fit():
    X, y = clean_arrays(n=30, p=100)
    cv = call("cvlasso", X, y, sqrt=True)
    assert np.isfinite(cv.table["mspe"]).all()
    assert_usable(cv, X)


@predicting_commands
@pytest.mark.parametrize("sqrt", [False, True])
def test_an_outcome_without_noise_is_recovered(command, sqrt, data):
    result = run(command, data.assign(y=1 + 2 * data["d"] - data["e"]), sqrt=sqrt)
    np.testing.assert_allclose(chosen(result).coef_ols, [0, 0, 0, 2, -1, 0], atol=1e-8)
    assert chosen(result).converged
    assert_usable(result, data)


@every_command
@pytest.mark.parametrize("kind", IDLE)
def test_an_outcome_without_variation_is_refused(command, kind, data):
    make, options = IDLE[kind]
    with refused("'y'", "constant"):
        run(command, data.assign(y=make(data)), **options)


@every_command
def test_a_factor_with_one_level_adds_nothing(command, data):
    assert_same(run(command, data.assign(colour="red"), terms=["colour"]), run(command, data))
