"""`a#b` and `a^b` in `fe` and `cluster`."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support.commands import assert_same, clean_frame, refused, run, taking

import lassolit as ll


@pytest.fixture(scope="module")
def data():
    rows = clean_frame(units=8, periods=30)
    rows.loc[3, "colour"] = None
    return rows.assign(both=rows.groupby(["unit", "colour"]).ngroup())


@pytest.mark.parametrize(("command", "option"), taking("fe", "cluster"))
def test_it_is_the_same_as_numbered_groups(command, option, data):
    fit = run(command, data, **{option: "unit#colour"})
    assert_same(fit, run(command, data, **{option: "both"}))


@pytest.mark.parametrize(
    "fe", ["unit^colour", "i.unit#i.colour", " colour ^ unit", "unit#`the colour`#one"]
)
def test_other_spellings(fe, data):
    rows = data.assign(one=1, **{"the colour": data["colour"]})
    fit = ll.lasso2("y ~ a + d", rows, fe=[fe, "t"], lam=9)
    assert_same(fit, ll.lasso2("y ~ a + d", rows, fe=["both", "t"], lam=9))
    assert fit.dropped == {"missing fixed effect": 1}


def test_partitions_form_the_same_groups(data):
    options = {"fe": "unit^colour", "cluster": "unit#fold"}
    assert_same(run("rlasso", dd.from_pandas(data, 5), **options), run("rlasso", data, **options))


def test_a_dot_leaves_out_both_columns(data):
    rows = data[["y", "a", "d", "unit", "colour"]].dropna()
    assert list(ll.lasso2("y ~ .", rows, fe="unit#colour", lam=9).coef.index) == ["a", "d"]
    fit = ll.pdslasso(rows, y="y", d="a", controls=".", cluster="unit^colour")
    assert list(fit.steps["y"].coef.index) == ["d"]
    changed, code = fit._refitter.refit(fit, "robust", c=1.1)
    assert_same(eval(code, {"ll": ll, "data": rows}), changed)


def test_a_saved_fit_finds_the_groups_in_new_data(data, tmp_path):
    fit = ll.lasso2("y ~ a + d", data, fe="unit^colour", lam=9)
    expected = ll.lasso2("y ~ a + d", data, fe="both", lam=9).predict(data, kind="xbu")[::-7]
    new = data[::-7].drop(columns="both").astype({"unit": float, "colour": "category"})
    fit.save(tmp_path / "fit", data=True)
    for result in (fit, ll.load(tmp_path / "fit"), pickle.loads(pickle.dumps(fit))):
        np.testing.assert_allclose(result.predict(new, kind="xbu"), expected)
    np.testing.assert_allclose(
        fit.predict(dd.from_pandas(new, 2), kind="xbu").compute(), expected.sort_index()
    )


def test_labels_that_hold_the_sign_stay_apart():
    rows = pd.DataFrame({"g": ["a#b", "a"] * 3, "h": ["c", "b#c"] * 3, "x": [1, 2, 4, 3, 5, 9]})
    rows["y"] = rows["x"] + 10 * (rows["g"] == "a")
    assert ll.lasso2("y ~ x", rows, fe="g#h", lam=1e-6).coef["x"] == pytest.approx(1)


def test_a_slip_in_the_label_of_one_column_is_pointed_out(data):
    rows = data.assign(colour=data["colour"].where(data.index != 0, data["colour"][0] + "."))
    with pytest.warns(ll.DataWarning, match="full stop"):
        ll.lasso2("y ~ a", rows, fe="colour#unit", lam=9)


def test_a_column_of_that_name_comes_first(data):
    rows = data.assign(**{"unit^colour": data["fold"]})
    assert_same(run("rlasso", rows, fe="unit^colour"), run("rlasso", rows, fe="fold"))


@pytest.mark.parametrize(
    ("fe", "cause"), [("unit^colur", "Did you mean 'colour'"), ("unit#c.a", "slope")]
)
def test_what_is_not_two_columns_is_refused(fe, cause, data):
    with refused(cause):
        ll.lasso2("y ~ a", data, fe=fe)
