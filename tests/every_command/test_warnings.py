"""Every command warns when it should, once, and at the caller's line."""

import warnings

import numpy as np
import pytest
from support.commands import (
    COMMANDS,
    NOISE,
    PREDICTORS,
    assert_same,
    chosen,
    every_command,
    predicting_commands,
    recorded_warnings,
    run,
)

import lassolit as ll


@every_command
@pytest.mark.parametrize(
    "options", [{}, {"sqrt": True}, {"fe": "unit", "weights": "w", "partial": "e"}], ids=str
)
def test_ordinary_data_gives_no_warning_and_no_output(command, options, data, capsys):
    data.loc[0, "b"] = np.nan
    with recorded_warnings() as messages:
        result = run(
            command, data, [*PREDICTORS, *NOISE], terms=["colour"], progress=False, **options
        )
        assert "did not converge" not in repr(result) + repr(chosen(result))
    assert messages == []
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("command", [command for command in COMMANDS if command != "supscore"])
@pytest.mark.parametrize("sqrt", [False, True])
def test_a_missed_tolerance_gives_one_warning(command, sqrt, data):
    data[NOISE] = 0.3 * data[NOISE].to_numpy() + data[["d"]].to_numpy()
    with recorded_warnings() as messages:
        result = run(command, data, [*PREDICTORS, *NOISE], maxiter=1, sqrt=sqrt)
    (message,) = [message for message in messages if "converge" in message]
    assert "lambda = " in message
    assert "maxiter" in message
    assert "not converge" in repr(result)
    if isinstance(result, ll.CausalFit):
        assert not all(step.converged for step in result.steps.values())
    elif not isinstance(result, ll.CrossValidation):
        assert result.converged is False
        assert result.kkt_violation > 1e-10


def test_a_warning_points_at_the_callers_line(data):
    with pytest.warns(ll.LassolitWarning, match="converge") as caught:
        ll.lasso2("y ~ a + b + c + d", data, lam=1, maxiter=1)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_at_most_one_warning_of_a_kind(n_jobs, data):
    with recorded_warnings() as messages:
        run(
            "cvlasso", data, lam=[150, 100], lcount=5, alpha=[0.5, 0.9, 1], maxiter=1, n_jobs=n_jobs
        )
    assert sorted("converge" in message for message in messages) == [False, True]


@predicting_commands
def test_a_failed_call_leaves_no_trace_in_the_next(command, data):
    expected = run(command, data, [*PREDICTORS, *NOISE])
    with pytest.raises(ll.InputError):
        run(command, data.assign(y=1), maxiter=1)
    with recorded_warnings() as messages:
        assert_same(run(command, data, [*PREDICTORS, *NOISE]), expected, 0)
    assert messages == []


def test_a_warning_can_be_filtered_by_its_concern(data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ll.ConvergenceWarning)
        fit = ll.lasso2("y ~ a + b + c + d**2", data, lam=1, lcount=5, maxiter=1)
    assert not fit.converged
    assert {each.category for each in caught} == {ll.FormulaWarning, ll.TuningWarning}
