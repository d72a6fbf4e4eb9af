"""Time as integers, Periods or dates, with gaps."""

import numpy as np
import pandas as pd
import pytest
from support.commands import PREDICTORS, assert_same, clean_frame, every_command, refused, run

import lassolit as ll

PERIODS = 30
PANEL = {"time": "t", "panel": "unit"}


def dates(frequency, start="2019-12-02", **options):
    return pd.date_range(start, periods=PERIODS + 1, freq=frequency, **options)


CALENDARS = {
    "years": pd.Index(np.arange(1990, 1991 + PERIODS)),
    "negative floats": pd.Index(np.arange(-9.0, PERIODS - 8)),
    "categorical years": pd.CategoricalIndex(np.arange(1990, 1991 + PERIODS)),
    **{
        f"periods {f}": pd.period_range("2019-12-02", periods=PERIODS + 1, freq=f)
        for f in ["Y", "Q", "M", "W", "D"]
    },
    **{
        f"dates {f}": dates(f)
        for f in ["YS", "YE", "QS", "QE", "MS", "ME", "BME", "BMS", "W", "2W", "D", "B", "h"]
    },
    "dates before 1970": dates("QS", "1965-01-01"),
    "mid-month": dates("MS") + pd.Timedelta(days=14),
    "the 30th or the month's end": pd.DatetimeIndex(
        [pd.Timestamp("2019-01-30") + pd.DateOffset(months=k) for k in range(PERIODS + 1)]
    ),
    "days across a clock change": dates("D", "2020-03-15", tz="Europe/Berlin"),
    "hours across a clock change": dates("h", "2020-10-24 12:00", tz="Europe/Berlin"),
    "date objects": pd.Index(dates("MS").date),
    "seconds as the unit": dates("D").as_unit("s"),
    "arrow dates": pd.Index(dates("MS").date, dtype="date32[pyarrow]"),
}
every_calendar = pytest.mark.parametrize("calendar", CALENDARS)


@pytest.fixture
def data():
    """A shuffled panel that lacks period 9 altogether, and a few other rows."""
    data = clean_frame(units=4, periods=PERIODS).drop(index=[3, 40, 41, 100])
    return data[data["t"] != 9].sample(frac=1, random_state=0)


def on_calendar(data, calendar):
    return data.assign(t=CALENDARS[calendar][data["t"].to_numpy()])


def shifted(data, column, lag):
    values = data.set_index(["unit", "t"])[column]
    return values.reindex(pd.MultiIndex.from_arrays([data["unit"], data["t"] - lag])).to_numpy()


@every_command
def test_lags_leads_and_differences_follow_time_within_panel(command, data):
    by_hand = data.assign(
        lag1=shifted(data, "y", 1),
        lag2=shifted(data, "y", 2),
        lead=shifted(data, "d", -1),
        change=data["e"] - shifted(data, "e", 1),
    )
    result = run(command, data, terms=["L(y, 1, 2)", "F(d)", "D(e)"], **PANEL)
    assert_same(result, run(command, by_hand, [*PREDICTORS, "lag1", "lag2", "lead", "change"]))


@every_command
@every_calendar
def test_every_calendar_gives_the_lags_of_integers(command, calendar, data):
    options = {"terms": ["L(y, 1, 2)"], **PANEL}
    assert_same(run(command, on_calendar(data, calendar), **options), run(command, data, **options))


@every_calendar
@pytest.mark.parametrize("fixedwindow", [False, True])
def test_rolling_validation_on_every_calendar(calendar, fixedwindow, data):
    options, times = (
        {"rolling": True, "h": 2, "fixedwindow": fixedwindow, **PANEL},
        CALENDARS[calendar],
    )
    result = run("cvlasso", on_calendar(data, calendar), origin=times[20], **options)
    assert_same(result, run("cvlasso", data.sort_index(), origin=20, **options))
    assert result.windows["validation"].tolist() == times[22:].tolist()


@pytest.mark.parametrize("command", ["rlasso", "supscore", "pdslasso", "ivlasso"])
@pytest.mark.parametrize("calendar", ["periods Q", "dates ME", "dates B"])
def test_serial_correlation_follows_time(command, calendar, data):
    options = {"bw": 3, "robust": True, **PANEL}
    assert_same(
        run(command, on_calendar(data, calendar), **options),
        run(command, data.sort_index(), **options),
    )


@pytest.mark.parametrize(
    "calendar", ["periods Q", "dates ME", "dates B", "days across a clock change"]
)
def test_origin_may_be_text(calendar, data):
    origin = str(CALENDARS[calendar][20]).split()[0]
    result = run("cvlasso", on_calendar(data, calendar), rolling=True, origin=origin, **PANEL)
    assert_same(result, run("cvlasso", data, rolling=True, origin=20, **PANEL))


@every_calendar
def test_a_missing_time_drops_its_row(calendar, data):
    dated = on_calendar(data, calendar)
    result = run(
        "rlasso", dated.assign(t=dated["t"].mask(np.arange(len(data)) < 2)), terms=["L(y)"], **PANEL
    )
    assert result.dropped["missing time"] == 2
    assert_same(result, run("rlasso", data.iloc[2:], terms=["L(y)"], **PANEL))


@every_calendar
def test_prediction_on_a_few_periods_keeps_the_frequency_of_the_fit(calendar, data):
    dated = on_calendar(data, calendar)
    fit = ll.lasso2("y ~ a + L(d)", dated, lam=0.1, **PANEL)
    rows = data["t"].isin([20, 22, 23])
    expected = fit.predict(dated)[rows].where(data["t"][rows] == 23)
    assert expected.notna().sum() == 4
    pd.testing.assert_series_equal(fit.predict(dated[rows]), expected)


@every_command
def test_without_time_lags_follow_row_order(command):
    data = clean_frame()
    by_hand = data.assign(lag=data["y"].shift())
    assert_same(run(command, data, terms=["L(y)"]), run(command, by_hand, [*PREDICTORS, "lag"]))


def test_a_row_without_its_outcome_still_lends_its_lag():
    data = clean_frame()
    data.loc[4, "y"] = np.nan
    fit = ll.rlasso("y ~ a + L(d)", data, **PANEL)
    assert fit.dropped == {"missing outcome": 1, "missing predictor": 12}
    assert list(fit.coef.index) == ["a", "L1.d"]


@every_command
def test_a_time_repeated_within_a_panel_is_refused(command, data):
    with refused("'t'", "repeated", "panel 2", "drop"):
        run(command, pd.concat([data, data.loc[[65]]]), **PANEL)
    with refused("'t'", "repeated", "panel="):
        run(command, data, time="t")


@every_command
@pytest.mark.parametrize(
    ("times", "remedy"),
    [
        (
            pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(PERIODS + 1) ** 2, "D"),
            "no regular frequency",
        ),
        (dates("D").strftime("%d/%m/%Y"), "to_datetime"),
        (pd.Index(2000 + np.arange(PERIODS + 1) / 4), "whole numbers"),
        (pd.Index([*range(PERIODS), np.inf]), "infinite"),
    ],
    ids=["irregular", "text", "fractions", "infinite"],
)
def test_unusable_times_are_refused(command, times, remedy, data):
    with refused("'t'", remedy):
        run(command, data.assign(t=times[data["t"].to_numpy()]), terms=["L(y)"], **PANEL)


@every_command
def test_lags_that_leave_no_row_are_named(command, data):
    with refused("no complete row", r"L\(y"):
        run(command, data.assign(t=5 * data["t"]), terms=["L(y)"], **PANEL)


@pytest.mark.parametrize(
    "origin", [-5, PERIODS, 20.5, "soon", pd.Timestamp("2020-01-01"), np.nan, [20]], ids=str
)
def test_an_unusable_origin_is_refused(origin, data):
    with refused("origin"):
        run("cvlasso", data, rolling=True, origin=origin, **PANEL)


def test_prediction_refuses_another_kind_of_time(data):
    fit = ll.lasso2("y ~ a + L(d)", on_calendar(data, "periods Q"), lam=0.1, **PANEL)
    with refused("'t'", "same kind"):
        fit.predict(on_calendar(data, "periods M"))
