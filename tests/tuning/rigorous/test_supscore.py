"""The sup-score test, alone and inside rlasso."""

import numpy as np
import pytest
from references.rigorous import supscore
from support.mixes import (
    assert_close,
    formula,
    ignore_advice,
    maybe,
    panel_data,
    sample_mix,
    score_mix,
)

import lassolit as ll

pytestmark = ignore_advice


def mixed_case(seed, signal):
    rng = np.random.default_rng(5000 + seed)
    rows, names = panel_data(seed, signal=signal)
    options = (
        sample_mix(rng, names, "pnotpen")
        | score_mix(rng)
        | maybe(rng, 0.3, ssgamma=0.2)
        | maybe(rng, 0.3, c=1)
    )
    return (
        rows,
        names,
        options | maybe(rng, 0.3, sqrt=True) | maybe(rng, 0.5 * ("bw" in options), bsize=2),
    )


@pytest.mark.parametrize("seed", range(50))
def test_statistic_and_critical_value(seed):
    rows, names, options = mixed_case(seed, signal=0.3)
    statistic, critical, _ = supscore(rows, names, **options)
    test = ll.supscore(formula(names), rows, **options)
    assert_close([test.statistic, test.critical_value], [statistic, critical])
    assert test.reject == (statistic > critical)


@pytest.mark.parametrize("seed", range(50, 74))
def test_pvalue_agrees_with_a_direct_simulation(seed):
    rows, names, options = mixed_case(seed, signal=0)
    draws = 10_000
    expected = supscore(rows, names, draws, **options)[2]
    pvalue = ll.supscore(formula(names), rows, ssnumsim=draws, seed=seed, **options).pvalue
    assert abs(pvalue - expected) <= 4 * np.sqrt(
        2 * (expected * (1 - expected) + 1 / draws) / draws
    )


@pytest.mark.parametrize("seed", range(74, 86))
def test_rlasso_runs_the_same_test(seed):
    rows, names, options = mixed_case(seed, signal=0)
    alone = ll.supscore(formula(names), rows, seed=seed, **options)
    inside = ll.rlasso(formula(names), rows, supscore=True, seed=seed, **options).supscore
    for name in ("statistic", "pvalue", "critical_value"):
        assert_close(getattr(inside, name), getattr(alone, name))


def test_default_statistic_is_root_n_times_the_largest_correlation():
    rows, names = panel_data(0)
    test = ll.supscore(formula(names), rows, ssnumsim=0)
    assert_close(test.statistic, np.sqrt(len(rows)) * rows[names].corrwith(rows.y).abs().max())
    assert np.isnan(test.pvalue)
