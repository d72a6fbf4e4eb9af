"""Interrupts and progress bars. Nothing is timed: a call that cannot stop would run for hours."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import lassolit as ll
from lassolit import calls

PREAMBLE = """
import signal, numpy as np, lassolit as ll
signal.signal(signal.SIGINT, signal.default_int_handler)
rng = np.random.default_rng(0)
X = rng.normal(size=(400, 390))
y = rng.normal(size=400)
"""
ENDLESS = {
    "splits": "ll.cvlasso(X, y, nfolds=400, alphacount=200)",
    "threads": "ll.cvlasso(X, y, nfolds=400, alphacount=200, n_jobs=2)",
    "bootstrap": "ll.rlasso(np.tile(X, 40), y, xdependent=True, numsim=10**7)",
    "simulation": "ll.simulate.monte_carlo(reps=10**5)",
}


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_a_long_call_shows_a_bar_and_stops_at_an_interrupt(call):
    code = PREAMBLE + call
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=subprocess.PIPE, cwd=Path(__file__).parent
    ) as child:
        try:
            assert b"%|" in child.stderr.read(60)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


@pytest.mark.parametrize(
    ("quiet_seconds", "progress", "shown"), [(0, True, True), (0, False, False), (1e9, True, False)]
)
def test_the_bar_needs_both_time_and_permission(
    monkeypatch, capsys, quiet_seconds, progress, shown
):
    monkeypatch.setattr(calls, "_QUIET_SECONDS", quiet_seconds)
    ll.cvlasso("medv ~ .", ll.datasets.housing(), seed=1, progress=progress).select()
    assert ("cvlasso" in capsys.readouterr().err) == shown


def test_a_bar_that_appears_late_counts_the_next_stage_from_zero(monkeypatch, capsys):
    with calls.Call("fit"):
        with calls.stage("first", 1000) as advance:
            advance(900)
            monkeypatch.setattr(calls, "_QUIET_SECONDS", 0)
            advance(1)
        with calls.stage("second", 2) as advance:
            advance(0)
    assert "fit: second" in (shown := capsys.readouterr().err)
    assert "-" not in shown


def test_blas_threads_are_given_back():
    with threadpool_limits(2):
        before = threadpool_info()
        ll.cvlasso("medv ~ .", ll.datasets.housing(), seed=1, n_jobs=2)
        with pytest.raises(ll.InputError):
            ll.lasso2("medv ~ rooms", ll.datasets.housing())
        assert threadpool_info()[: len(before)] == before
