"""`level`, and the short names for the first estimator's figures, in every causal command."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.commands import refused

import lassolit as ll

FOLDS = {"nfolds": 2, "seed": 1, "tuning": "rigorous"}
COMMANDS = {
    "pdslasso": {"d": "d"},
    "ivlasso": {"endog": "d", "instruments": "z"},
    "ddml": {"d": "d", **FOLDS},
    "telasso": {"d": "d", **FOLDS},
    "dslogit": {"d": "d"},
    "dspoisson": {"d": "d"},
}


def fitted(command, **options):
    x, z, u, v = np.random.default_rng(0).normal(size=(4, 200))
    data = pd.DataFrame({"x": x, "z": z, "d": 1 * (z + v > 0), "y": 1 * (x + u > 0)})
    return getattr(ll, command)(data, y="y", controls="x", **COMMANDS[command], **options)


@pytest.mark.parametrize("vce", [None, "jackknife"])
@pytest.mark.parametrize("command", COMMANDS)
def test_level_reaches_the_estimates_the_printout_the_plot_and_the_file(command, vce, tmp_path):
    fit = fitted(command, level=0.8, vce=vce)
    first = fit.estimates.loc[fit.estimates.index[0][0]]
    for name in ("coef", "se", "pvalue"):
        pd.testing.assert_series_equal(getattr(fit, name), first[name])
    assert np.isfinite(fit.dof).all() == bool(vce)
    for level, ends in [(0.8, first), (0.8, fit.conf_int()), (0.99, fit.conf_int(0.99))]:
        half_width = stats.t.ppf((1 + level) / 2, fit.dof) * fit.se
        np.testing.assert_allclose(ends.ci_high, fit.coef + half_width)
        np.testing.assert_allclose(ends.ci_low, fit.coef - half_width)
    assert "80% low" in repr(fit) and ("jackknife standard" in repr(fit)) == bool(vce)

    ax = fit.plot(joint=True)
    drawn = ax.collections[1].get_segments()[0][:, 0]
    plt.close(ax.figure)
    ends = fit.conf_int().iloc[0]
    np.testing.assert_allclose(drawn, np.exp(ends) if hasattr(fit, "ratios") else ends)
    assert "80% interval" in ax.get_xlabel()
    assert "80% joint band" in ax.get_legend_handles_labels()[1]

    fit.save(tmp_path / "fit")
    pd.testing.assert_frame_equal(ll.load(tmp_path / "fit").estimates, fit.estimates)


def test_conf_int_of_another_estimator():
    fit = fitted("pdslasso")
    expected = fit.estimates.loc["chs_lasso"][["ci_low", "ci_high"]]
    pd.testing.assert_frame_equal(fit.conf_int(estimator="chs_lasso"), expected)


def test_refusals():
    with refused("level", "between 0 and 1", "level=0.95"):
        fitted("pdslasso", level=95)
    with refused("level"):
        fitted("pdslasso").conf_int(0)
    with refused("'jackknife'", "cluster", "robust=True"):
        fitted("pdslasso", vce="robust")


def test_a_significance_level_is_not_taken_for_a_confidence_level_in_silence():
    fit = fitted("pdslasso")
    with pytest.warns(ll.InferenceWarning, match=r"5% confidence.*conf_int\(0\.95\)"):
        fit.conf_int(0.05)
    pd.testing.assert_frame_equal(fit.conf_int(0.95), fit.conf_int())
