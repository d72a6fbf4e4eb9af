"""The solver picks its method by the shape and storage of X. All must give the same answers."""

import numpy as np
import pytest
from references.lasso2 import Lasso2, fold_splits, split_errors
from references.rigorous import rlasso
from scipy import sparse
from support.mixes import (
    assert_close,
    assert_fit_matches,
    assert_rigorous_fit_matches,
    ignore_advice,
    iteration_mix,
    lasso2_mix,
    maybe,
    panel_data,
    pick,
    sample_mix,
    score_mix,
    without,
)

import lassolit as ll

pytestmark = ignore_advice
SHAPES = {
    "tall": {"units": 10, "periods": 20, "p": 40},
    "over-square": {"units": 6, "periods": 11, "p": 120},
    "wide": {"units": 6, "periods": 11, "p": 700},
    "sparse-tall": {"units": 10, "periods": 20, "p": 40, "density": 0.3},
    "sparse-wide": {"units": 8, "periods": 11, "p": 450, "density": 0.3},
}
routes = pytest.mark.parametrize("route", SHAPES)


def routed_case(route, seed):
    rows, names = panel_data(seed, signal=2, **SHAPES[route])
    X = sparse.csr_array(rows[names].to_numpy()) if "sparse" in route else rows[names].to_numpy()
    return np.random.default_rng([seed, list(SHAPES).index(route)]), rows, names, X


def by_value(options, rows):
    """The same options, with columns in place of their names."""
    columns = options.keys() & {"fe", "weights", "cluster", "time", "panel"}
    return options | {name: rows[options[name]].to_numpy() for name in columns}


@routes
@pytest.mark.parametrize("seed", range(10))
def test_single_fits(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = lasso2_mix(rng, names)
    model = Lasso2(rows, names, **options)
    lam = model.lmax() * (0.6 if "sqrt" in options else 0.25)
    assert_fit_matches(
        ll.lasso2(X, rows.y.to_numpy(), lam=lam, **by_value(options, rows)), model, lam
    )


@routes
@pytest.mark.parametrize("seed", range(10, 18))
def test_kkt_conditions_hold_along_whole_paths(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = without(lasso2_mix(rng, names), "stdcoef", "ols", "sqrt") | {
        "tolzero": 0,
        "lcount": 25,
    }
    model = Lasso2(rows, names, **options)
    path = ll.lasso2(X, rows.y.to_numpy(), nodevcrit=True, **by_value(options, rows))
    assert path.converged
    assert_close(path.lambdas, model.grid())
    assert max(map(model.kkt_violation, path.coefs[model.model].to_numpy(), path.lambdas)) < 1e-9
    assert_close(path.table.r2, [model.r2(b) for b in path.coefs[model.model].to_numpy()])


@routes
@pytest.mark.parametrize("seed", range(18, 21))
def test_square_root_paths_are_optimal_down_to_exact_fits(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = sample_mix(rng, names) | {"sqrt": True, "tolzero": 0, "lcount": 15, "lminratio": 0.01}
    model = Lasso2(rows, names, **options)
    path = ll.lasso2(X, rows.y.to_numpy(), nodevcrit=True, **by_value(options, rows))
    coefs = path.coefs[model.model].to_numpy()
    assert path.converged
    assert max(map(model.kkt_violation, coefs, path.lambdas)) < 1e-9
    # An exact fit meets those conditions trivially. So no row may beat another at that one's
    # own penalty.
    objectives = np.array([[model.objective(b, lam) for b in coefs] for lam in path.lambdas])
    assert_close(np.diag(objectives), objectives.min(axis=1))


@routes
@pytest.mark.parametrize("seed", range(21, 24))
def test_ridge_paths(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = without(lasso2_mix(rng, names), "sqrt", "stdcoef", "ols") | {"alpha": 0}
    model, lambdas = Lasso2(rows, names, **options), [500, 2]
    path = ll.lasso2(X, rows.y.to_numpy(), lam=lambdas, **by_value(options, rows))
    gram = model.X.T @ model.X
    for row, lam in enumerate(lambdas, 1):
        smoother = np.linalg.solve(gram + np.diag(model.penalties(lam)[1]), model.X.T)
        assert_close(path.coefs.loc[row, model.model], smoother @ model.y)
        assert_close(path.table.df[row], min(model.n, np.trace(model.X @ smoother) + model.d0))


@routes
@pytest.mark.parametrize("seed", range(24, 28))
def test_cross_validation(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = lasso2_mix(rng, names) | {"lcount": 2, "lminratio": 0.7}
    options |= {"alpha": 0.8} if options.get("alpha") == 0 else {}
    cv = ll.cvlasso(X, rows.y.to_numpy(), nfolds=3, seed=seed, **by_value(options, rows))
    lambdas = Lasso2(rows, names, **options | {"alpha": 1}).grid()
    assert_close(
        cv.split_mspe, split_errors(rows, names, fold_splits(cv.folds), lambdas, **options)
    )


@routes
def test_cross_validated_ridge(route):
    _, rows, names, X = routed_case(route, 28)
    options = {"alpha": 0, "fe": "id", "weights": "w", "partial": ["x3"], "notpen": ["x1"]}
    cv = ll.cvlasso(X, rows.y.to_numpy(), lam=[300, 3], nfolds=2, seed=1, **by_value(options, rows))
    assert_close(
        cv.split_mspe, split_errors(rows, names, fold_splits(cv.folds), [300, 3], **options)
    )


@routes
@pytest.mark.parametrize("seed", range(30, 42))
def test_rigorous_lasso(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    options = (
        sample_mix(rng, names, "pnotpen")
        | score_mix(rng)
        | without(iteration_mix(rng), "corrnumber", "lambda0")
    )
    fit = ll.rlasso(X, rows.y.to_numpy(), **by_value(options, rows))
    assert_rigorous_fit_matches(fit, rlasso(rows, names, **options))


@pytest.mark.parametrize("route", ["sparse-tall", "sparse-wide"])
@pytest.mark.parametrize("seed", range(42, 48))
def test_sparse_storage_changes_no_result(route, seed):
    rng, rows, names, X = routed_case(route, seed)
    X, y = pick(rng, sparse.csr_matrix, sparse.csc_array, sparse.coo_array)(X), rows.y.to_numpy()
    validated = by_value(without(lasso2_mix(rng, names), "norecover", "ols"), rows) | {
        "lcount": 8,
        "lminratio": 0.1,
    }
    one, other = (ll.cvlasso(M, y, nfolds=3, seed=1, **validated) for M in (X, X.toarray()))
    assert_close(one.split_mspe, other.split_mspe)
    assert_close(one.predict(X), other.predict(X.toarray()))
    rigorous = by_value(
        sample_mix(rng, names, "pnotpen") | score_mix(rng) | maybe(rng, 0.5, sqrt=True), rows
    )
    rigorous |= {"xdependent": True, "numsim": 200, "supscore": True, "seed": 1}
    one, other = (ll.rlasso(M, y, **rigorous) for M in (X, X.toarray()))
    assert_close(one.coef, other.coef)
    assert_close([one.lambda0, one.supscore.statistic], [other.lambda0, other.supscore.statistic])


@pytest.mark.parametrize("seed", range(52, 58))
def test_a_shallow_path_that_selects_most_columns_after_all(seed):
    rows, names = panel_data(seed, units=40, periods=12, p=610)
    rng = np.random.default_rng(seed)
    rows["y"] = rng.normal(size=len(rows))
    options = sample_mix(rng, names) | [{}, {"alpha": 0.7}, {"sqrt": True}][seed % 3]
    options |= {"lminratio": 0.06 if "sqrt" in options else 0.01, "lcount": 40, "tolzero": 0}
    model = Lasso2(rows, names, **options)
    path = ll.lasso2(
        rows[names].to_numpy(), rows.y.to_numpy(), nodevcrit=True, **by_value(options, rows)
    )
    coefs = path.coefs[model.model].to_numpy()
    assert np.count_nonzero(coefs[-1]) > len(names) / 2
    assert max(map(model.kkt_violation, coefs, path.lambdas)) < 1e-9


@pytest.mark.parametrize("storage", [np.asarray, sparse.csc_array], ids=["dense", "sparse"])
def test_an_elastic_net_that_selects_thousands_of_columns(storage):
    rows, names = panel_data(50, units=5, p=4000, density=0.4)
    options = {"alpha": 0.0001, "weights": "w", "notpen": ["x2"], "tolzero": 0}
    model = Lasso2(rows, names, **options)
    fit = ll.lasso2(
        storage(rows[names].to_numpy()), rows.y.to_numpy(), lam=20, **by_value(options, rows)
    )
    b = fit.coef.to_numpy()
    assert fit.converged
    assert len(fit.selected) > 3000
    assert model.kkt_violation(b, 20) < 1e-9
    # The unpenalised column and the constant count one each; the rest is a ridge trace, taken in
    # its n-by-n form.
    ridged, free = (b != 0) & (model.psi > 0), model.X[:, [2]]
    X = (model.X - free @ np.linalg.lstsq(free, model.X)[0])[:, ridged]
    eigenvalues = np.linalg.eigvalsh(X / model.penalties(20)[1][ridged] @ X.T)
    assert_close(fit.df, 2 + np.sum(eigenvalues / (1 + eigenvalues)))


def test_a_sparse_elastic_net_with_many_rows_and_thousands_of_selected_columns():
    rng = np.random.default_rng(0)
    X = sparse.random_array(
        (1200, 4000), density=0.01, random_state=rng, data_sampler=rng.standard_normal
    ).tocsr()
    y, lam, alpha = X @ rng.normal(size=4000) + rng.normal(size=1200), 500, 0.01
    fit = ll.lasso2(X, y, lam=lam, alpha=alpha, tolzero=0)
    b, s = fit.coef.to_numpy(), np.sqrt(X.power(2).mean(axis=0) - X.mean(axis=0) ** 2)
    pull = (2 * X.T @ (y - fit.intercept - X @ b) - lam * (1 - alpha) * s**2 * b) / (
        lam * alpha * s
    )
    assert len(fit.selected) > 3000
    assert_close(pull[b != 0], np.sign(b[b != 0]))
    assert np.abs(pull[b == 0]).max() <= 1


@routes
def test_two_jobs_give_exactly_what_one_does(route):
    _, rows, _, X = routed_case(route, 51)
    options = {
        "alpha": [0, 0.5, 1],
        "fe": rows.id.to_numpy(),
        "lcount": 8,
        "lminratio": 0.05,
        "nfolds": 4,
        "seed": 1,
    }
    one, two = (ll.cvlasso(X, rows.y.to_numpy(), n_jobs=jobs, **options) for jobs in (1, 2))
    assert one.split_mspe.equals(two.split_mspe)
    assert one.alpha_table.equals(two.alpha_table)
