"""lassolit against itself, for binary and count outcomes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.features import path_of, tenfold
from benchmarks.measure import Comparison, time_ratio
from benchmarks.solvers import lassolit_cv
from benchmarks.workloads import LIKELIHOOD_DESIGNS, N_FOLDS, Family, make_likelihood

FAMILIES: tuple[Family, ...] = ("logit", "poisson")


def validation(seed: int) -> Iterator[Comparison]:
    for family in FAMILIES:
        for name in LIKELIHOOD_DESIGNS:
            work = make_likelihood(family, name, seed)
            ratio = time_ratio(partial(lassolit_cv, work), path_of(work), rounds=2)
            yield Comparison("10-fold CV", f"{family} {name}", "path", ratio, at_most=N_FOLDS + 1)


def fixed_effects(seed: int) -> Iterator[Comparison]:
    work = make_likelihood("poisson", "tall", seed, n=150_000, p=50)
    groups = np.random.default_rng(seed).permutation(len(work.y)) % 30_000
    ratio = time_ratio(path_of(work, fe=groups), path_of(work), rounds=2)
    yield Comparison("fe with 30,000 groups", "poisson 150000x50", "path", ratio, at_most=4)


def scaling(seed: int) -> Iterator[Comparison]:
    for family in FAMILIES:
        make = partial(make_likelihood, family, seed=seed)
        yield from tenfold("rows", f"{family} tall", make("tall"), make("tall", n=50_000))
        yield from tenfold("columns", f"{family} wide", make("wide"), make("wide", p=200_000))


FEATURES = (validation, fixed_effects, scaling)
