"""Tables for a paper: the right cells, beside other packages, with names that stay text."""

import html
import os
import re
import shutil
import subprocess

import docx
import maketables
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

import lassolit as ll
from lassolit.display.printing.typesetting import column_label, latex

HOUSING = ll.datasets.housing()
WAGES = ll.datasets.wagepan()
ODD_LABELS = {
    "medv": "Price_in $1,000 & <more>",
    "rm": r"[rooms] \input{x} #1 ~ ^2",
    "lstat": "% low--status | <b>x</b>",
    "ptratio": "*pupils: Δλ é",
}


def cells(table):
    """By row label and heading."""
    frame = table.df.droplevel(0).astype(str)
    return frame.set_axis(frame.columns.get_level_values(-2), axis=1)


@pytest.fixture(scope="module")
def lasso():
    return ll.rlasso("medv ~ .", HOUSING, pnotpen="age", partial="nox")


@pytest.fixture(scope="module")
def effect():
    return ll.pdslasso(HOUSING, y="medv", d=["rm", "chas", "lstat"], controls=".", cluster="rad")


@pytest.fixture(scope="module")
def odd_table(lasso, effect):
    fits = {"50% & more": lasso, "PDS_1": effect, "OLS": smf.ols("medv ~ rm", HOUSING).fit()}
    return ll.table(fits, labels=ODD_LABELS, caption="R&D <i>at</i> 5%")


def test_a_lasso_has_its_unpenalised_columns_and_no_errors(lasso):
    column = ll.table({"A": lasso}).df.loc["coef"].iloc[:, 0]
    assert set(column.index) == {*lasso.selected, "age", "nox", "Intercept"}
    expected = pd.concat([lasso.coef, pd.Series({"Intercept": lasso.intercept})])[column.index]
    np.testing.assert_allclose([float(cell) for cell in column], expected, atol=5e-4)


def test_the_refit_is_ols_on_the_rows_shown(lasso):
    asked = ll.lasso2("medv ~ .", HOUSING, lam=2000, ols=True)
    for table in (ll.table({"A": lasso}, ols=True), ll.table({"A": asked})):
        column = table.df.loc["coef"].iloc[:, 0]
        ols = smf.ols("medv ~ " + "+".join(column.index.drop("Intercept")), HOUSING).fit()
        np.testing.assert_allclose(list(map(float, column)), ols.params[column.index], atol=5e-4)
    both = cells(ll.table({"A": asked, "B": asked}, ols={"B": False}))
    assert list(both.loc["Estimator"]) == ["Post-est OLS", "Lasso"]
    assert both.loc["rm", "B"] == f"{asked.coef['rm']:.3f}"


@pytest.mark.parametrize("estimator", [None, "chs_lasso", {"A": "chs_post"}])
def test_an_effect_has_its_errors_and_stars(effect, estimator):
    name = estimator["A"] if isinstance(estimator, dict) else estimator or "pds"
    column = cells(ll.table({"A": effect}, estimator=estimator))["A"]
    for regressor, row in effect.estimates.loc[name].iterrows():
        stars = "*" * sum(row["pvalue"] < level for level in (0.1, 0.05, 0.01))
        assert column[regressor].split() == [f"{row['coef']:.3f}{stars}", f"({row['se']:.3f})"]
    assert column["Clusters"] == str(HOUSING["rad"].nunique())
    assert "Intercept" not in column


def test_the_lower_panel_says_how_each_fit_was_made():
    data = WAGES.rename(columns={"nr": "man+id"})
    formula = "lwage ~ exper + union + married + hours"
    fits = {
        "A": ll.lasso2(formula, data).select("aicc"),
        "B": ll.cvlasso(formula, data, nfolds=4, seed=1, fe="man+id").select("lse"),
        "C": ll.rlasso(formula, data, fe=["man+id", "year"], cluster="man+id"),
    }
    shown = cells(ll.table(fits))
    assert list(shown.loc["Chosen by"]) == ["AICc", "CV (lse)", "Rigorous"]
    assert list(shown.loc["Observations"]) == ["4,360"] * 3
    assert list(shown.loc["Fixed effects: man+id"]) == ["No", "Yes", "Yes"]
    assert list(shown.loc["Groups absorbed"]) == ["-", "545", "545 and 8"]
    assert list(shown.loc["Clusters"]) == ["-", "-", "545"]
    assert list(shown.loc["Selected"]) == [str(len(fit.selected)) for fit in fits.values()]
    assert float(shown.loc["R²", "A"]) == pytest.approx(fits["A"].r2, abs=5e-4)
    assert float(shown.loc["Within R²", "C"]) == pytest.approx(fits["C"].r2, abs=5e-4)
    assert float(shown.loc["Lambda", "C"]) == pytest.approx(fits["C"].lam, abs=5e-3)
    # Three decimals would print the coefficient of hours as that of an unselected column.
    assert float(shown.loc["hours", "A"]) == pytest.approx(fits["A"].coef["hours"], rel=0.05)


def test_our_fits_stand_in_maketables_own_table(lasso, effect):
    ols = smf.ols("medv ~ lstat", HOUSING).fit()
    row = maketables.ETable([ols, lasso, effect]).df.loc["coef", "lstat"].astype(str)
    expected = [ols.params["lstat"], lasso.coef["lstat"], effect.estimates["coef"]["pds", "lstat"]]
    assert [re.match(r"[-\d.]+", cell)[0] for cell in row] == [f"{b:.3f}" for b in expected]
    assert ["*" in cell for cell in row] == [True, False, True]


def test_a_logit_and_a_count_show_their_own_refits():
    data = ll.datasets.nmes().assign(insured=lambda data: 1 * (data["insurance"] == "yes"))
    fits = {
        "Logit": ll.rlassologit("insured ~ school + income + age", data, robust=True),
        "Count": ll.rlassopoisson("visits ~ school + chronic + age", data),
    }
    shown = cells(ll.table(fits, ols=True))
    assert list(shown.loc["Estimator"]) == ["Post-logit", "Post-Poisson"]
    for heading, outcome, model in (
        ("Logit", "insured", smf.logit),
        ("Count", "visits", smf.poisson),
    ):
        theirs = model(f"{outcome} ~ {'+'.join(fits[heading].selected)}", data).fit(disp=0).params
        np.testing.assert_allclose(shown[heading][theirs.index].astype(float), theirs, atol=5e-4)
        assert float(shown.loc["Pseudo R²", heading]) == pytest.approx(fits[heading].r2, abs=5e-4)


def test_a_file_without_data_gives_the_same_table(effect, tmp_path):
    fits = {"A": ll.rlasso("medv ~ .", HOUSING, fe="rad", cluster="tax"), "B": effect}
    for heading, fit in fits.items():
        fit.save(tmp_path / heading)
    loaded = {heading: ll.load(tmp_path / heading) for heading in fits}
    pd.testing.assert_frame_equal(ll.table(loaded).df, ll.table(fits).df)


def test_fixed_effects_written_as_pyfixest_writes_them_are_marked(lasso):
    class Other:
        __maketables_coef_table__ = pd.DataFrame({"b": 1.0, "se": 0.1, "p": 0.0}, index=["rm"])
        __maketables_fixef_string__ = "town + year"

    shown = cells(ll.table({"A": lasso, "B": Other()}))
    assert list(shown.loc["Fixed effects: town"]) == ["No", "Yes"]
    assert list(shown.loc["Fixed effects: year"]) == ["No", "Yes"]


def test_a_layout_of_ones_own_gives_a_lasso_no_interval(lasso, effect):
    shown = cells(ll.table({"A": lasso, "B": effect}, coef_fmt="b:.2f [ci95l:.1f, ci95u:.1f]"))
    coef, low, high = effect.estimates.loc[("pds", "rm"), ["coef", "ci_low", "ci_high"]]
    assert list(shown.loc["rm"]) == [
        f"{lasso.coef['rm']:.2f}",
        f"{coef:.2f} [{low:.1f}, {high:.1f}]",
    ]


def test_labels_reach_products_levels_and_lags_but_names_stay_whole():
    data = HOUSING.rename(columns={"ptratio": "pupils:teachers", "lstat": "poor [T.1]"})
    formula = "medv ~ rm:nox + C(chas) + L(rm, 1) + `pupils:teachers` + `poor [T.1]` + age"
    fit = ll.lasso2(formula, data, lam=0.1)
    labels = {"rm": "Rooms", "chas": "River", "age": ""}
    assert set(ll.table({"A": fit}, labels=labels).df.loc["coef"].index) == {
        *("Rooms \N{MULTIPLICATION SIGN} nox", "River=1", "L1.Rooms", "pupils:teachers"),
        *("poor [T.1]", "age", "Intercept"),
    }


def test_names_stay_text_in_word_and_html(odd_table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd_table.save("docx", "table.docx", show=False)
    (word,) = docx.Document("table.docx").tables
    in_word = {cell.text for row in word.rows for cell in row.cells}
    page = odd_table.make("html")
    in_html = html.unescape(re.sub(r"<[^>]*>", "", page))
    for text in [*ODD_LABELS.values(), "50% & more"]:
        assert text in in_word
        assert text in in_html
    assert "<i>" not in page


def test_names_stay_text_in_latex(odd_table, tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")) and not os.environ.get("CI"):
        pytest.skip("pdflatex and pdftotext are not on the PATH, so no table was compiled")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}"
        r"\usepackage{lmodern,booktabs,makecell,tabularx,threeparttable}"
        rf"\begin{{document}}{odd_table.make('tex')}\end{{document}}",
        encoding="utf-8",
    )
    for command in ("pdflatex -halt-on-error paper.tex", "pdftotext -layout paper.pdf"):
        subprocess.run(command.split(), cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)
    printed = "".join((tmp_path / "paper.txt").read_text(encoding="utf-8").split())
    printed = printed.replace("\N{INCREMENT}", "Δ")
    for text in [*ODD_LABELS.values(), "50% & more", "PDS_1", "R&D <i>at</i> 5%", "p < 0.05"]:
        assert "".join(text.split()) in printed


@given(st.text(st.sampled_from(r"ab \{}$&#%_^~[]():.*-T")))
def test_no_text_leaves_a_command_character_bare(text):
    label = latex(column_label(text, {}))
    assert not re.search(r"[\\$&#%_^~]", re.sub(r"\\text[a-z]+\{\}|\\[$&#%_{}]", "", label))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fits": {}}, "dictionary of fits"),
        ({"fits": {"A": ll.lasso2("medv ~ rm", HOUSING)}}, r"\.select\(\)"),
        ({"fits": {"A": HOUSING}}, "not one fitted model"),
        ({"estimator": "dml"}, "chs_post"),
        ({"estimator": {"Lasso": "pds"}}, "applies to 'PDS'"),
        ({"ols": "yes"}, "ols"),
        ({"signif_code": [0.05]}, "signif_code"),
        ({"labels": ["Rooms"]}, "labels must be a dictionary"),
        ({"captoin": "Prices"}, "Did you mean 'caption'"),
    ],
)
def test_a_bad_request_is_refused(lasso, effect, options, message):
    with pytest.raises(ll.InputError, match=message):
        ll.table(**({"fits": {"Lasso": lasso, "PDS": effect}} | options))
