"""Calls that overlap with each other and with a user's own limits. See test_blas_threads.py."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np
from threadpoolctl import ThreadpoolController, threadpool_limits

import lassolit as ll

HOUSING = ll.datasets.housing()
BLAS = ThreadpoolController().select(user_api="blas")
PATIENCE = 60  # seconds, after which a wait has surely gone wrong


def counts():
    return [library.num_threads for library in BLAS.lib_controllers]


def call_around(action, **options):
    """Make a call, in the middle of which `action` runs."""

    class Splitter:
        def split(self, *data):
            action()
            rows = np.arange(len(HOUSING))
            return [(rows[rows % 2 == k], rows[rows % 2 != k]) for k in (0, 1)]

    ll.cvlasso("medv ~ .", HOUSING, splits=Splitter(), lcount=5, progress=False, **options)


def a_lone_call_holds_numpys_own_pool():
    seen = []
    call_around(lambda: seen.extend(counts()))
    if any("numpy.libs" in library.filepath for library in BLAS.lib_controllers):
        assert sorted(seen) == [1, 2]


def a_call_fails_or_is_interrupted():
    def interrupt():
        raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        call_around(interrupt)
    with suppress(ll.InputError):
        ll.lasso2("medv ~ rooms", HOUSING)


def another_thread_can_set_limits_afterwards():
    def limited():
        with threadpool_limits(1):
            return counts()

    call_around(counts, n_jobs=2)
    with ThreadPoolExecutor(1) as pool:
        assert set(pool.submit(limited).result()) == {1}


def the_first_of_two_calls_ends_first():
    inside = threading.Event()
    go_on = threading.Event()

    def pause():
        inside.set()
        assert go_on.wait(PATIENCE)

    with ThreadPoolExecutor(1) as pool:
        second = []

        def start_second():
            second.append(pool.submit(call_around, pause))
            assert inside.wait(PATIENCE)

        call_around(start_second)
        go_on.set()
        second[0].result()


def a_users_limit_starts_during_a_call_and_outlasts_it():
    with ThreadPoolExecutor(1) as pool:
        limits = pool.submit(ExitStack).result()
        call_around(pool_does(pool, lambda: limits.enter_context(threadpool_limits(1))))
        assert set(counts()) == {1}
        pool.submit(limits.close).result()


def a_users_limit_ends_during_a_call():
    with ThreadPoolExecutor(1) as pool:
        limits = ExitStack()
        pool.submit(lambda: limits.enter_context(threadpool_limits(1))).result()
        call_around(pool_does(pool, limits.close))


def pool_does(pool, action):
    return lambda: pool.submit(action).result()


def threaded_cross_validations_race():
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: call_around(counts, n_jobs=2), range(12)))


def simulations_race():
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda seed: ll.simulate.monte_carlo(p=25, reps=2, seed=seed), range(2)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ll.LassolitWarning)
    before = counts()
    assert set(before) == {2}
    for case in (
        a_lone_call_holds_numpys_own_pool,
        a_call_fails_or_is_interrupted,
        another_thread_can_set_limits_afterwards,
        the_first_of_two_calls_ends_first,
        a_users_limit_starts_during_a_call_and_outlasts_it,
        a_users_limit_ends_during_a_call,
        threaded_cross_validations_race,
        simulations_race,
    ):
        case()
        assert counts() == before, case.__name__
        print(f"{case.__name__}: left as found")
