"""by=: effects within groups, from shared nuisance fits."""

import re

import doubleml
import numpy as np
import pandas as pd
import pytest
from references import effects
from scipy import sparse, stats
from scipy.special import expit
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.tree import DecisionTreeRegressor
from support.commands import recorded_warnings, refused
from support.crossfit import CONTROLS, assert_figures, confounded, offered, on_pension, splits_of
from support.mixes import assert_close

import lassolit as ll
from lassolit.inference.crossfit.balance import _t_statistics

MODEL = {"y": "y", "d": "d", "controls": CONTROLS, "foldvar": "fold", "by": "g"}
LINEAR = [LinearRegression(), LogisticRegression()]


def grouped(seed, n=600):
    rows = offered(seed, n)
    return rows.assign(g=np.random.default_rng(seed).choice(["north", "south"], n))


def test_known_figures_for_the_pension_data():
    fit = on_pension(ll.ddml, by="marr")
    assert list(fit.coef.index) == ["e401k[marr=0]", "e401k[marr=1]"]
    assert_figures(fit.estimates[["coef", "se"]], [7.5034, 1.7253, 9.5261, 1.8402])
    assert_figures(fit.test(equal=True), [0.6430, 1, 0.4226])
    assert_figures(fit.lincom("e401k[marr=1] - e401k[marr=0]")[["coef", "se"]], [2.0227, 2.5225])
    assert "e401k is equal in all groups: chi2(1) = 0.64, p = 0.423" in repr(fit)

    fit = on_pension(ll.telasso, by="marr")
    assert list(fit.coef.index) == ["ate[marr=0]", "ate[marr=1]", "atet[marr=0]", "atet[marr=1]"]
    assert_figures(fit.coef, [6.9588, 9.0863, 9.0980, 10.5562])
    assert_figures(fit.se, [1.5249, 1.9869, 2.2916, 2.5019])
    assert_figures(fit.test("ate", equal=True), [0.7215, 1, 0.3956])
    with refused("ate"):
        fit.test(equal=True)

    fit = on_pension(ll.telasso, by="marr", d="p401k", instruments="e401k")
    assert_figures(fit.coef, [10.7384, 12.9549, 13.6936, 14.5902])
    assert_figures(fit.se, [2.3427, 2.8294, 3.4340, 3.4530])
    assert_figures(fit.first_stage[["p401k[marr=0]", "p401k[marr=1]"]], [1977.4, 4824.1], 0.1)
    assert repr(fit).startswith("Effects of p401k on nettfa")


@pytest.mark.filterwarnings("ignore:Starting with pandas version 4")  # within DoubleML
@pytest.mark.parametrize("name", ["d", "ate"])
def test_doubleml_agrees_given_the_same_learners(name):
    rows = grouped(1)
    dummies = pd.get_dummies(rows.g)
    data = doubleml.DoubleMLData(
        rows.drop(columns="g").assign(south=1.0 * dummies.south), "y", "d", [*CONTROLS, "south"]
    )
    kind, command = (
        (doubleml.DoubleMLPLR, ll.ddml) if name == "d" else (doubleml.DoubleMLIRM, ll.telasso)
    )
    other = kind(data, *LINEAR, draw_sample_splitting=False)
    gates = other.set_sample_splitting(splits_of(rows.fold)).fit().gate(dummies).summary
    ours = command(rows, **MODEL, learners=LINEAR).estimates[["coef", "se"]].iloc[:2]
    np.testing.assert_allclose(ours, gates[["coef", "std err"]], rtol=1e-8)


@pytest.mark.parametrize("instruments", [[], ["z1", "z2"]])
def test_a_group_has_no_weight_outside_it_and_clusters_span_the_groups(instruments):
    rows, controls = confounded(2, n=360)
    rows["g"] = np.arange(360) % 2
    options = {"weights": "w", "cluster": "id"}
    model = MODEL | {
        "d": ["d", "e"],
        "controls": [*controls, "g"],
        "instruments": instruments or None,
    }
    fit = ll.ddml(rows, **model, tuning="rigorous", **options)
    loop = effects.CrossFit(rows, [*controls, "g"], "rigorous", partial=["g"], **options)

    def by_group(names):
        residuals = loop.residuals(names)
        return np.column_stack([each * (rows.g == g) for each in residuals.T for g in (0, 1)])

    D = H = by_group(["d", "e"])
    if instruments:
        R = by_group(instruments)
        H = R @ np.column_stack([loop.regression(column, R, R)[0] for column in D.T])
    coef, covariance = loop.regression(loop.residuals(["y"])[:, 0], D, H)
    assert list(fit.coef.index) == ["d[g=0]", "d[g=1]", "e[g=0]", "e[g=1]"]
    assert_close(fit.coef, coef)
    assert_close(fit.covariance(), covariance)


def test_each_group_has_its_own_jackknife_and_the_test_is_an_f_test(tmp_path):
    rows = grouped(3).assign(village=lambda rows: rows.id % 24)
    rows = rows[(rows.g == "north") | (rows.village < 12)]
    model = MODEL | {"cluster": "village", "learners": LINEAR[0]}
    fit = ll.ddml(rows, **model, vce="jackknife", level=0.9)
    X = rows[CONTROLS].assign(south=rows.g == "south")
    u, D = (
        rows[name] - cross_val_predict(LINEAR[0], X, rows[name], cv=splits_of(rows.fold))
        for name in "yd"
    )
    deltas = np.zeros((24, 2))
    for j, inside in enumerate([rows.g == "north", rows.g == "south"]):
        slopes = [
            D[kept] @ u[kept] / (D[kept] @ D[kept])
            for kept in (inside & (rows.village != v) for v in range(24))
        ]
        deltas[:, j] = fit.coef.iloc[j] - np.array(slopes)
        shares = (D[inside] ** 2).groupby(rows.village).sum() / (D[inside] ** 2).sum()
        assert_close(
            fit.se.iloc[j] ** 2, deltas[:, j] @ deltas[:, j] / (shares / (1 - shares)).sum()
        )
    correlation = deltas[:, 0] @ deltas[:, 1] / np.linalg.norm(deltas, axis=0).prod()
    assert_close(fit.covariance().iloc[0, 1], correlation * fit.se.prod())
    assert fit.dof.iloc[1] < 11 < fit.dof.iloc[0]
    test = fit.test(equal=True)
    assert_close(test.pvalue, stats.f.sf(test.statistic, 1, fit.dof.min()))
    assert f"F(1, {fit.dof.min():.1f}) = {test.statistic:.2f}" in repr(fit)
    fit.save(tmp_path / "fit.zip")
    assert_close(ll.load(tmp_path / "fit.zip").joint(), fit.joint())


def test_levels_missing_values_and_the_dot():
    rows = grouped(4)[["y", "d", "g", "fold", *CONTROLS]]
    rows["g"] = pd.Categorical(rows.g, ["south", "unused", "north"])
    rows.loc[:4, "g"] = np.nan
    fit = ll.ddml(rows, **MODEL | {"controls": "."}, learners=LINEAR)
    assert list(fit.coef.index) == ["d[g=south]", "d[g=north]"]
    assert (fit.n_obs, fit.selected_controls) == (595, CONTROLS)


def test_a_group_without_always_takers():
    rows = grouped(5)
    rows["d"] = rows.d.where(rows.g == "north", rows.d * rows.z)
    assert np.isfinite(ll.telasso(rows, **MODEL, instruments="z", tuning="rigorous").coef).all()


def test_a_group_without_always_takers_is_to_be_kept_and_gets_its_effect():
    rows = grouped(5, n=4000)
    rows["d"] = rows.d.where(rows.g == "north", rows.d * rows.z)
    noise = np.random.default_rng(0).normal(size=4000)
    rows["y"] = np.where(rows.g == "north", 1, 3) * rows.d + rows.x0 + rows.x1 + noise
    with recorded_warnings() as messages:
        fit = ll.telasso(rows, **MODEL, instruments="z")
    (message,) = (each for each in messages if "refit" in each)
    assert "keep its rows" in message and "drop" not in message
    assert (abs(fit.coef - [1, 3, 1, 3]) < 3 * fit.se).all() and fit.se.max() < 0.15


def by_state(seed):
    """In the south, the treatment varies only between states. Its effect is 1."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"state": rng.integers(12, size=1200), "x": rng.normal(size=1200)})
    rows["g"] = np.where(rows.state < 6, "north", "south")
    rows["d"] = np.where(rows.state < 6, rng.integers(2, size=1200), rows.state % 2)
    rows["t"] = 2 * rows.d + rng.normal(size=1200)
    return rows.assign(y=rows.d + rows.x + 0.3 * rows.state + rng.normal(size=1200))


@pytest.mark.parametrize(
    ("options", "effect"),
    [
        ({}, 1),
        ({"tuning": "cv"}, 1),
        ({"learners": LINEAR[0]}, 1),
        ({"learners": ["ebic", DecisionTreeRegressor(min_samples_leaf=30)]}, 1),
        ({"d": "t", "instruments": "d"}, 0.5),
    ],
)
def test_a_group_whose_treatment_the_controls_determine_is_nan_alone(options, effect):
    model = {"y": "y", "d": "d", "controls": "x + C(state)", "by": "g", "seed": 1} | options
    with recorded_warnings() as messages:
        fit = ll.ddml(by_state(0), **model)
    assert list(fit.coef.isna()) == [False, True]
    assert abs(fit.coef.iloc[0] - effect) < 3 * fit.se.iloc[0]
    assert f"so NaN: {model['d']}[g=south]" in " ".join(messages)
    assert "not available, with under two identified groups" in repr(fit)


def test_a_treatment_that_varies_within_the_controls_in_few_rows_is_identified():
    rows = by_state(1)
    switched = rows.index[rows.g == "south"][1::37]
    rows.loc[switched, "d"] = 1 - rows.d
    fit = ll.ddml(rows, y="y", d="d", controls="x + C(state)", by="g", seed=1)
    assert np.isfinite(fit.coef).all()


def test_a_tree_does_not_hide_that_the_controls_determine_the_treatment():
    rows = grouped(9).assign(d=lambda rows: rows.x0 + rows.x1)
    tree = DecisionTreeRegressor(min_samples_leaf=10)
    with pytest.warns(ll.InferenceWarning, match="unidentified"):
        fit = ll.ddml(rows, **MODEL | {"by": None}, learners=tree)
    assert fit.coef.isna().all()


def test_the_footer_doubts_a_rejection_that_too_few_clusters_cannot_support():
    rng = np.random.default_rng(1)
    row = np.arange(3000)
    rows = pd.DataFrame({"x": rng.normal(size=3000), "village": row % 30, "g": row // 300})
    rows["d"] = rows.x + rng.normal(size=3000)
    rows["y"] = rows.d + rows.x + rng.normal(size=3000)
    model = {"y": "y", "d": "d", "controls": "x", "by": "g", "cluster": "village", "seed": 1}
    fit = ll.ddml(rows, **model)
    with pytest.warns(ll.InferenceWarning, match="rejects too often"):
        wald = fit.test(equal=True).statistic
    dof = fit.jackknife.dof.min()
    hotelling = stats.f.sf(wald * (dof - 8) / (9 * dof), 9, dof - 8)
    assert f"p-value of {hotelling:.3f}" in " ".join(repr(fit).split())
    unequal = ll.ddml(rows.assign(y=rows.y + rows.g * rows.d), **model)
    assert "p = 0.000" in repr(unequal) and "Hotelling" not in repr(unequal)


@pytest.mark.parametrize("label", ["b [x]: y", "[a]:[b]", "[a][b]", "(0, 5]", "a]: b", "a\nb"])
def test_a_stem_stands_for_every_group_whatever_its_label(label):
    rows = grouped(10)
    rows.loc[:199, "g"] = label
    fit = ll.ddml(rows, **MODEL, tuning="rigorous")
    pd.testing.assert_series_equal(fit.test("d"), fit.test())
    assert fit.test("d").df == 3


def test_a_group_that_loses_an_arm_to_trimming_is_nan_alone():
    rows = grouped(6, n=900)
    rows["d"] = rows.z.where(rows.g == "north", 1 * (rows.index % 20 == 0))
    with recorded_warnings() as messages:
        fit = ll.telasso(rows, **MODEL, tuning="rigorous", trim=True, clip=0.25)
    assert list(fit.coef.isna()) == list(fit.se.isna()) == [False, True, False, True]
    assert list(fit.sensitivity().rv.isna()) == [False, True, False, True]
    assert "so NaN: ate[g=south], atet[g=south]" in " ".join(messages)
    assert "not available" in repr(fit)


@pytest.mark.parametrize("command", [ll.ddml, ll.telasso])
def test_slopes_that_differ_by_group_are_pointed_out_and_the_remedy_works(command):
    rows = grouped(7, n=3000)
    rng = np.random.default_rng(7)
    confounder = np.where(rows.g == "south", 1, -1) * rows.x1
    rows["d"] = rng.binomial(1, expit(confounder))
    rows["y"] = rows.d + 2 * confounder + rng.normal(size=3000)
    with recorded_warnings() as before:
        wrong = command(rows, **MODEL, tuning="rigorous")
    assert "x1 is out of balance" in " ".join(before) and '"C(g) * (...)"' in repr(wrong)
    with recorded_warnings() as after:
        right = command(
            rows, **MODEL | {"controls": "C(g) * (x0 + x1 + x2 + x3)"}, tuning="rigorous"
        )
    assert (abs(wrong.coef - 1) > 3 * wrong.se).any() and (abs(right.coef - 1) < 3 * right.se).all()
    assert "balance" not in " ".join(after)
    if command is ll.ddml:  # the check for left-out controls sees it too
        slopes = re.search("Add '(.*)' to controls and to partial", before[-1])[1]
        mended = command(rows, **MODEL | {"controls": [*CONTROLS, slopes]}, partial=slopes)
        assert (abs(mended.coef - 1) < 3 * mended.se).all() and mended._warnings == ()


def test_the_remedies_for_slopes_work_with_own_controls_and_odd_names():
    rows = grouped(7, n=3000).rename(columns={"g": "my g"})
    rng = np.random.default_rng(7)
    confounder = np.where(rows["my g"] == "south", 1, -1) * rows.x1
    rows["d"] = confounder + rng.normal(size=3000)
    rows["y"] = rows.d + 2 * confounder + rng.normal(size=3000)
    interacted = "C(`my g`) * (x0 + x1)"
    model = MODEL | {"controls": interacted, "by": "my g"}
    with recorded_warnings() as messages:
        ll.ddml(rows, **model, learners=("ebic", "x0 + x1"))
    balance, left_out = messages
    assert balance.endswith("and likewise the own controls of ebic.")
    slopes = re.search("Add '(.*)' to controls and to partial", left_out)[1]
    for remedy in (
        {"learners": ("ebic", interacted)},
        {"learners": ("ebic", "x0 + x1"), "controls": [interacted, slopes], "partial": slopes},
    ):
        mended = ll.ddml(rows, **model | remedy)
        assert (abs(mended.coef - 1) < 3 * mended.se).all() and mended._warnings == ()


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_the_balance_statistic(form):
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.normal(size=60) + 5, rng.random(60) < 0.3, np.full(60, 0.1)])
    e, w, clusters = rng.normal(size=60) + 1, rng.uniform(1, 3, 60), np.arange(60) // 4
    terms = (w * (e - np.average(e, weights=w)))[:, None] * (X - np.average(X, 0, w))[:, :2]
    sums = pd.DataFrame(terms).groupby(clusters).sum()
    found = _t_statistics(form(X), e, w / w.sum(), units=clusters)
    assert_close(found[:2], sums.sum() / np.sqrt((sums**2).sum()))
    assert np.isnan(found[2])


def test_a_small_cell_is_named():
    rows = grouped(8).assign(g=lambda rows: np.where(rows.index < 45, "few", "many"))
    with recorded_warnings() as messages:
        ll.telasso(rows, **MODEL, learners=LINEAR)
    count = ((rows.g == "few") & (rows.d == 0)).sum()
    assert f"g=few with d = 0 has {count} rows" in " ".join(messages)


def pairs(seed):
    """Each pair has one row of each group. The effects are 0 and 1."""
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"pair": np.arange(1000) // 2, "g": np.arange(1000) % 2})
    shock = rng.normal(size=500)[rows.pair]
    rows["x"], rows["d"] = rng.normal(size=1000), shock + rng.normal(size=1000)
    return rows.assign(y=rows.g * (rows.d + 1) + shock + rows.x + rng.normal(size=1000))


def test_fixed_effects_across_groups_are_refused_and_the_advice_finds_the_effects():
    model = {"y": "y", "fe": "pair", "cluster": "pair", "seed": 1}
    with refused("would mix", "d:C"):
        ll.ddml(pairs(0), **model, d="d", controls="x", by="g")
    fit = ll.ddml(pairs(0), **model, d="d:C(g)", controls="x + C(g)", partial="C(g)")
    assert (abs(fit.coef - [0, 1]) < 2.5 * fit.se).all() and fit.se.max() < 0.1


@pytest.mark.parametrize(
    ("d", "expected"),
    [("took", [0, 1]), ("`my d`", [0, 1]), ("I(`my d` / 2)", [0, 2]), ("d + x", [0, 1, 1, 1])],
)
def test_the_advice_on_fixed_effects_can_be_pasted_for_any_treatment(d, expected):
    rows = pairs(2)
    rows["y"] += rows.g * ((rows.d > 0) - rows.d)
    rows["d"] = rows["my d"] = 1 * (rows.d > 0)
    rows["took"] = np.where(rows.d, "yes", "no")
    model = {"y": "y", "fe": "pair", "cluster": "pair", "seed": 1}
    with pytest.raises(ll.InputError) as caught:
        ll.ddml(rows, **model, d=d, by="g")
    advised, dummies = re.search(
        "use d='(.*)', and add (.*) to controls", str(caught.value)
    ).groups()
    fit = ll.ddml(rows, **model, d=advised, controls=dummies, partial=dummies)
    assert (abs(fit.coef - expected) < 3 * fit.se).all()


def test_absorbed_dummies_do_not_mix_the_groups():
    rows = pairs(1).assign(block=lambda rows: rows.pair // 2)
    rows["y"] = (
        rows.g * rows.d
        + rows.x
        + rows.block % 7
        + 0.1 * rows.y.sample(frac=1, random_state=0).to_numpy()
    )
    model = {
        "y": "y",
        "d": "d",
        "controls": "x + C(block)",
        "partial": "C(block)",
        "cluster": "block",
    }
    fit = ll.ddml(rows, **model, by="g", seed=1, tuning="rigorous")
    np.testing.assert_allclose(fit.coef, [0, 1], atol=0.04)


@pytest.mark.parametrize(
    ("command", "change", "options", "words"),
    [
        (ll.ddml, {}, {"by": "y"}, "both y and by"),
        (ll.ddml, {}, {"by": "d"}, "both d and by"),
        (ll.telasso, {}, {"by": "z", "instruments": "z"}, "both instruments and by"),
        (ll.ddml, {}, {"by": "gg"}, "not a column"),
        (ll.ddml, {}, {"by": ["g", "z"]}, "one column"),
        (ll.ddml, {"g": "all"}, {}, "at least two groups"),
        (ll.telasso, {"d": lambda rows: rows.d * (rows.g == "north")}, {}, "g=south, only 0"),
        (
            ll.ddml,
            {"z": lambda rows: rows.z * (rows.g == "north")},
            {"instruments": "z"},
            "value of z",
        ),
        (
            ll.ddml,
            {"g": lambda rows: rows.id % 2, "d": lambda rows: np.where(rows.g, rows.id, rows.d)},
            {"fe": "id", "cluster": "id"},
            "g=1, only 0",
        ),
        (
            ll.ddml,
            {
                "g": lambda rows: rows.id < 20,
                "id": lambda rows: rows.id * ~rows.g,
                "fold": lambda rows: rows.id % 3,
            },
            {"cluster": "id"},
            "g=True lies in one cluster",
        ),
        (ll.telasso, {"g": lambda rows: rows.fold == 0}, {}, "g=True with d = 0 lies in one fold"),
    ],
)
def test_refusals(command, change, options, words):
    with refused(words):
        command(grouped(0).assign(**change), **MODEL | options)
