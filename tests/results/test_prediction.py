"""Prediction on new data reuses what fitting learnt."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_series_equal
from scipy import sparse
from support.commands import (
    PREDICTING,
    PREDICTORS,
    call,
    chosen,
    clean_arrays,
    clean_frame,
    predicting_commands,
    recorded_warnings,
    refused,
    run,
)

import lassolit as ll


@pytest.fixture
def data():
    return clean_frame()


@pytest.fixture(params=PREDICTING)
def fit(request, data):
    return chosen(run(request.param, data, terms=["colour"]))


@pytest.fixture(params=PREDICTING)
def panel_fit(request, data):
    return chosen(run(request.param, data, fe="unit", weights="w"))


@pytest.mark.parametrize("ols", [False, True])
def test_prediction_is_the_intercept_plus_columns_times_coefficients(fit, ols):
    new = clean_frame(seed=1).set_axis(np.arange(120) % 7)
    X = np.column_stack([new[PREDICTORS], new["colour"] == "green", new["colour"] == "red"])
    expected = fit.intercept_ols + X @ fit.coef_ols if ols else fit.intercept + X @ fit.coef
    assert_series_equal(
        fit.predict(new, ols=ols), pd.Series(expected, new.index, name="xb"), rtol=1e-12
    )
    np.testing.assert_allclose(fit.predict(new, "residuals", ols), new["y"] - expected)


CHANGES = {
    "columns reordered": lambda data: data[data.columns[::-1]],
    "extra columns": lambda data: data.assign(notes="3,14", junk=np.inf),
    "no outcome": lambda data: data.drop(columns="y"),
    "the base level only": lambda data: data[data["colour"] == "blue"],
    "another level only": lambda data: data[data["colour"] == "red"],
    "categories reordered": lambda data: data.astype(
        {"colour": pd.CategoricalDtype(["red", "pink", "green", "blue"])}
    ),
    "padded labels": lambda data: data.assign(colour=data["colour"] + " "),
    "nullable": lambda data: data.convert_dtypes(),
    "one row": lambda data: data[7:8],
    "no rows": lambda data: data[:0],
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_form_of_new_data_changes_nothing(fit, change, data):
    new = CHANGES[change](data)
    for each in fit, pickle.loads(pickle.dumps(fit)):
        assert_series_equal(each.predict(new), fit.predict(data)[new.index], rtol=1e-12)


@pytest.mark.parametrize(
    "term",
    [
        "center(w)",
        "scale(w)",
        "poly(w, 2)",
        "bs(w, df=4)",
        "C(fold)",
        "C(fold, contr.sum)",
        "colour:w",
        "e:f",
    ],
)
def test_terms_keep_the_encoding_of_the_fit(term, data):
    fit = pickle.loads(pickle.dumps(ll.lasso2(f"y ~ a + {term}", data, lam=0.01)))
    rows = data[data["fold"] == 3][:4]
    assert len(fit.selected) == len(fit.coef)
    assert_series_equal(fit.predict(rows), fit.predict(data)[rows.index], rtol=1e-12)


def test_a_transformed_outcome_keeps_its_transform(data):
    fit = ll.rlasso("scale(y) ~ a + d", data)
    standardised = (data["y"] - data["y"].mean()) / data["y"].std()
    np.testing.assert_allclose(
        fit.predict(data[:5], "residuals"), (standardised - fit.predict(data))[:5]
    )


def test_integer_levels_match_floats_and_the_reverse(data):
    gappy = data.assign(fold=data["fold"].mask(data.index == 0))
    for fitted, new in (data, gappy[1:]), (gappy, data[1:]):
        fit = ll.lasso2("y ~ a + C(fold)", fitted, lam=0.01)
        assert_series_equal(fit.predict(new), fit.predict(fitted[1:]))


def test_an_unseen_level_is_named(fit, data):
    with refused("'colour'", "'mauve'", "recode"):
        fit.predict(data.assign(colour=["mauve", *data["colour"][1:]]))


def test_a_level_seen_only_in_dropped_rows_is_predicted_as_missing(data):
    data.loc[0, ["y", "colour"]] = [np.nan, "amber"]
    fit = ll.rlasso("y ~ a + d + colour", data)
    with recorded_warnings() as messages:
        assert fit.predict(data).isna().tolist() == [True] + [False] * 119
    assert len(messages) == 1
    assert "'amber'" in messages[0]


def test_only_a_gap_that_matters_gives_a_missing_prediction(data):
    fit = ll.rlasso("y ~ a + d + f + colour", data)
    assert fit.selected == ["a", "d", "colour[T.red]"]
    gappy = data.copy()
    gappy.loc[0, "d"] = gappy.loc[1, "colour"] = gappy.loc[2, "f"] = gappy.loc[3, "y"] = np.nan
    assert_series_equal(fit.predict(gappy), fit.predict(data).mask(data.index < 2))
    assert_series_equal(
        fit.predict(gappy, "residuals"),
        fit.predict(data, "residuals").mask(data.index.isin([0, 1, 3])),
    )
    for empty in np.nan, None, "":
        assert_series_equal(fit.predict(data.assign(f=empty)), fit.predict(data))
        assert fit.predict(data.assign(colour=empty)).isna().all()


@pytest.mark.parametrize(
    ("spoil", "patterns"),
    [
        (lambda data: data.rename(columns={"d": "D"}), ["'d'", "Did you mean 'D'"]),
        (lambda data: data.assign(d=np.inf), ["'d'", "infinite"]),
        (lambda data: data.assign(d="1,5"), ["'d'", "text"]),
        (lambda data: data.assign(d="high"), ["'d'", "categories"]),
        (lambda data: data.assign(colour=1), ["'colour'", "numbers"]),
        (lambda data: pd.concat([data, data["d"]], axis=1), ["'d'", "Duplicate"]),
        (lambda data: data[PREDICTORS].to_numpy(), ["DataFrame"]),
        (lambda data: data.iloc[0], ["DataFrame|to_frame"]),
        (lambda data: None, ["DataFrame|rows and columns"]),
    ],
    ids=[
        "absent",
        "infinite",
        "text",
        "categories",
        "numbers",
        "duplicate",
        "array",
        "a row as a Series",
        "None",
    ],
)
def test_unusable_new_data_is_refused(fit, spoil, patterns, data):
    with refused(*patterns):
        fit.predict(spoil(data))


def test_a_kind_that_cannot_be_served_is_refused(fit, data):
    with refused("'y'", "y="):
        fit.predict(data.drop(columns="y"), "residuals")
    with refused("'xbu'", "fe="):
        fit.predict(data, "xbu")
    with refused("kind", "residuals"):
        fit.predict(data, "resid")


def test_the_kinds_of_prediction_under_fixed_effects(panel_fit, data):
    net = data["y"] - data[PREDICTORS] @ panel_fit.coef
    assert panel_fit.intercept == pytest.approx(np.average(net, weights=data["w"]))
    ue = net - panel_fit.intercept
    u = (ue * data["w"]).groupby(data["unit"]).transform("sum") / data.groupby("unit")[
        "w"
    ].transform("sum")
    expected = {
        "xb": data["y"] - ue,
        "ue": ue,
        "residuals": ue,
        "u": u,
        "e": ue - u,
        "xbu": data["y"] - ue + u,
    }
    for kind, values in expected.items():
        np.testing.assert_allclose(
            panel_fit.predict(data[::-7], kind), values[::-7], atol=1e-10, err_msg=kind
        )


def test_an_unseen_group_is_missing_with_one_warning(panel_fit, data):
    new = data.assign(unit=[77, 78, np.nan, *data["unit"][3:]])
    with recorded_warnings() as messages:
        assert_series_equal(
            panel_fit.predict(new, "xbu"), panel_fit.predict(data, "xbu").mask(data.index < 3)
        )
        assert_series_equal(panel_fit.predict(new.drop(columns="unit")), panel_fit.predict(data))
    assert len(messages) == 1
    assert "77" in messages[0]


def test_two_way_effects_predict_as_dummies_do(data):
    fitted = data.sample(100, random_state=0)
    absorbed = ll.lasso2("y ~ a + d", fitted, lam=5, fe=["unit", "t"])
    dummies = ll.lasso2("y ~ a + d + C(unit) + C(t)", fitted, lam=5, partial=["C(unit)", "C(t)"])
    np.testing.assert_allclose(absorbed.predict(data, "xbu"), dummies.predict(data), atol=1e-8)


@predicting_commands
@pytest.mark.parametrize(
    "kind", [np.asarray, np.ndarray.tolist, sparse.csr_matrix, sparse.coo_array]
)
def test_an_array_gives_an_array(command, kind):
    X, y = clean_arrays()
    fit = chosen(call(command, X, y))
    X[0, 0] = np.nan
    predicted = fit.predict(kind(X))
    assert type(predicted) is np.ndarray
    np.testing.assert_allclose(predicted, fit.intercept + X @ fit.coef.to_numpy())
    with refused("8 predictors", "7 columns"):
        fit.predict(kind(X[:, 1:]))


def test_a_fit_on_an_array_never_takes_misnamed_columns_by_position():
    X, y = clean_arrays(p=3)
    fit, named = ll.rlasso(X, y), pd.DataFrame(X, columns=["x0", "x1", "x2"])
    np.testing.assert_allclose(fit.predict(named[["x2", "x1", "x0"]]), fit.predict(X))
    with refused("'x2'"):
        fit.predict(named[["x2", "x1", "x0"]].rename(columns={"x2": "X2"}))


@predicting_commands
def test_columns_given_as_values_are_given_again(command, data):
    X, y, units = data[PREDICTORS].to_numpy(), data["y"].to_numpy(), data["unit"].to_numpy()
    fit, expected = (
        chosen(call(command, X, y, fe=units)),
        chosen(run(command, data, fe="unit")).predict(data, "e"),
    )
    np.testing.assert_allclose(fit.predict(X, "e", y=y, fe=units), expected)
    with refused("fe="):
        fit.predict(X, "xbu")


@pytest.mark.parametrize("n", [1, 2, 3])
def test_named_effects_on_as_few_rows_as_there_are_names(n, data):
    fit = ll.lasso2("y ~ a + d", data, lam=5, fe=["unit", "t"])
    assert_series_equal(
        fit.predict(data[:n], "xbu", fe=["unit", "t"]), fit.predict(data, "xbu")[:n]
    )


def test_lags_use_time_and_panel_given_as_values(data):
    times = {"time": data["t"].to_numpy(), "panel": data["unit"].to_numpy()}
    fit = ll.lasso2("y ~ L(d)", data[["y", "d"]], lam=0.01, **times)
    expected = fit.intercept + fit.coef["L1.d"] * data.groupby("unit")["d"].shift()
    np.testing.assert_allclose(fit.predict(data[["d"]], **times), expected)
    with refused("panel=|time="):
        fit.predict(data[["d"]])


@predicting_commands
def test_reporting_options_change_no_prediction(command, data):
    expected = chosen(run(command, data, partial="e")).predict(data)
    for option in ["prestd"] if command == "rlasso" else ["prestd", "stdcoef", "norecover"]:
        assert_series_equal(
            chosen(run(command, data, partial="e", **{option: True})).predict(data),
            expected,
            rtol=1e-8,
        )


@predicting_commands
def test_ols_follows_the_option_of_the_fit(command, data):
    fit = chosen(run(command, data, ols=True))
    np.testing.assert_allclose(
        fit.predict(data), fit.intercept_ols + data[PREDICTORS] @ fit.coef_ols
    )


def test_cross_validation_predicts_by_its_rules(data):
    cv = run("cvlasso", data)
    assert_series_equal(cv.predict(data), run("lasso2", data, lam=cv.lopt).predict(data), rtol=1e-8)
    assert_series_equal(
        cv.predict(data, "lse"), run("lasso2", data, lam=cv.lse).predict(data), rtol=1e-8
    )


def test_an_unseen_level_follows_the_option(fit, data):
    new = data.assign(colour=["mauve", *data["colour"][1:]])
    as_base = fit.predict(new.replace({"mauve": "blue"}))
    for unseen, expected in ("base", as_base), ("missing", as_base.mask(data.index == 0)):
        with recorded_warnings() as messages:
            assert_series_equal(fit.predict(new, unseen=unseen), expected)
        assert len(messages) == 1
        assert "'mauve'" in messages[0]
    with refused("unseen='missing'", "unseen='base'"):
        fit.predict(new)
    with refused("unseen", "missing"):
        fit.predict(data, unseen="drop")


@pytest.mark.parametrize(
    ("term", "base"),
    [
        ("C(colour, contr.treatment('red'))", "red"),
        ("colour:d", "blue"),
        ("C(colour, levels=['green', 'red', 'blue'])", "green"),
    ],
)
def test_the_base_of_an_unseen_level_is_that_of_the_term(term, base, data):
    fit = ll.lasso2(f"y ~ a + {term}", data, lam=0.01)
    assert_series_equal(
        fit.predict(data.assign(colour="mauve"), unseen="base"),
        fit.predict(data.assign(colour=base)),
    )


def test_a_factor_without_coefficients_may_have_any_level(data):
    fit = ll.rlasso("y ~ a + d + C(fold) + C(fold):e + bs(f, df=4)", data)
    assert fit.selected == ["a", "d"]
    with recorded_warnings() as messages:
        assert_series_equal(fit.predict(data.assign(fold=99, f=99)), fit.predict(data))
    assert messages == []


def test_a_few_rows_of_many_levels_are_not_taken_for_identifiers():
    towns = pd.Series([f"town {k}" for k in range(60)] * 3)
    data = pd.DataFrame({"town": towns, "y": np.random.default_rng(0).normal(size=180)})
    fit = ll.lasso2("y ~ town", data, lam=0.01)
    assert_series_equal(fit.predict(data[:60]), fit.predict(data)[:60])


@pytest.mark.parametrize("term", ["bs(w, df=3)", "bs(w, df=6)", "cr(w, df=4)"])
def test_a_spline_is_extended_with_a_warning(term, data):
    fit = ll.lasso2(f"y ~ {term}", data, lam=0.01)
    # The last piece is a cubic, or a line for a natural spline: four or two points fix it.
    inside = data["w"].max() - np.array([0, 1e-5] if "cr" in term else [0, 0.05, 0.1, 0.15])
    piece = np.polyfit(inside, fit.predict(pd.DataFrame({"w": inside})), len(inside) - 1)
    with recorded_warnings() as messages:
        found = fit.predict(data.assign(w=[2.3, *data["w"][1:]]))
    assert found[0] == pytest.approx(np.polyval(piece, 2.3), rel=1e-6)
    assert_series_equal(found[1:], fit.predict(data)[1:])
    assert len(messages) == 1
    assert "1 row(s) lie beyond" in messages[0]


def test_a_spline_with_knots_piled_at_its_end_gives_nan_beyond(data):
    data["w"] = data["w"].clip(upper=1)
    fit = ll.lasso2("y ~ bs(w, df=6)", data, lam=0.01)
    assert fit.predict(pd.DataFrame({"w": [0.7, 1.5]})).isna().tolist() == [False, True]


@pytest.mark.parametrize("term", ["np.log(w)", "scale(np.log(w))"])
def test_one_infinite_term_costs_only_its_row(term, data):
    fit = ll.lasso2(f"y ~ a + {term}", data, lam=0.01)
    with recorded_warnings() as messages:
        found = fit.predict(data.assign(w=[0, *data["w"][1:]]))
    assert_series_equal(found, fit.predict(data).mask(data.index == 0))
    assert len(messages) == 1
    assert "infinite" in messages[0]
