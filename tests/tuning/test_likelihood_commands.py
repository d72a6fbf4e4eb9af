"""The six logistic and Poisson commands, on seeded mixes of options and on hard data."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from references import likelihood_commands as reference
from scipy import sparse
from support.commands import recorded_warnings, refused

import lassolit as ll

N, P = 150, 6
FAMILIES = ["logit", "poisson"]
COMMANDS = [f"{prefix}lasso{family}" for family in FAMILIES for prefix in ("", "cv", "r")]
mixes = pytest.mark.parametrize(
    ("family", "seed"), [(family, seed) for family in FAMILIES for seed in range(8)]
)


def mix(family, seed):
    """The reference's data, X in some form, and the options that describe the sample."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(N, P)) * (rng.random((N, P)) < 0.7) * rng.uniform(0.5, 3, P)
    options = {}
    Z = np.ones((N, 1))
    weights = np.ones(N)
    offset = np.zeros(N)
    if seed % 2:
        options["weights"] = weights = rng.uniform(1, 5, N)
    if seed % 3 == 0:
        offset = 0.3 * rng.normal(size=N)
        options |= (
            {"exposure": np.exp(offset)} if seed and family == "poisson" else {"offset": offset}
        )
    if seed == 5:
        options["noconstant"] = True
        Z = Z[:, :0]
    elif family == "poisson" and seed > 3:
        options["fe"] = rng.integers(0, 4, N)
        Z = np.eye(4)[options["fe"]]
    index = 0.2 + offset + 0.7 * X[:, 0] / X[:, 0].std() - 0.5 * X[:, 1] / X[:, 1].std()
    mean = reference.mean(family, index)
    y = rng.binomial(1, mean) if family == "logit" else rng.poisson(mean)
    form = sparse.csr_array if seed % 4 == 2 else np.asarray
    return reference.Data(family, X, y, Z, weights, offset), form(X), options


def penalty_mix(seed):
    return {"alpha": [1.0, 0.4, 1.0, 0.0][seed % 4], "nostd": seed == 6, "notpen": [3] * (seed > 4)}


def by_row(options):
    return {name: options[name] for name in ("offset", "exposure", "fe") if name in options}


@mixes
def test_a_fit_its_refit_and_its_predictions(family, seed):
    data, X, options = mix(family, seed)
    lambdan = seed % 3 == 1
    command = getattr(ll, f"lasso{family}")
    fit = command(X, data.y, lam=9 / N**lambdan, lambdan=lambdan, **options, **penalty_mix(seed))
    coef = reference.lasso(data, 9, **penalty_mix(seed))
    index = data.index(coef)
    np.testing.assert_allclose(fit.coef, coef[:P], atol=1e-7)
    np.testing.assert_allclose(fit.predict(X, "xb", **by_row(options)), index, atol=1e-7)
    mean = reference.mean(family, index)
    np.testing.assert_allclose(fit.predict(X, **by_row(options)), mean, rtol=1e-6)
    assert fit.deviance == pytest.approx(data.w @ reference.deviances(family, data.y, index))
    kept = np.flatnonzero(coef[:P])
    model = sm.families.Binomial() if family == "logit" else sm.families.Poisson()
    columns = np.hstack([data.X[:, kept], data.Z])
    refit = sm.GLM(data.y, columns, model, offset=data.offset, var_weights=data.w).fit(tol=1e-12)
    np.testing.assert_allclose(fit.coef_post.iloc[kept], refit.params[: len(kept)], atol=1e-7)
    refitted = fit.predict(X, post=True, **by_row(options))
    np.testing.assert_allclose(refitted, refit.fittedvalues, rtol=1e-6)


@mixes
def test_cross_validation_is_a_loop_over_folds(family, seed):
    data, X, options = mix(family, seed)
    folds = np.arange(N) % 7 % 3
    unit = N if seed % 3 == 1 else 1
    lambdas = np.array([30, 6.0])
    command = getattr(ll, f"cvlasso{family}")
    options |= penalty_mix(seed) | {"n_jobs": 1 + seed % 2, "lambdan": unit > 1}
    cv = command(X, data.y, foldvar=folds, lam=lambdas / unit, **options)
    loss, se = reference.cross_validate(data, folds, lambdas, **penalty_mix(seed))
    np.testing.assert_allclose(cv.table[["loss", "se"]].T, [loss, se], rtol=1e-6)
    first = reference.lasso(data.rows(folds != 0), 6 * np.mean(folds != 0), **penalty_mix(seed))
    np.testing.assert_allclose(cv.split_path(1).coefs.loc[2], first[:P], atol=1e-7)


@mixes
def test_score_loadings(family, seed):
    data, X, options = mix(family, seed)
    clusters = np.arange(N) // (3 if seed % 2 else 1)
    options |= {"cluster": clusters} if seed % 2 else {"robust": True}
    notpen = penalty_mix(seed)["notpen"]
    fit = getattr(ll, f"rlasso{family}")(X, data.y, notpen=notpen, corrnumber=3, **options)
    coef, lam, psi = reference.rigorous(data, clusters, notpen, corrnumber=3)
    assert fit.lam == pytest.approx(lam)
    np.testing.assert_allclose(fit.loadings, psi, rtol=1e-6)
    np.testing.assert_allclose(fit.coef, coef[:P], atol=1e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_path_starts_empty_and_interpolates(family):
    data, X, options = mix(family, 1)
    path = getattr(ll, f"lasso{family}")(X, data.y, **options)
    assert list(path.table["s"][:2] > 0) == [False, True]
    lam = path.lambdas[20:22].mean()
    rough = path.at(lam, approx=True)
    np.testing.assert_allclose(rough.coef, path.coefs.loc[21:22].mean())
    np.testing.assert_allclose(rough.coef, path.at(lam).coef, atol=1e-3)
    assert 1e-9 < rough.kkt_violation < 0.05


def small(seed=0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(size=(120, 2)), columns=["a", "b"])
    data["y"] = (2 * data["a"] + rng.logistic(size=120) > 0).astype(int)
    return data


def labelled_file(y):
    file = io.BytesIO()
    labels = {"y": {0: "zero", 1: "one"}}
    y.astype("int8").to_frame().to_stata(file, write_index=False, value_labels=labels)
    return pd.read_stata(io.BytesIO(file.getvalue()))["y"]


@pytest.mark.parametrize(
    ("recode", "classes"),
    [
        (lambda y: y == 1, (False, True)),
        (lambda y: y + 1, (1, 2)),
        (lambda y: y.map({0: "no", 1: "yes"}), ("no", "yes")),
        (labelled_file, ("zero", "one")),
    ],
)
def test_an_outcome_keeps_its_own_labels(recode, classes):
    data = small()
    expected = ll.lassologit("y ~ a + b", data, lam=3)
    recoded = data.assign(y=recode(data["y"]))
    fit = ll.lassologit("y ~ a + b", recoded, lam=3)
    assert fit.classes == classes
    assert f"y = {classes[1]!r}" in repr(fit)
    pd.testing.assert_series_equal(fit.score(recoded), expected.score(data))
    recoded.loc[0, "a"] = np.nan
    predicted = fit.predict(recoded, "class")
    assert pd.isna(predicted[0])
    assert list(predicted[1:]) == [classes[int(p > 0.5)] for p in expected.predict(data)[1:]]


def test_a_separating_dummy_is_infinite_only_in_the_refit():
    data = small()
    data["sure"] = (data["y"] == 1) & (data.index < 30)
    with recorded_warnings() as messages:
        fit = ll.lassologit("y ~ a + sure", data, lam=1)
        fit.predict(data)
    assert not messages
    assert np.isfinite(fit.coef).all()
    assert fit.coef_post["sure"] == np.inf
    assert "separation" in repr(fit)
    with pytest.warns(ll.LassolitWarning, match="sure"):
        predicted = fit.predict(data, post=True)
    rest = data[~data["sure"]]
    expected = sm.Logit(rest["y"], sm.add_constant(rest["a"])).fit(disp=0).predict()
    assert (predicted[data["sure"]] == 1).all()
    np.testing.assert_allclose(predicted[rest.index], expected, rtol=1e-6)
    with refused("'sure'", "separation"):
        ll.lassologit("y ~ a + sure", data, notpen="sure")


def test_complete_separation_leaves_the_lasso_and_says_why_the_refit_is_missing():
    data = small()
    data["y"] = data["a"] + data["b"] > 0
    with pytest.warns(ll.LassolitWarning, match="separation"):
        fit = ll.lassologit("y ~ a + b", data, lam=0.01, postlogit=True)
    assert fit.converged
    assert fit.coef_post.isna().all()
    assert fit.score(data, post=False)["auc"] == 1


def test_a_training_set_with_one_outcome_names_its_fold():
    data = small().assign(y=np.arange(120) < 2, part=["north"] * 40 + ["south", "west"] * 40)
    with refused("'north'", "stratified"):
        ll.cvlassologit("y ~ a + b", data, foldvar="part")
    cv = ll.cvlassologit("y ~ a + b", data, nfolds=2, stratified=True, seed=1, lcount=5)
    assert sorted(cv.folds[:2]) == [1, 2]


@pytest.mark.parametrize("command", COMMANDS)
def test_what_a_likelihood_cannot_do_is_refused_by_name(command):
    run = getattr(ll, command)
    data = small()
    for option, instead in {"partial": "notpen", "pnotpen": "notpen", "ols": "post"}.items():
        with refused(option, instead):
            run("y ~ a + b", data, **{option: "a"})
    with refused("Dask"):
        run("y ~ a + b", dd.from_pandas(data, 2))
    if "logit" in command:
        with refused("bias", "notpen"):
            run("y ~ a", data, fe="b")
    else:
        with refused("class"):
            run("y ~ a", data, lossmeasure="class")


@pytest.mark.parametrize("command", COMMANDS)
def test_results_have_the_names_of_their_family(command):
    result = getattr(ll, command)("y ~ a + b", small())
    fit = result if isinstance(result, ll.Fit) else result.select()
    for each in (result, fit):
        for name in ("coef_ols", "intercept_ols", "rmse", "lambda0", "supscore", "split_mspe"):
            assert not hasattr(each, name)
            assert name not in dir(each)
    assert fit.family in command
    assert "Pseudo-R2" in repr(fit)
    assert list(ll.compare({"fit": fit}, ols=True)["fit"]) == list(fit.coef_post[fit.selected])


def test_unpenalised_ones_are_the_intercept():
    data = small().assign(ones=1.0)
    expected = ll.lassologit("y ~ a + b", data, lam=3)
    fit = ll.lassologit("y ~ a + b + ones - 1", data, lam=3, notpen="ones")
    np.testing.assert_allclose(fit.coef, [*expected.coef, expected.intercept], atol=1e-8)
    with pytest.warns(ll.LassolitWarning, match="'ones'"):
        ll.lassologit("y ~ a + b + ones - 1", data, lam=3)


@pytest.mark.parametrize(
    ("command", "options"), [("rlassologit", {}), ("rlassopoisson", {"cluster": "group"})]
)
def test_the_explorer_shows_what_its_code_makes(command, options):
    data = small().assign(group=np.arange(120) // 2)
    explorer = getattr(ll, command)("y ~ a + b", data, **options).explore()
    explorer.controls["c"].value = 0.6
    for errors in explorer.controls["errors"].options:
        explorer.controls["errors"].value = errors
        again = eval(explorer.code, {"ll": ll, "data": data})
        pd.testing.assert_series_equal(explorer.fit.coef, again.coef)
        scores = explorer.fit._scores()
        assert list(scores["score"] > scores["threshold"]) == list(scores["selected"])
    explorer.close()
