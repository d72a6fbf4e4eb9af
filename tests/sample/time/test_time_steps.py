"""Time that does not step by 1, and lags that would cross units."""

import numpy as np
import pandas as pd
import pytest
from support.commands import (
    PREDICTORS,
    assert_same,
    clean_frame,
    every_command,
    recorded_warnings,
    refused,
    run,
)

import lassolit as ll

PERIODS = 30
PANEL = {"time": "t", "panel": "unit"}


@pytest.fixture
def data():
    """A shuffled panel with a few gaps."""
    frame = clean_frame(units=4, periods=PERIODS).drop(index=[3, 40, 41, 100])
    return frame.sample(frac=1, random_state=0)


def warnings_of(command, data, **options):
    with recorded_warnings() as messages:
        run(command, data, **options)
    return " ".join(messages)


@every_command
@pytest.mark.parametrize("staggered", [False, True])
def test_lags_count_in_steps_of_delta(command, staggered, data):
    days = 20003 + 14 * data["t"] + staggered * data["unit"]
    values = data.set_index(["unit", "t"])["e"]
    earlier = pd.MultiIndex.from_arrays([data["unit"], data["t"] - 2])
    by_hand = data.assign(lag=values.reindex(earlier).to_numpy())
    with recorded_warnings() as messages:
        result = run(command, data.assign(t=days), terms=["L(e, 2)"], delta=14, **PANEL)
    assert_same(result, run(command, by_hand, [*PREDICTORS, "lag"]))
    assert "delta" not in " ".join(messages)


@pytest.mark.parametrize("command", ["rlasso", "supscore", "pdslasso", "ivlasso"])
def test_the_bandwidth_counts_in_steps_of_delta(command, data):
    options = {"bw": 3, "robust": True, **PANEL}
    fortnights = data.assign(t=14 * data["t"] - 100)
    assert_same(run(command, fortnights, delta=14, **options), run(command, data, **options))
    assert "delta=14" in warnings_of(command, fortnights, **options)
    assert "delta=14" in warnings_of(command, fortnights, delta=7, **options)


def test_rolling_windows_count_in_steps_of_delta(data):
    options = {"rolling": True, "h": 2, "fixedwindow": True, **PANEL}
    waves = data.assign(t=1901 + 5 * data["t"])
    result = run("cvlasso", waves, delta=5, origin=2001, **options)
    assert_same(result, run("cvlasso", data, origin=20, **options))
    assert result.windows["validation"].iloc[0] == 2011
    assert "delta=5" in warnings_of("cvlasso", waves, origin=2001, **options)
    with refused("origin", "2002", "delta=5"):
        run("cvlasso", waves, delta=5, origin=2002, **options)


def test_prediction_keeps_the_step_of_the_fit(data):
    waves = data.assign(t=2 * data["t"])
    fit = ll.lasso2("y ~ a + L(d)", waves, lam=0.1, delta=2, **PANEL)
    expected = ll.lasso2("y ~ a + L(d)", data, lam=0.1, **PANEL).predict(data)
    pd.testing.assert_series_equal(fit.predict(waves), expected)


def test_a_time_between_two_steps_is_refused(data):
    times = (2 * data["t"]).mask(data.index == 7, 17)
    with refused("'t'", "17", "delta=2"):
        run("lasso2", data.assign(t=times), delta=2, **PANEL)


def test_delta_is_refused_beside_dates(data):
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(14 * data["t"], "D")
    with refused("delta=14", "own frequency"):
        run("lasso2", data.assign(t=dates), delta=14, **PANEL)


def coded(frequency, pattern):
    periods = pd.period_range("1998-10-05", periods=PERIODS + 1, freq=frequency)
    return periods.strftime(pattern).astype(int)


def day_numbers(frequency):
    dates = pd.date_range("2020-01-01", periods=PERIODS + 1, freq=frequency)
    return (dates - pd.Timestamp("1960-01-01")).days


PATTERNS = {
    "yyyymm": coded("M", "%Y%m"),
    "yyyyq": coded("Q", "%Y%q"),
    "yyyyqq": coded("Q", "%Y0%q"),
    "yyyyww": pd.date_range("1998-10-05", periods=PERIODS + 1, freq="W")
    .strftime("%G%V")
    .astype(int),
    "yyyymmdd": coded("D", "%Y%m%d"),
    "as yymmdd": coded("D", "%y%m%d"),
    "without weekends": day_numbers("B"),
    "often 31": day_numbers("ME"),
    "delta=7": day_numbers("W"),
    "delta=100": coded("Y", "%Y12"),
    "steps of 2 periods": pd.date_range("1950", periods=PERIODS + 1, freq="2YS"),
    "steps of 3 periods": pd.period_range("1950", periods=3 * PERIODS + 1, freq="M")[::3],
}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_the_step_or_the_coding_is_named(pattern, data):
    data["t"] = PATTERNS[pattern][data["t"].to_numpy()]
    assert pattern in warnings_of("rlasso", data, bw=2, **PANEL)
    try:
        said = warnings_of("rlasso", data, terms=["L(e)"], **PANEL)
    except ll.InputError as error:  # no row has a lag
        said = str(error)
    assert pattern in said
    assert warnings_of("rlasso", data, **PANEL) == ""  # nothing counts periods


@pytest.mark.parametrize("start", [0, 1901, 2000, 20000, 200000])
def test_ordinary_gaps_get_no_warning(start, data):
    data["t"] += start
    assert warnings_of("rlasso", data, terms=["L(e)"], bw=2, **PANEL) == ""


@every_command
@pytest.mark.parametrize("term", ["L(e)", "F(e)", "D(e)", "f:L(e)"])
def test_lags_with_effects_but_no_panel(command, term):
    data = clean_frame()
    assert "panel=" in warnings_of(command, data, terms=[term], fe="unit")
    assert "panel=" not in warnings_of(command, data, terms=[term], fe="unit", panel="unit")


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("rlasso", {"terms": ["L(e)"], "cluster": "unit"}),
        ("rlasso", {"terms": ["L(e)"], "fe": "unit", "time": np.arange(120)}),
        ("pdslasso", {"bw": 2, "fe": "unit"}),
        ("cvlasso", {"rolling": True, "fe": "t"}),
    ],
)
def test_other_ways_to_cross_units(command, options):
    assert "panel=" in warnings_of(command, clean_frame(), **options)


def test_one_series_with_seasonal_or_yearly_effects_gets_no_warning():
    months = pd.period_range("2000", periods=120, freq="M")
    options = {"terms": ["L(e)"]}
    data = clean_frame()
    assert warnings_of("rlasso", data, fe=months.month, time=np.arange(120), **options) == ""
    assert warnings_of("rlasso", data, fe=months.year, time=months, **options) == ""


@pytest.mark.parametrize("term", ["e.shift(1)", "I(f * e.diff())", "I(e.rolling(2).mean())"])
@pytest.mark.parametrize("options", [PANEL, {"fe": "unit"}, {"cluster": "unit"}])
def test_a_method_of_pandas_that_crosses_units(term, options):
    said = warnings_of("rlasso", clean_frame(), terms=[term], **options)
    assert "from one group of unit into the next" in said


def test_a_method_of_pandas_within_units_or_on_one_series():
    data = clean_frame()
    assert warnings_of("rlasso", data, terms=["I(e.groupby(unit).shift(1))"], **PANEL) == ""
    assert warnings_of("rlasso", data, terms=["e.shift(1)"]) == ""
    assert warnings_of("rlasso", data, terms=["e.shift(1)"], fe="t", time=np.arange(120)) == ""
