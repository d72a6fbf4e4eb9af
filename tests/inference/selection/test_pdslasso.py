"""pdslasso and ivlasso: selection, estimates, standard errors and the weak-instrument test."""

from itertools import combinations, groupby

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from references.lasso2 import residual
from references.rigorous import IVLasso, iterate, sup_pvalue, sup_statistic
from scipy.stats import norm
from support.causal import INSTRUMENTS, absorbed_factor, causal_data, included_columns
from support.mixes import (
    assert_close,
    error_mix,
    ignore_advice,
    iteration_mix,
    maybe,
    pick,
    score_mix,
)

import lassolit as ll

pytestmark = ignore_advice
KINDS = ("pds", "chs_lasso", "chs_post")


def role_mix(rng, names):
    options = pick(
        rng, {}, {"noconstant": True}, {"fe": "id"}, {"weights": "w"}, {"fe": "id", "weights": "w"}
    )
    special = [str(name) for name in rng.permutation(names)]
    options |= maybe(rng, 0.4, partial=special[:2]) | maybe(rng, 0.4, pnotpen=special[2:4])
    return options | maybe(rng, 0.4, aset=special[4:6])


def assert_matches(result, expected):
    assert result.selected_controls == expected.controls
    assert result.selected_instruments == expected.instruments
    for name in ["y", *expected.exog, *expected.endog]:
        assert result.steps[name].selected == expected.steps[name]["selected"]
    assert result.estimates.coef.notna().all()
    for kind in KINDS:
        assert list(result.estimates.loc[kind].index) == expected.endog + expected.exog
        assert_close(result.estimates.loc[kind][["coef", "se"]].T, expected.estimate(kind))


@pytest.mark.parametrize("seed", range(25))
def test_pdslasso_steps_and_estimators(seed):
    rng, rows, controls = causal_data(seed)
    d = pick(rng, ["d1"], ["d2", "d1"])
    options = role_mix(rng, controls) | score_mix(rng) | pick(rng, {}, iteration_mix(rng))
    result = ll.pdslasso(rows, y="y", d=d, controls=controls, **options)
    assert_matches(result, IVLasso(rows, controls, exog=d, **options))


@pytest.mark.parametrize("seed", range(40, 80))
def test_ivlasso_steps_and_estimators(seed):
    rng, rows, controls = causal_data(seed)
    roles = {"endog": pick(rng, ["e1"], ["e2", "e1"]), "instruments": INSTRUMENTS} | maybe(
        rng, 0.4, exog=["d1"]
    )
    options = (
        role_mix(rng, controls + INSTRUMENTS)
        | error_mix(rng)
        | pick(rng, {}, {}, iteration_mix(rng))
    )
    options |= {"c": 0.6} if "cluster" in options and "lambda0" not in options else {}
    result = ll.ivlasso(rows, y="y", controls=controls, **roles, **options)
    assert_matches(result, IVLasso(rows, controls, **roles, **options))


@pytest.mark.parametrize("role", ["partial", "pnotpen"])
def test_unpenalised_instruments_select_controls_of_their_own(role):
    _, rows, controls = causal_data(0)
    rows["z0"] += rows.x9 / rows.x9.std()
    roles = {"endog": ["e1"], "instruments": ["z0", "z1"], role: ["z0", "z1"], "robust": True}
    assert_matches(
        ll.ivlasso(rows, y="y", controls=controls, **roles), IVLasso(rows, controls, **roles)
    )


def test_instruments_alone():
    _, rows, _ = causal_data(1)
    roles = {"endog": ["e1"], "instruments": INSTRUMENTS}
    assert_matches(ll.ivlasso(rows, y="y", **roles), IVLasso(rows, [], **roles))


SAMPLES = [
    {},
    {"weights": "w", "partial": ["x9"]},
    {"fe": "id"},
    {"fe": "id", "weights": "w"},
    {"noconstant": True},
]
ERRORS = {
    "default": {},
    "robust": {"robust": True},
    "cluster": {"cluster": "id"},
    "two-way": {"cluster": ["id", "t"]},
}


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_double_selection_agrees_with_statsmodels(sample, errors):
    _, rows, controls = causal_data(2)
    options = sample | ERRORS[errors]
    result = ll.pdslasso(rows, y="y", d=["d1", "d2"], controls=controls, **options)
    regressors = rows[["d1", "d2"]].join(included_columns(rows, result, options))
    other = sm.WLS(rows.y, regressors, weights=rows.w if "weights" in options else 1).fit()
    variance = other.HC0_se**2 if errors == "robust" else other.bse**2 * other.df_resid / len(rows)
    if "cluster" in options:
        groups = rows[options["cluster"]].to_numpy()
        variance = np.diag(
            other.get_robustcov_results("cluster", groups=groups, use_correction=False).cov_params()
        )
    assert_close(result.estimates.loc["pds"].coef, other.params.to_numpy()[:2])
    assert_close(
        result.estimates.loc["pds"].se,
        np.sqrt(np.asarray(variance)[:2]) * absorbed_factor(rows, options),
    )


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_two_stage_least_squares_agrees_with_linearmodels(sample, errors):
    _, rows, controls = causal_data(3)
    options = sample | ERRORS[errors]
    result = ll.ivlasso(
        rows, y="y", endog="e1", exog="d1", instruments=INSTRUMENTS, controls=controls, **options
    )
    exog, weights = (
        rows[["d1"]].join(included_columns(rows, result, options)),
        rows.w if "weights" in options else None,
    )
    config = {"cov_type": "robust" if errors == "robust" else "unadjusted"}
    if "cluster" in options:
        config = {"cov_type": "clustered", "clusters": rows[options["cluster"]]}
    other = IV2SLS(rows.y, exog, rows.e1, rows[result.selected_instruments], weights=weights).fit(
        **config
    )
    assert_close(result.estimates.loc["pds"].coef, other.params[["e1", "d1"]])
    se = np.sqrt([other.cov.loc[name, name] for name in ("e1", "d1")])
    assert_close(result.estimates.loc["pds"].se, se * absorbed_factor(rows, options))


@pytest.mark.parametrize(("kernel", "bandwidth"), [("bartlett", 3), ("parzen", 3), ("qs", 4)])
def test_hac_errors_agree_with_linearmodels(kernel, bandwidth):
    _, rows, controls = causal_data(4)
    rows["t"] = np.arange(len(rows))
    options = {"robust": True, "bw": 4, "kernel": kernel, "time": "t"}
    result = ll.ivlasso(
        rows, y="y", endog="e1", instruments=INSTRUMENTS, controls=controls, **options
    )
    other = IV2SLS(
        rows.y, included_columns(rows, result, options), rows.e1, rows[result.selected_instruments]
    )
    other = other.fit(cov_type="kernel", kernel=kernel, bandwidth=bandwidth)
    assert_close(
        result.estimates.loc["pds", "e1"][["coef", "se"]],
        [other.params["e1"], other.std_errors["e1"]],
    )


def test_two_way_fixed_effects_equal_partialled_dummies():
    _, rows, controls = causal_data(5)
    shared, factors = {"y": "y", "d": "d1", "cluster": "id", "weights": "w"}, ["C(id)", "C(t)"]
    absorbed = ll.pdslasso(rows, controls=controls, fe=["id", "t"], **shared)
    explicit = ll.pdslasso(rows, controls=" + ".join(controls + factors), partial=factors, **shared)
    assert_close(absorbed.estimates, explicit.estimates)


def test_tests_and_intervals_use_the_normal_distribution():
    _, rows, controls = causal_data(6)
    table = ll.pdslasso(rows, y="y", d=["d1", "d2"], controls=controls).estimates
    assert_close(table.z, table.coef / table.se)
    assert_close(table.pvalue, 2 * norm.sf(table.z.abs()))
    assert_close(table[["ci_low", "ci_high"]].T, norm.interval(0.95, table.coef, table.se))


def test_formulas_build_the_controls_and_instruments():
    _, rows, _ = causal_data(7)
    rows["y"] += 2 * rows.x0 * rows.x1 / (rows.x0 * rows.x1).std()
    controls, instruments = ["x0", "x1", "x2"], ["z0", "z1"]
    for names in (controls, instruments):
        for a, b in list(combinations(names, 2)):
            rows[f"{a}:{b}"] = rows[a] * rows[b]
            names.append(f"{a}:{b}")
    plain = rows[[name for name in rows if ":" not in name]]
    result = ll.ivlasso(
        plain, y="y", endog="e1", controls="(x0 + x1 + x2)**2", instruments="z0 * z1"
    )
    assert "x0:x1" in result.selected_controls
    assert_matches(result, IVLasso(rows, controls, endog=["e1"], instruments=instruments))


def test_every_step_uses_the_same_complete_rows():
    _, rows, controls = causal_data(8)
    rows.loc[rows.index[:5], "z5"] = rows.loc[rows.index[5:9], "y"] = np.nan
    roles = {"endog": ["e1"], "instruments": INSTRUMENTS}
    result = ll.ivlasso(rows, y="y", controls=controls, partial="_cons", **roles)
    assert result.n_obs == len(rows) - 9
    assert_matches(result, IVLasso(rows.dropna(), controls, **roles))


def test_a_collinear_control_changes_no_estimate():
    _, rows, controls = causal_data(9)
    rows["sum"], shared = rows.x0 + rows.x1, {"y": "y", "d": "d1", "robust": True}
    doubled = ll.pdslasso(rows, controls=[*controls, "sum"], pnotpen=["x0", "x1", "sum"], **shared)
    assert_close(
        doubled.estimates,
        ll.pdslasso(rows, controls=controls, pnotpen=["x0", "x1"], **shared).estimates,
    )


def test_an_unidentified_model_warns_and_gives_no_estimates():
    _, rows, controls = causal_data(10, strength=0)
    with pytest.warns(ll.LassolitWarning, match="identified"):
        result = ll.ivlasso(rows, y="y", endog="e1", instruments=INSTRUMENTS, controls=controls)
    assert result.selected_instruments == []
    assert result.estimates.isna().all(axis=None)


def accepted_runs(grid, rejected):
    """The ends of each run that is not rejected, open where it meets the grid's edge."""
    lows, highs = np.r_[-np.inf, grid[1:]], np.r_[grid[:-1], np.inf]
    runs = [
        list(run)
        for is_rejected, run in groupby(range(len(grid)), rejected.__getitem__)
        if not is_rejected
    ]
    return [[lows[run[0]], highs[run[-1]]] for run in runs]


@pytest.mark.parametrize("seed", range(100, 115))
def test_sup_score_test_and_its_confidence_set(seed):
    rng, rows, controls = causal_data(seed, strength=[2, 0.3, 0][seed % 3])
    options = (
        role_mix(rng, controls) | error_mix(rng) | {"endog": ["e1"], "instruments": INSTRUMENTS}
    )
    search = maybe(rng, 0.4, ssgridmin=-3, ssgridmax=4, ssgridpoints=41) | maybe(
        rng, 0.3, ssgamma=0.2
    )
    result = ll.ivlasso(rows, y="y", controls=controls, sscset=True, **options, **search)
    expected = IVLasso(rows, controls, **options)
    ends = [-3, 4] if "ssgridmin" in search else expected.default_grid_ends()
    grid = np.linspace(*ends, search.get("ssgridpoints", 100))
    critical = 1.1 * norm.ppf(1 - search.get("ssgamma", 0.05) / (2 * len(INSTRUMENTS)))
    assert_close(result.supscore_grid, ends)
    for kind in KINDS[1:]:
        test, statistic = result.supscore[kind], expected.statistic(kind, [0])
        assert_close([test.statistic, test.critical_value], [statistic, critical])
        assert test.reject == (statistic > critical)
        Z, _ = expected.null_data(kind, [0])
        U, ry, re = expected.net(expected.U), expected.steps["y"][kind], expected.steps["e1"][kind]
        rejected = [
            sup_statistic(Z, residual(U, ry - a * re), expected.errors) > critical for a in grid
        ]
        assert_close(test.confidence_set, accepted_runs(grid, rejected))


def test_sup_score_test_of_two_endogenous_regressors():
    _, rows, controls = causal_data(11)
    options = {"endog": ["e1", "e2"], "instruments": INSTRUMENTS, "robust": True}
    test = ll.ivlasso(rows, y="y", controls=controls, **options).supscore["chs_post"]
    assert_close(test.statistic, IVLasso(rows, controls, **options).statistic("chs_post", [0, 0]))
    assert test.confidence_set is None


def test_confidence_set_by_selection():
    _, rows, controls = causal_data(12)
    options, grid = (
        {"endog": ["e1"], "instruments": INSTRUMENTS, "robust": True},
        np.linspace(-0.5, 1.5, 21),
    )
    search = {
        "sscset": True,
        "ssmethod": "select",
        "ssgridmin": -0.5,
        "ssgridmax": 1.5,
        "ssgridpoints": 21,
    }
    result = ll.ivlasso(rows, y="y", controls=controls, **options, **search)
    expected = IVLasso(rows, controls, **options)
    rejected = [
        iterate(*expected.null_data("chs_post", [a]), expected.net([]), expected.errors).b.any()
        for a in grid
    ]
    assert_close(result.supscore["chs_post"].confidence_set, accepted_runs(grid, rejected))


def test_simulated_weak_instrument_pvalue():
    _, rows, controls = causal_data(13, strength=0.2)
    options = {"endog": ["e1"], "instruments": INSTRUMENTS, "cluster": "id"}
    result = ll.ivlasso(
        rows, y="y", controls=controls, ssmethod="simulate", ssnumsim=20_000, seed=1, **options
    )
    expected = IVLasso(rows, controls, **options)
    pvalue = sup_pvalue(*expected.null_data("chs_post", [0]), expected.errors, 20_000)
    assert result.supscore["chs_post"].pvalue == pytest.approx(
        pvalue, abs=0.02
    )  # four standard errors at most
    assert result.supscore["chs_post"].reject == (pvalue < 0.05)


def test_the_summary_says_when_the_grid_misses_the_estimate():
    z, u, noise = np.random.default_rng(0).normal(size=(3, 500))
    rows = pd.DataFrame({"z": z, "d": z + u, "y": z + 2 * u + noise})
    roles = {"y": "y", "endog": "d", "instruments": "z", "sscset": True, "ssgridmax": 3}
    assert "outside the grid" in repr(ll.ivlasso(rows, **roles, ssgridmin=2))
    assert "outside the grid" not in repr(ll.ivlasso(rows, **roles, ssgridmin=0))
