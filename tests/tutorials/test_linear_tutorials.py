"""The tutorials on the linear commands run, and their numbers are as their prose says."""

import numpy as np
import pytest
from support.tutorials import run_tutorial


def test_housing(tmp_path):
    page = run_tutorial("housing", tmp_path)
    assert page.summary["selected"].idxmin() == "Rigorous"
    assert (len(page.ebic.selected), len(page.rigorous.selected)) == (11, 5)
    errors = page.summary["lasso RMSE"]
    assert errors.sort_values().index.tolist() == ["CV lopt", "EBIC", "CV lse", "Rigorous"]
    assert errors["EBIC"] < 1.02 * errors["CV lopt"]


def test_lags(tmp_path):
    page = run_tutorial("lags", tmp_path)
    assert not page.path.select("ebic").selected
    assert not page.cv.select("lse").selected
    assert 0 < page.forecast < page.mean


def test_panel(tmp_path):
    page = run_tutorial("panel", tmp_path)
    assert set(page.clustered.selected) < set(page.naive.selected)
    assert page.known.table["mspe"].min() < 0.7 * page.new.table["mspe"].min()
    assert not page.known.select("lse").selected
    parts = page.parts
    assert (parts["xb"] + parts["u"] + parts["e"] - parts["lwage"]).abs().max() < 1e-10
    assert 0.06 < page.premium.estimates.loc[("pds", "union"), "coef"] < 0.10


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_geometry(tmp_path):
    page = run_tutorial("geometry", tmp_path)
    assert page.ridge[1] != 0
    assert page.lasso[1] == page.adaptive[1] == 0
    assert page.adaptive[0] > page.lasso[0]
    assert np.allclose(page.root.coef, page.plain.coef)
    in_dollars = {name: choice["dollars"] for name, choice in page.choices.items()}
    assert in_dollars["lasso at 4000"] != in_dollars["square-root at 250"] == ["rm"]


def test_monte_carlo(tmp_path):
    page = run_tutorial("monte_carlo", tmp_path)
    false_positives = page.means["false_pos"]
    assert false_positives["rlasso"] < 1 < false_positives["cv"] < false_positives["aic"]
    selected = page.wide["s_hat"]
    assert selected["aic"] > selected["bic"] > 30 > selected["ebic"]
    faint = page.own.pivot(index="method", columns="metric", values="value")[["false_neg", "rmspe"]]
    assert (faint.loc["rlasso"] > faint.loc["cv"]).all()
