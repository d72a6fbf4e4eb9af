"""Warnings mean something, names stay text, data is left alone, and threads change nothing."""

import copy
import html
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    COMMANDS,
    PREDICTORS,
    assert_same,
    call,
    chosen,
    clean_arrays,
    clean_frame,
    every_command,
    formula_commands,
    predicting_commands,
    recorded_warnings,
    run,
)

import lassolit as ll

NOISE = [f"noise{j}" for j in range(20)]


@pytest.fixture
def data():
    return clean_frame().join(
        pd.DataFrame(np.random.default_rng(1).normal(size=(120, 20)), columns=NOISE)
    )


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


MARKUP = [
    "<script>alert(1)</script>",
    "<b>b",
    "c&amp;",
    '"><img src=x>',
    "</table>",
    "{0}%s",
    "<i>y</i>",
]


@every_command
def test_names_stay_text_in_html(command, data):
    renamed = data.rename(columns=dict(zip([*PREDICTORS, "y"], MARKUP, strict=True)))
    renamed["<u>idle"] = 1
    renamed["colour"] = "<em>" + data["colour"]
    result = run(command, renamed, [*MARKUP[:6], "<u>idle"], MARKUP[6], ["colour"])
    for page in result._repr_html_(), chosen(result)._repr_html_():
        assert not [
            tag for tag in ["<script", "<b>b", "<img", "<i>y", "<u>", "<em>"] if tag in page
        ]
        assert page.count("</table>") == page.count("<table")
        assert MARKUP[6] in html.unescape(page)


@every_command
@pytest.mark.parametrize(
    "name", ["print('evaluated')", "np.log(w)", "{print(1)}", "a` + print(1) + `b"]
)
def test_column_names_and_values_are_never_evaluated(command, name, data, capsys):
    data = data[["y", *PREDICTORS, "colour"]]
    odd = data.rename(columns={"e": name}).replace({"red": "red' + print(1) + '"})
    if command in ("pdslasso", "ivlasso"):
        pairs = [[run(command, each, list(each)[1:]) for each in (odd, data)]]
    else:
        pairs = [
            [call(command, formula, each) for each in (odd, data)]
            for formula in ("y ~ .", "y ~ . + a:b")
        ]
    for result, expected in pairs:
        assert_same(result, expected)
    assert capsys.readouterr().out == ""


@every_command
@pytest.mark.parametrize(
    "options", [{}, {"fe": "unit"}, {"weights": "w", "partial": "e"}, {"noconstant": True}], ids=str
)
@pytest.mark.parametrize("terms", [[], ["colour", "center(w)", "L(f)"]], ids=str)
def test_the_callers_frame_is_never_changed(command, options, terms, data):
    before = copy.deepcopy(data)
    result = chosen(run(command, data, terms=terms, **options))
    if isinstance(result, ll.Fit):
        result.predict(data, "residuals")
    pd.testing.assert_frame_equal(data, before, check_exact=True)


@formula_commands
@pytest.mark.parametrize("p", [8, 150])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("option", ["weights", "fe", "noconstant"])
def test_the_callers_arrays_are_never_changed(command, p, order, option):
    X, y = clean_arrays(p=p)
    value = {"weights": np.linspace(1, 2, 60), "fe": np.arange(60) % 5, "noconstant": True}[option]
    given = np.array(X, order=order), y, value
    before = copy.deepcopy(given)
    call(command, given[0], y, **{option: value})
    np.testing.assert_equal(given, before)
    assert given[0].flags.writeable
    assert y.flags.writeable


@formula_commands
def test_an_untidy_sparse_matrix_is_read_but_never_tidied(command):
    X, y = clean_arrays()
    # Unsorted rows, each entry twice, and explicit zeros.
    halves = np.tile(X[::-1].T / 2, 2).ravel()
    untidy = sparse.csc_array(
        (halves, np.tile(np.arange(60)[::-1], 16), 120 * np.arange(9)), X.shape
    )
    before = copy.deepcopy([untidy.data, untidy.indices, untidy.indptr])
    assert_same(call(command, untidy, y), call(command, X, y))
    np.testing.assert_equal([untidy.data, untidy.indices, untidy.indptr], before)


def test_the_callers_penalties_are_never_changed(data):
    lam = np.array([1.0, 50, 5])
    loadings = np.ones(6)
    run("lasso2", data, lam=lam, ploadings=loadings, notpen="a", lglmnet=True)
    assert (lam.tolist(), loadings.tolist()) == ([1, 50, 5], [1] * 6)


def test_calls_from_several_threads_give_the_serial_results(data):
    X, y = clean_arrays(p=400)
    path = call("lasso2", X, y)
    cv = call("cvlasso", sparse.csc_array(X), y)
    tasks = [
        lambda c=command: run(c, data, terms=["colour", "scale(w)"], fe="unit")
        for command in COMMANDS
    ]
    tasks += [lambda: call("rlasso", X, y, xdependent=True, numsim=200, seed=3)]
    tasks += [lambda lam=lam: path.at(lam=lam) for lam in (3, 10, 30)]
    tasks += [lambda k=k: cv.split_path(k) for k in (1, 2, 3)]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda task: task(), tasks * 4))
    for result, expected in zip(threaded, [task() for task in tasks] * 4, strict=True):
        assert_same(result, expected, 1e-10)


@pytest.mark.parametrize("p", [8, 400])
@pytest.mark.parametrize("kind", [np.asarray, sparse.csc_array])
def test_parallel_folds_give_the_serial_result(p, kind):
    X, y = clean_arrays(p=p)
    assert_same(call("cvlasso", kind(X), y, n_jobs=3), call("cvlasso", kind(X), y), 1e-10)


@predicting_commands
def test_a_failed_call_leaves_no_trace_in_the_next(command, data):
    expected = run(command, data, [*PREDICTORS, *NOISE])
    with pytest.raises(ll.InputError):
        run(command, data.assign(y=1), maxiter=1)
    with recorded_warnings() as messages:
        assert_same(run(command, data, [*PREDICTORS, *NOISE]), expected, 0)
    assert messages == []
