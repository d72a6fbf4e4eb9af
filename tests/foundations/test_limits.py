"""Under a cap on memory, impossible work is refused at once, and large real work is done."""

import json
import os
import subprocess
import sys

import pytest

CAP = 3 * 2**30

REFUSED = {
    "formula power": ("ll.lasso2('y ~ (.)**5', frame(50, 200))", "limit"),
    "formula product": (
        "ll.rlasso('y ~ ' + '*'.join(f'x{j}' for j in range(40)), frame(50, 40))",
        "limit",
    ),
    "formula nesting": (
        "ll.rlasso('y ~ ' + '(' * 5000 + 'np.log(' * 5000 + 'x0' + ')' * 10000, frame(50, 2))",
        "formula",
    ),
    "controls": ("ll.pdslasso(frame(50, 200), y='y', d='x0', controls='(.)**5')", "limit"),
    "interactions by rows": ("ll.lasso2('y ~ (.)**2', frame(100_000, 100))", "memory"),
    "dummies": ("ll.rlasso('y ~ C(x0)', frame(100_000, 1))", "fe="),
    "crossed dummies": ("ll.supscore('y ~ C(x0):C(x1):C(x2)', frame(2000, 3))", "memory"),
    "lags": ("ll.lasso2('y ~ L(x0, 1, 900000)', frame(10_000, 1))", "lags"),
    "polynomial": ("ll.lasso2('y ~ poly(x0, 1000000)', frame(10_000, 1))", "poly"),
    "grid length": ("ll.lasso2('y ~ .', frame(50, 3), lcount=10**12)", "lcount"),
    "grid by columns": (
        "ll.lasso2(*arrays(50, 20_000), lcount=10**6, alpha=0, nodevcrit=True)",
        "lcount",
    ),
    "grid by folds": ("ll.cvlasso(*arrays(2000, 3), lcount=10**6, nfolds=2000)", "memory"),
    "alphas": ("ll.cvlasso(*arrays(50, 3), alphacount=10**10)", "alphacount"),
    "folds": ("ll.cvlasso(*arrays(200_000, 2), nfolds=200_000)", "folds"),
    "rolling windows": ("ll.cvlasso(*arrays(200_000, 2), rolling=True, origin=5)", "origin"),
    "simulations": ("ll.rlasso(*arrays(50, 3), xdependent=True, numsim=10**12)", "numsim"),
    "sup-score simulations": ("ll.supscore(*arrays(50, 3), ssnumsim=10**12)", "ssnumsim"),
    "confidence grid": (
        "ll.ivlasso(frame(50, 3), y='y', endog='x0', instruments='x1', "
        "sscset=True, ssgridpoints=10**12)",
        "ssgridpoints",
    ),
    "sparse controls": (
        "ll.lasso2(*sparse_arrays(200_000, 20_000), partial=range(10_000))",
        "memory",
    ),
}

DONE = {
    "a million rows": ("ll.cvlasso(*arrays(1_000_000, 10), seed=0).select()", "x0"),
    "a hundred thousand columns": (
        "ll.lasso2(*arrays(100, 100_000), lcount=10, lminratio=0.1).select()",
        "x0",
    ),
    "a wide frame": ("ll.rlasso('y ~ .', frame(100, 20_000))", "x0"),
    "a long formula": (
        "ll.rlasso('y ~ x0:x1 + ' + ' + '.join(f'x{j}' for j in range(1500)), frame(100, 1500))",
        "x0",
    ),
    "all pairs of a hundred columns": ("ll.rlasso('y ~ (.)**2', frame(200, 100))", "x0"),
    "sparse beyond memory if dense": (
        "ll.rlasso(*sparse_arrays(200_000, 20_000), robust=True)",
        "x0",
    ),
    "many groups": (
        "ll.rlasso(*arrays(400_000, 3), fe=np.arange(400_000) // 2, "
        "cluster=np.arange(400_000) // 4)",
        "x0",
    ),
    "times far apart": (
        "ll.rlasso(*arrays(100, 3), time=np.arange(100) ** 7, bw=3, robust=True)",
        "x0",
    ),
    "a fine grid": ("ll.lasso2(*arrays(100, 5), lcount=20_000, nodevcrit=True).select()", "x0"),
}

SCRIPT = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
import numpy as np, pandas as pd, lassolit as ll
from scipy import sparse

def arrays(n, p):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p))
    return X, 3 * X[:, 0] + rng.normal(size=n)

def sparse_arrays(n, p):
    rng = np.random.default_rng(0)
    places = rng.integers(n, size=2 * n), rng.integers(p, size=2 * n)
    X = sparse.csc_array((np.ones(2 * n), places), shape=(n, p))
    X = sparse.hstack([sparse.csc_array(rng.normal(size=(n, 1))), X], format="csc")
    return X, 3 * X[:, [0]].toarray().ravel() + rng.normal(size=n)

def frame(n, p):
    X, y = arrays(n, p)
    return pd.DataFrame(X).add_prefix("x").assign(y=y)

for name, code in json.loads(sys.argv[2]).items():
    try:
        outcome = {"selected": eval(code).selected}
    except Exception as error:
        outcome = {"error": type(error).__name__, "message": str(error)[:20000]}
    print(json.dumps([name, outcome]), flush=True)
"""


def outcomes_under_cap(cases):
    """What each call gives, in one capped process; a call that kills or stalls it has no entry."""
    code = json.dumps({name: call for name, (call, _) in cases.items()})
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    try:
        command = [sys.executable, "-c", SCRIPT, str(CAP), code]
        output = subprocess.run(command, capture_output=True, timeout=150, env=environment).stdout
    except subprocess.TimeoutExpired as stalled:
        output = stalled.stdout or b""
    return dict(map(json.loads, output.splitlines()))


@pytest.fixture(scope="module")
def refusals():
    return outcomes_under_cap(REFUSED)


@pytest.fixture(scope="module")
def fits():
    return outcomes_under_cap(DONE)


@pytest.mark.parametrize("case", REFUSED)
def test_work_past_a_limit_is_refused(case, refusals):
    assert refusals[case].get("error") == "InputError", refusals[case]
    assert REFUSED[case][1] in refusals[case]["message"]


@pytest.mark.parametrize("case", DONE)
def test_large_but_real_work_is_done(case, fits):
    assert DONE[case][1] in fits[case].get("selected", []), fits[case]
