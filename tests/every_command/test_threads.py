"""Calls from several threads, and parallel folds, give the serial results."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from support.commands import (
    COMMANDS,
    assert_same,
    call,
    clean_arrays,
    run,
)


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
