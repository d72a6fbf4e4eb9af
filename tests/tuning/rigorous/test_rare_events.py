"""Score loadings of dummies that have few events."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import recorded_warnings

import lassolit as ll

COMMANDS = ["rlassologit", "rlassopoisson"]


def columns_and_outcome():
    """Only the first four columns have two values and under five events at one of them."""
    row = np.arange(400)
    y = 1.0 * (row % 10 == 9)
    X = np.column_stack(
        [
            row < 9,
            row < 49,
            row >= 30,  # the few events are where it is zero
            np.where(row < 30, -2, 5),
            row < 50,  # five events
            np.minimum(row, 9) // 4,  # three values
            np.cos(row) * (row < 9),
        ]
    )
    return X.astype(float), y


@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("cluster_size", [1, 2])
@pytest.mark.parametrize("command", COMMANDS)
def test_only_rare_columns_are_raised_to_the_models_variance(command, cluster_size, layout):
    X, y = columns_and_outcome()
    weights = np.random.default_rng(0).uniform(1, 3, len(y))
    errors = {"cluster": np.arange(len(y)) // 2} if cluster_size == 2 else {"robust": True}
    run = getattr(ll, command)
    fit = run(layout(X), y, weights=weights, corrnumber=0, maxpsiiter=1, **errors)

    w = weights / weights.mean()
    mean = np.average(y, weights=w)
    z = X - np.average(X, axis=0, weights=w)
    scores = z * (w * (y - mean))[:, None]
    sums = scores.reshape(-1, cluster_size, X.shape[1]).sum(axis=1)
    observed = (sums**2).sum(axis=0) / len(y)
    floor = np.average((y - mean) ** 2, weights=w**2) * (w**2 @ z**2) / len(y)
    assert (floor > observed)[[0, 5, 6]].all()
    expected = np.where(np.arange(X.shape[1]) < 4, np.maximum(observed, floor), observed)
    np.testing.assert_allclose(fit.loadings**2, expected, rtol=1e-8)


def hospitals(seed=0):
    """An event with a chance of 2%, except in hospital 7."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"hospital": rng.integers(0, 60, 2400), "year": rng.integers(0, 4, 2400)})
    return data.assign(y=1 * (rng.random(2400) < np.where(data["hospital"] == 7, 0.6, 0.02)))


@pytest.mark.parametrize(
    ("command", "outcome", "options"),
    [
        ("rlassologit", "y", {"robust": True}),
        ("rlassologit", "I(1 - y)", {"robust": True}),
        ("rlassologit", "y", {"cluster": np.arange(2400) // 4}),
        ("rlassopoisson", "y", {}),
        ("rlassopoisson", "I(1000 * y)", {"fe": "year"}),
    ],
)
def test_levels_without_events_stay_out_and_a_real_one_is_found(command, outcome, options):
    data = hospitals()
    assert (data.groupby("hospital")["y"].sum() == 0).sum() > 20
    fit = getattr(ll, command)(f"{outcome} ~ C(hospital)", data, **options)
    assert fit.selected == ["C(hospital)[T.7]"]


@pytest.mark.parametrize("command", COMMANDS)
def test_slopes_within_levels_without_events_give_a_warning_with_a_remedy(command):
    data = hospitals().assign(age=np.random.default_rng(1).uniform(20, 60, 2400))
    formula = "y ~ C(hospital):age"
    with pytest.warns(ll.TuningWarning, match=f"few events.*{command[1:]}") as caught:
        noisy = getattr(ll, command)(formula, data, robust=True)
    assert str(caught[0].message).startswith(f"{len(noisy.selected) - 1} selected")
    assert getattr(ll, command[1:])(formula, data).select().selected == ["C(hospital)[7]:age"]


def test_a_real_predictor_that_rules_out_the_event_gives_no_warning():
    rng = np.random.default_rng(0)
    word = rng.poisson(0.5, 600)
    with recorded_warnings() as messages:
        fit = ll.rlassologit(word[:, None], (word == 0) & (rng.random(600) < 0.5), robust=True)
    assert fit.selected == ["x0"]
    assert not messages
