"""Tables for a paper: the right cells, and notes that say what they are."""

import re

import maketables
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import lassolit as ll

HOUSING = ll.datasets.housing()
WAGES = ll.datasets.wagepan()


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
        ({"keep": ["I(rooms ** 2)"]}, "not a coefficient or a term"),
        ({"coef_fmt": 3}, "coef_fmt must be text"),
        ({"captoin": "Prices"}, "Did you mean 'caption'"),
    ],
)
def test_a_bad_request_is_refused(lasso, effect, options, message):
    with pytest.raises(ll.InputError, match=message):
        ll.table(**({"fits": {"Lasso": lasso, "PDS": effect}} | options))


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 30, 1e3, 1e5, 1e12])
def test_a_row_keeps_three_digits_in_one_style(scale):
    data = HOUSING.assign(rm=HOUSING["rm"] * scale)
    fits = {
        "Faint": ll.lasso2("medv ~ rm", data, lam=6460),
        "Full": ll.lasso2("medv ~ rm", data, lam=1),
        "Effect": ll.pdslasso(data, y="medv", d="rm", controls="lstat"),
    }
    printed = re.findall(r"[-+\d.e]+", " ".join(cells(ll.table(fits)).loc["rm"]))
    effect = fits["Effect"].estimates.iloc[0]
    exact = [fits["Faint"].coef["rm"], fits["Full"].coef["rm"], effect["coef"], effect["se"]]
    np.testing.assert_allclose(list(map(float, printed)), exact, rtol=0.005)
    assert len({("e" in text, len(re.search(r"\.\d+", text)[0])) for text in printed}) == 1


def test_given_digits_are_kept_unless_a_number_would_vanish():
    fit = ll.lasso2("medv ~ rm + tax", HOUSING.assign(tax=HOUSING["tax"] * 10), lam=1)
    column = cells(ll.table({"A": fit}, digits=2))["A"]
    assert (column["rm"], column["tax"]) == (f"{fit.coef['rm']:.2f}", f"{fit.coef['tax']:.4f}")


def test_a_logit_names_its_event_and_the_rows_left_out():
    data = ll.datasets.nmes().iloc[:500].copy()
    data.loc[:6, "school"] = np.nan
    fits = {
        "Lasso": ll.lassologit("insurance ~ school + age", data, lam=1),
        "Effect": ll.dslogit(data, y="insurance", d="school", controls="age"),
    }
    table = ll.table(fits, labels={"insurance": "Insured"})
    assert set(table.df.columns.get_level_values(0)) == {"Insured = yes"}
    assert list(cells(table).loc["Rows left out"]) == ["7", "7"]
    assert "7 (missing predictor)" in table.notes
    on_blanks, on_controls = table.notes.splitlines()[1:]
    assert on_blanks.startswith("Column (1):") and "blank" in on_blanks
    assert on_controls.startswith("Column (2):") and "not the controls" in on_controls


@pytest.mark.filterwarnings("ignore::lassolit.InferenceWarning")
@pytest.mark.parametrize(("trim", "row"), [(True, "Rows trimmed"), (False, "Rows clipped")])
def test_an_average_effect_names_its_treatment_and_extreme_rows(trim, row):
    options = {"clip": 0.2, "trim": trim, "cluster": "nr", "seed": 1, "tuning": "rigorous"}
    data = WAGES.iloc[:1200]
    fit = ll.telasso(data, y="lwage", d="union", controls="C(black) + educ + manuf", **options)
    table = ll.table({"A": fit}, labels={"union": "Union member", "nr": "Man"})
    column = cells(table)["A"]
    assert (column["Treatment"], column["Clustered by"]) == ("Union member", "Man")
    outside = ~fit.propensity[1].between(0.2, 0.8)
    assert outside.any() and column[row] == f"{outside.sum():,}"
    assert "[0.2, 0.8]" in table.notes
    assert float(column["ATET"].split()[0].strip("*")) == pytest.approx(
        fit.estimates["coef"]["aipw", "atet"], rel=0.005
    )


@pytest.mark.filterwarnings("ignore::lassolit.InferenceWarning")
def test_the_jackknife_gives_its_own_stars_and_intervals():
    model = {"y": "medv", "d": ["nox", "rm"], "controls": "crim + dis + ptratio + lstat"}
    fit = ll.pdslasso(HOUSING, **model, cluster="rad", vce="jackknife", level=0.9)
    table = ll.table({"A": fit}, coef_fmt="b* [ci_low, ci_high] [ci95l, ci95u]")
    column = cells(table)["A"]
    assert (column["S.E. type"], column["Degrees of freedom"]) == (
        "cluster jackknife",
        "1.0 to 1.8",
    )
    assert "*" not in column["nox"]  # five standard errors from zero, but on one degree of freedom
    quantiles = stats.t.ppf([0.5, 0.05, 0.95, 0.025, 0.975], df=1)
    printed = [float(number) for number in re.findall(r"[-\d.]+", column["nox"])]
    np.testing.assert_allclose(printed, fit.coef["nox"] + quantiles * fit.se["nox"], atol=5e-4)
    assert "Student's t" in table.notes and "at 90%" in table.notes


@pytest.mark.filterwarnings("ignore::lassolit.InferenceWarning")
def test_effects_by_group_take_labels_and_can_be_chosen_by_their_effect():
    data = ll.datasets.pension().iloc[::10]
    model = {"y": "nettfa", "d": "e401k", "controls": "inc", "by": "marr", "seed": 1}
    fits = {"A": ll.telasso(data, **model, tuning="rigorous"), "B": ll.ddml(data, **model)}
    table = ll.table(fits, labels={"e401k": "Eligible", "marr": "Married"}, drop="atet")
    effects = [f"{name}, Married={level}" for name in ("ATE", "Eligible") for level in (0, 1)]
    assert list(table.df.loc["coef"].index) == effects


def test_a_layout_with_marks_of_its_own_is_left_to_maketables(effect):
    column = cells(ll.table({"A": effect}, coef_fmt="b; se"))["A"]
    printed = [float(number) for number in column["rm"].split(";")]
    np.testing.assert_allclose(printed, [effect.coef["rm"], effect.se["rm"]], atol=5e-4)


@pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")
def test_separated_rows_are_counted_whichever_step_leaves_them_out():
    data = WAGES.iloc[:1600].assign(member=lambda data: data["union"] * (1 - data["manuf"]))
    model = {"y": "member", "d": "educ", "controls": "manuf + exper"}
    separated = data["manuf"].sum()
    assert f"leaves out {separated:,} of" in ll.table({"A": ll.dslogit(data, **model)}).notes
    table = ll.table({"A": ll.dslogit(data, **model, partial="manuf")})
    assert cells(table).loc["Rows left out", "A"] == f"{separated:,}"
