"""Outcomes and treatments with two values that are stored as text or as value labels."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from support.commands import clean_frame, recorded_warnings

import lassolit as ll

MODEL = {"y": "works", "controls": "b + d"}
CALLS = {
    "pdslasso": {"d": "a"},
    "ivlasso": {"endog": "a", "instruments": "c"},
    "ddml": {"d": "a", "seed": 1, "nfolds": 2, "tuning": "rigorous"},
    "telasso": {"d": "trained", "nfolds": 1},
    "dslogit": {"d": "a"},
    "dspoisson": {"d": "a"},
}


@pytest.fixture(scope="module")
def data():
    rows = clean_frame(units=20)
    return rows.assign(
        works=1 * (rows["y"] + 2 * rows["f"] > 1),
        trained=1 * (rows["e"] > 0),
        offered=1 * (rows["e"] + rows["f"] > 0),
    )


def labelled(dummy, no, yes):
    return pd.Categorical.from_codes(dummy, [no, yes], ordered=True)


def assert_same_effects(fit, expected):
    np.testing.assert_allclose(fit.estimates.to_numpy(float), expected.estimates.to_numpy(float))


@pytest.mark.parametrize("command", CALLS)
def test_every_causal_command_takes_a_labelled_outcome(command, data, tmp_path):
    run, options = getattr(ll, command), MODEL | CALLS[command]
    fit = run(data.assign(works=labelled(data["works"], "Out of work", "Employed")), **options)
    assert_same_effects(fit, run(data, **options))
    fit.save(tmp_path / "fit")
    for result in (fit, ll.load(tmp_path / "fit")):
        assert len(re.findall(r"event is works = Employed", str(result))) == 1


@pytest.mark.parametrize(
    "store",
    [
        lambda rows: rows,
        lambda rows: rows.assign(works=rows["works"].map({"no": "0", "yes": "1"})),
        lambda rows: rows.assign(works=rows["works"].str.encode("ascii")),
        lambda rows: rows.assign(works=pd.Categorical(rows["works"], ["no", "unsure", "yes"])),
        lambda rows: pl.from_pandas(rows),
        lambda rows: dd.from_pandas(rows.sort_values("works", ignore_index=True), 5),
    ],
)
def test_the_later_label_is_the_event_however_it_is_stored(store, data):
    text = data["works"].map({0: "no", 1: "yes"}).where(data.index > 3)
    fit = ll.pdslasso(store(data.assign(works=text)), d="a", **MODEL)
    assert_same_effects(fit, ll.pdslasso(data[4:], d="a", **MODEL))
    assert fit.dropped == {"missing outcome": 4}


def test_each_step_predicts_its_own_variable(data):
    text = data.assign(works=data["works"].map({0: "no", 1: "yes"}))
    steps, expected = (ll.pdslasso(rows, d="a", **MODEL).steps for rows in (text, data))
    for name in ("works", "a"):
        residuals = expected[name].predict(data, kind="residuals", y=data[name])
        found = steps[name].predict(text, kind="residuals", y=text[name])
        np.testing.assert_allclose(found, residuals)


@pytest.mark.parametrize("store", [lambda rows: rows, lambda rows: dd.from_pandas(rows, 3)])
def test_three_labels_are_refused_with_a_dummy_that_runs(store, data):
    with pytest.raises(ll.InputError, match="exactly two values") as caught:
        ll.pdslasso(store(data), y="colour", d="a", controls="b")
    dummy = re.search(r"I\(.*?\)", str(caught.value))[0]
    expected = ll.pdslasso(data.assign(red=data["colour"] == "red"), y="red", d="a", controls="b")
    assert_same_effects(ll.pdslasso(store(data), y=dummy, d="a", controls="b"), expected)


@pytest.mark.parametrize(
    "store",
    [
        lambda dummy: dummy.map({0: "no", 1: "yes"}),
        lambda dummy: dummy.map({0: "no", 1: "Yes"}),  # sorted, yes comes first
        lambda dummy: dummy.map({0: "FALSE", 1: "TRUE"}),
        lambda dummy: dummy.map({0: "0", 1: "1"}),
        lambda dummy: labelled(1 - dummy, "Yes", "No"),
    ],
)
def test_telasso_reads_no_and_yes_in_either_order(store, data):
    model = {"y": "y", "d": "trained", "instruments": "offered", "controls": "a", "nfolds": 1}
    text = data.assign(trained=store(data["trained"]), offered=store(data["offered"]))
    before = text.copy()
    assert_same_effects(ll.telasso(text, **model), ll.telasso(data, **model))
    pd.testing.assert_frame_equal(text, before)


@pytest.mark.parametrize("item", ["smoking status", "C(`smoking status`)"])
@pytest.mark.parametrize(
    "store",
    [
        lambda rows: labelled(rows["trained"], "Nonsmoker", "Smoker"),
        lambda rows: labelled(rows["trained"], "Never", "Hasn't quit"),
        lambda rows: np.where(rows["trained"], "Smoker", rows["colour"].str.title()),
        lambda rows: pd.Categorical(rows["trained"] + 1),
        lambda rows: pd.cut(rows["e"], [-9, 0, 9]),
    ],
)
def test_other_labels_are_refused_with_a_treatment_that_runs(store, item, data):
    rows = data.assign(**{"smoking status": store(data)})
    model = {"y": "y", "controls": "a", "nfolds": 1}
    with pytest.raises(ll.InputError, match="Say which label is 1") as caught:
        ll.telasso(rows, d=item, **model)
    pasted = eval(f"dict({re.search(r'as in (d=.*) or d=', str(caught.value))[1]})")
    assert_same_effects(ll.telasso(rows, **pasted, **model), ll.telasso(data, d="trained", **model))


@pytest.mark.parametrize("role", ["y", "d"])
@pytest.mark.parametrize("slip", ["Yes", "yes."])
def test_a_third_label_that_is_a_slip_is_pointed_out(role, slip, data):
    rows = data.assign(answer=data["works"].map({0: "no", 1: "yes"}).where(data.index > 0, slip))
    with pytest.raises(ll.InputError, match="give them one spelling"):
        ll.telasso(rows, **{"y": "y", "d": "trained", "controls": "a", role: "answer"})


@pytest.mark.parametrize(
    "test",
    ["employed == 'yes'", "'yes' != employed", "employed.isin(['yes'])", "L(employed) == 'yes'"],
)
def test_a_comparison_points_out_other_spellings(test, data):
    rows = data.assign(employed=data["colour"].map({"blue": "no", "green": "yes", "red": "Yes"}))
    with recorded_warnings() as messages:
        ll.lasso2(f"y ~ I({test})", rows, lam=1)
    (message,) = messages
    assert "spelt 'Yes'" in message
    with recorded_warnings() as messages:
        fit = ll.lasso2(f"y ~ I({re.search(r'test for (.*)[.]$', message)[1]})", rows, lam=1)
    assert not messages
    np.testing.assert_allclose(fit.coef, ll.lasso2("y ~ I(colour != 'blue')", rows, lam=1).coef)
