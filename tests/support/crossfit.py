"""Data and small helpers that the tests of ddml and telasso share."""

import functools

import numpy as np
import pandas as pd
from scipy.special import expit
from support.causal import PENSION

import lassolit as ll

CONTROLS = ["x0", "x1", "x2", "x3"]


def confounded(seed, n=180, p=8):
    """Two treatments, two instruments, and clusters of three rows that lie within folds."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(rng.normal(size=(n, p)) + 1).add_prefix("x")
    controls = list(rows)
    shock = rng.normal(size=n)
    rows["z1"] = rows.x0 + rng.normal(size=n)
    rows["z2"] = 0.3 * rows.x3 + rng.normal(size=n)
    rows["d"] = rows.z1 + rows.x1 + 0.25 * rows.x4 + shock
    rows["e"] = rows.z2 - rows.x2 + rng.normal(size=n)
    rows["y"] = 0.5 * rows.d + rows.x0 + 0.3 * rows.x5 + shock + rng.standard_t(4, size=n)
    rows["id"] = rng.permutation(n) // 3
    rows["fold"] = np.array([*"abcd"])[rows.id % 4]
    rows["w"] = rng.uniform(0.3, 3, n)
    return rows, controls


def offered(seed, n=360, sorting=0.8):
    """An offer z, a treatment d that some take without it, and clusters that lie within folds."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(rng.normal(size=(n, len(CONTROLS))), columns=CONTROLS)
    taste = rng.normal(size=n)
    rows["z"] = rng.binomial(1, expit(sorting * rows.x0))
    rows["d"] = (1.6 * rows.z - 0.8 + 0.8 * rows.x1 + taste > 0).astype(int)
    rows["y"] = rows.d * (1 + rows.x2) + rows.x0 + 0.2 * rows.x3 + taste + rng.normal(size=n)
    rows["id"] = rng.permutation(n) // 3
    rows["fold"] = rows.id % 3
    rows["w"] = rng.uniform(0.3, 3, n)
    return rows


def splits_of(folds):
    """The folds in DoubleML's form."""
    return [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in np.unique(folds)]


def on_pension(command, **options):
    """A command on the 401(k) data, with the folds and controls of the known figures."""
    pension = ll.datasets.pension()
    model = {"y": "nettfa", "d": "e401k", "controls": PENSION}
    return command(pension, foldvar=np.arange(len(pension)) % 5, **model | options)


@functools.cache
def plain_pension_fit(command):
    return on_pension(command)


def assert_figures(actual, expected, last_digit=1e-4):
    np.testing.assert_allclose(np.ravel(actual), expected, atol=last_digit, rtol=0)
