"""Every explorer, driven in Chromium against Voilà on this machine."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

import lassolit as ll

HOUSING = ll.datasets.housing()
SURVEY = """
import numpy as np, pandas as pd
rng = np.random.default_rng(0)
topics = ["income", "rent", "hours"]
names = [f"household_survey_wave_three_{topics[k % 3]}_item_{k:03d}_in_dollars" for k in range(300)]
survey = pd.DataFrame(rng.normal(size=(400, 300)), columns=names)
survey["spending"] = survey[names[:40]].sum(axis=1) + rng.normal(size=400)
"""
CELLS = {
    "path": "ll.lasso2('medv ~ .', data).explore()",
    "cv": "ll.cvlasso('medv ~ .', data, seed=123, alpha=[0.5, 1]).explore()",
    "rigorous": "ll.rlasso('medv ~ .', data).explore()",
    "workbench": "ll.explore(data)",
    "causal": "ll.pdslasso(data, y='medv', d='nox', controls='.').explore()",
    "cross_fit": "ll.ddml(data, y='medv', d='nox', controls='.', nfolds=2, seed=1).explore()",
    "wide": f"{SURVEY}\nll.explore(survey, y='spending')",
}
BROWSER_TOOLBARS = 130  # pixels of the screen that a page does not get
pytestmark = pytest.mark.xdist_group("browser")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def chromium():
    found = shutil.which("chromium")
    if found is None and not os.environ.get("CI"):
        pytest.skip(
            "there is no chromium on the PATH, so the explorers were not tried in a browser"
        )
    assert found, "CI must have chromium"
    return found


@pytest.fixture(scope="module")
def address(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("voila")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    for name, code in CELLS.items():
        cell = nbformat.v4.new_code_cell(
            f"import lassolit as ll\ndata = ll.datasets.housing()\n{code}"
        )
        nbformat.write(
            nbformat.v4.new_notebook(cells=[cell], metadata=kernel), folder / f"{name}.ipynb"
        )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "voila",
        "--no-browser",
        "--Voila.ip=127.0.0.1",
        f"--port={port}",
    ]
    with subprocess.Popen(command, cwd=folder) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


@pytest.fixture
def page(chromium, address):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(base_url=address)
        page.set_default_timeout(120_000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield page
        browser.close()


def open_explorer(page, name):
    page.goto(f"/voila/render/{name}.ipynb")
    expect(page.locator(".lassolit-code")).to_be_visible()


def expect_fit(page, fit):
    table = page.locator(".lassolit").last
    expect(table).to_contain_text(f"lambda = {fit.lam:.8g}")
    expect(table.locator("tbody tr")).to_have_count(len(fit.selected) + 1)
    expect(table).to_contain_text(f"{fit.intercept:.7f}")


def test_path(page):
    open_explorer(page, "path")
    expect(page.locator(".lassolit")).to_contain_text("-16.77125")  # nox in the paper's EBIC fit
    picture = page.locator("img.widget-image")
    before = picture.screenshot()
    page.locator(".noUi-handle").press("ArrowRight")
    expect(page.locator(".lassolit-facts").last).to_contain_text("entered here indus")
    expect(page.locator(".lassolit-facts").first).to_contain_text("EBIC 1642.92")
    assert picture.screenshot() != before
    page.get_by_role("button", name="AICc").click()
    expect_fit(page, ll.lasso2("medv ~ .", HOUSING).select("aicc"))


def test_cross_validation(page):
    open_explorer(page, "cv")
    page.get_by_role("button", name="lse").click()
    expect(page.locator(".lassolit-facts")).to_contain_text("lambda 383.473")
    page.get_by_label("Show split").select_option("3")
    cv = ll.cvlasso("medv ~ .", HOUSING, seed=123)
    expect(page.locator(".lassolit-facts")).to_contain_text(
        f"MSPE of split 3 {cv.split_mspe[3][32]:.6g}"
    )
    page.locator(".noUi-handle").press("ArrowLeft")
    expect(page.locator(".lassolit-facts")).to_contain_text("MSPE 26.696")
    page.get_by_label("Alpha").select_option("0.5")
    expect_fit(page, ll.lasso2("medv ~ .", HOUSING, lam=cv.table["lam"][31], alpha=0.5))


def test_rigorous(page):
    open_explorer(page, "rigorous")
    expect(page.locator(".lassolit")).to_contain_text("-0.5009804")  # lstat in the paper
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect_fit(page, ll.rlasso("medv ~ .", HOUSING, c=1.15))
    page.get_by_label("Errors").select_option("robust")
    page.get_by_label("Square-root lasso").check()
    expect_fit(page, ll.rlasso("medv ~ .", HOUSING, c=1.15, robust=True, sqrt=True))
    page.locator(".noUi-handle").last.press("ArrowRight")
    expect(page.locator(".lassolit-code")).to_contain_text("gamma=")
    expect_fit(page, eval(page.locator(".lassolit-code").inner_text(), {"ll": ll, "data": HOUSING}))


def test_workbench(page):
    page.set_viewport_size({"width": 1366, "height": 768 - BROWSER_TOOLBARS})
    page.goto("/voila/render/workbench.ipynb")
    expect(page.get_by_role("alert")).to_contain_text("Choose the outcome")
    page.get_by_label("Outcome").select_option("medv")
    expect(page.locator(".lassolit-code")).to_contain_text("medv ~ .")
    expect(page.locator("img.widget-image")).to_be_in_viewport(ratio=1)
    page.get_by_label("Predictors").select_option(["rm", "lstat", "age"])
    page.get_by_label("Tuning").select_option("Rigorous")
    expect_fit(page, ll.rlasso("medv ~ rm + age + lstat", HOUSING))
    page.get_by_label("Estimator").select_option("Ridge")
    expect(page.get_by_role("alert")).to_contain_text("not for ridge")
    page.get_by_label("Tuning").select_option("AIC")
    expect_fit(page, ll.lasso2("medv ~ rm + age + lstat", HOUSING, alpha=0).select("aic"))
    expect(page.get_by_text("not for ridge")).to_have_count(0)


def test_causal(page):
    open_explorer(page, "causal")
    for _ in range(4):
        page.locator(".noUi-handle").press("ArrowLeft")
    page.get_by_label("Errors").select_option("robust")
    page.get_by_label("Estimator").select_option("chs_post")
    effect = ll.pdslasso(HOUSING, y="medv", d="nox", controls=".", c=0.9, robust=True)
    coef, se = effect.estimates.loc[("chs_post", "nox"), ["coef", "se"]]
    figures = page.locator(".lassolit-facts").first
    expect(figures).to_contain_text(f"effect {coef:.6g}")
    expect(figures).to_contain_text(f"standard error {se:.4g}")


def test_cross_fit(page):
    open_explorer(page, "cross_fit")
    expect(page.locator(".noUi-handle")).to_be_hidden()  # the slider for c
    page.get_by_label("Tuning").select_option("rigorous")
    expect(page.locator(".noUi-handle")).to_be_visible()
    page.get_by_label("Seed of the folds").fill("5")
    page.get_by_label("Seed of the folds").press("Enter")
    page.get_by_label("Errors").select_option("jackknife")
    options = {"nfolds": 2, "seed": 5, "tuning": "rigorous", "vce": "jackknife"}
    effect = ll.ddml(HOUSING, y="medv", d="nox", controls=".", **options)
    figures = page.locator(".lassolit-facts").first
    expect(figures).to_contain_text(f"effect {effect.coef['nox']:.6g}")
    expect(figures).to_contain_text(f"standard error {effect.se['nox']:.4g}")


def test_a_workbench_of_300_long_names(page):
    open_explorer(page, "wide")
    assert page.locator(".lassolit-explorer").bounding_box()["height"] < 1500
    expect(page.locator(".lassolit-code")).to_contain_text("spending ~ .")
    predictors = page.get_by_label("Predictors")
    page.get_by_label("Search").fill("rent")
    expect(predictors.locator("option")).to_have_count(100)
    assert predictors.evaluate("list => list.scrollWidth <= list.clientWidth")  # nothing clipped
    page.get_by_role("button", name="Only").first.click()
    expect(page.locator(".lassolit-code")).to_contain_text("ll.varlist('*rent*', data)")
    picture = page.locator("img.widget-image")
    expect(picture).to_have_css("opacity", "1")
    page.get_by_role("button", name="None").first.click()
    expect(page.get_by_role("alert")).to_contain_text("the last one that could be fitted")
    expect(picture).to_have_css("opacity", "0.25")
