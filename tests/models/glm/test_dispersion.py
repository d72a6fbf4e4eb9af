"""The Poisson criteria with a given or an estimated dispersion, and the warning of the default."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support.commands import recorded_warnings, refused

import lassolit as ll

CRITERIA = ["aic", "aicc", "bic", "ebic"]


def panel(n=400, seed=0):
    """True counts that depend on x0 and x1, with two rows in each group."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(size=(n, 8))).add_prefix("x")
    data["y"] = rng.poisson(np.exp(1.5 + 0.4 * data["x0"] - 0.3 * data["x1"]))
    return data.assign(g=np.arange(n) // 2, w=rng.uniform(1, 3, n))


def path_of(data, **options):
    return ll.lassopoisson("y ~ . - g - w", data, lcount=20, **options)


def test_a_given_dispersion_divides_the_deviance_in_every_criterion_and_changes_no_fit():
    plain, scaled = path_of(panel()), path_of(panel(), dispersion=4)
    for name in CRITERIA:
        charge = plain.table[name] - plain.table["deviance"]
        np.testing.assert_allclose(scaled.table[name], plain.table["deviance"] / 4 + charge)
    pd.testing.assert_frame_equal(
        scaled.table.drop(columns=CRITERIA), plain.table.drop(columns=CRITERIA)
    )
    assert "dispersion of 4" in repr(scaled)
    assert "dispersion" not in repr(plain)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (400, {}),
        (12, {}),
        (400, {"weights": "w", "alpha": 0.5}),
        (400, {"postpoisson": True}),
        (400, {"fe": "g"}),
    ],
)
def test_the_estimate_is_pearsons_at_the_last_step_that_leaves_half_the_rows(n, options):
    data = panel(n)
    data = data[data.groupby("g")["y"].transform("sum") > 0]
    path = path_of(data, dispersion="estimate", **options)
    spare = len(data) - (data["g"].nunique() if "fe" in options else 1)
    last = path.table[path.table["s"] <= spare / 2].iloc[-1]
    assert (last.name < 20) == (n == 12)
    mean = path.at(id=last.name).predict(data)
    weights = data["w"] / data["w"].mean() if "weights" in options else 1
    pearson = (weights * (data["y"] - mean) ** 2 / mean).sum()
    assert path.options["dispersion"] == pytest.approx(pearson / (spare - last["df"]))


@pytest.mark.parametrize("fe", [None, "g"])
@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_the_advice_of_the_warning_makes_the_choice_free_of_units(unit, fe):
    data = panel()
    with recorded_warnings() as messages:
        right = path_of(data, fe=fe).select().selected
    assert not messages
    assert {"x0", "x1"} <= set(right)
    rescaled = data.assign(y=unit * data["y"])
    with pytest.warns(ll.TuningWarning, match='dispersion="estimate"'):
        assert path_of(rescaled, fe=fe).select().selected != right
    with recorded_warnings() as messages:
        assert path_of(rescaled, fe=fe, dispersion="estimate").select().selected == right
        assert path_of(rescaled, fe=fe, dispersion=unit).select().selected == right
    assert not messages


def test_a_wrong_dispersion_that_changes_no_choice_gives_no_warning():
    data = panel().assign(y=lambda data: 3 * data["y"])
    with recorded_warnings() as messages:
        ll.lassopoisson("y ~ x0 + x1", data).select()
    assert not messages


@pytest.mark.parametrize("with_data", [False, True])
def test_the_dispersion_and_its_warning_survive_saving(tmp_path, with_data):
    data = panel().assign(y=lambda data: 1000 * data["y"])
    path = path_of(data, dispersion="estimate")
    path.save(tmp_path / "estimated", data=with_data)
    for again in (ll.load(tmp_path / "estimated"), pickle.loads(pickle.dumps(path))):
        assert again.options["dispersion"] == path.options["dispersion"]
        pd.testing.assert_frame_equal(again.table, path.table)
        assert repr(again.select()) == repr(path.select())
    path_of(data).save(tmp_path / "default", data=with_data)
    with pytest.warns(ll.TuningWarning, match="dispersion"):
        ll.load(tmp_path / "default").select("aic")


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, True, None, "pearson", [1, 2]])
def test_a_bad_dispersion_is_refused(value):
    with refused("dispersion must be"):
        path_of(panel(20), dispersion=value)


def test_a_path_with_no_small_fit_cannot_estimate_it_until_the_penalties_are_larger():
    data = panel(12)
    with refused("larger penalties"):
        ll.lassopoisson("y ~ . - g - w", data, lam=[0.02, 0.01], dispersion="estimate")
    path = ll.lassopoisson("y ~ . - g - w", data, lam=[20, 0.01], dispersion="estimate")
    assert path.options["dispersion"] > 0


def test_it_has_no_effect_on_one_penalty():
    with pytest.warns(ll.TuningWarning, match="dispersion has no effect"):
        ll.lassopoisson("y ~ x0", panel(20), lam=1, dispersion=2)
