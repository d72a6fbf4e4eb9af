"""Small results of every kind, and the questions that are put to them. Only public names are used.

`record.py` runs these with a release, and the tests put the same questions to its pickles.
"""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import lassolit as ll

FOLDER = Path(__file__).parent
PLAIN = "y ~ a + b + c + d + e"
GRID = {"lcount": 8, "lminratio": 1e-2}
PANEL = {"time": "t", "panel": "unit"}
CAUSAL = {"y": "y", "controls": ["d", "e"]}
INSTRUMENTED = {**CAUSAL, "endog": "a", "instruments": ["b", "c"]}


def frame():
    """Eight units over eight periods."""
    data = pd.read_csv(FOLDER / "data.csv", parse_dates=["date"])
    data["quarter"] = data["date"].dt.to_period("Q")
    data["grade"] = pd.Categorical(data["colour"], ["red", "green", "blue"], ordered=True)
    data["flag"] = data["e"] > 0
    return data


def with_gaps():
    data = frame()
    data.loc[[3, 40], "b"] = np.nan
    data.loc[17, "colour"] = None
    return data.set_index(pd.Index([f"row{k}" for k in data.index]))


def one_unit():
    return frame().assign(t=np.arange(64), date=pd.date_range("2001-01-01", periods=64, freq="MS"))


def dense():
    data = frame()
    return data[["a", "b", "c", "d", "e"]].to_numpy(), data["y"].to_numpy()


def named():
    data = frame()
    return data[["a", "b", "c", "d", "e"]], data["y"]


def wide(columns=30):
    """Sixteen rows, with sines for further columns."""
    X, y = dense()
    waves = np.sin(np.outer(np.arange(1, 17) ** 1.5, np.arange(1, columns - 4) ** 1.1))
    return np.column_stack([X[:16], waves.round(3)]), y[:16]


def very_wide():
    return wide(columns=700)


def mostly_zero():
    X, y = dense()
    return sparse.csc_array(np.where(np.abs(X) > 1, X, 0)), y


def sparse_wide():
    X, y = very_wide()
    return sparse.csr_matrix(np.where(np.abs(X) > 0.95, X, 0)), y


def on(data, command, formula=PLAIN, **options):
    """A case: what gives its data, and what makes its result from that."""

    def make(inputs):
        arguments = inputs if isinstance(inputs, tuple) else (formula, inputs)
        return getattr(ll, command)(*arguments, **options)

    return data, make


def then(case, step):
    data, make = case
    return data, lambda inputs: step(make(inputs))


def used(result):
    """The result, once all its lazy tables have been worked out."""
    attributes(result)
    repr(result)
    return result


def causal(command, **options):
    return frame, lambda data: getattr(ll, command)(data, **options)


def on_dask(command, **options):
    def make(data):
        import dask.dataframe as dd

        lazy = dd.from_pandas(data[["y", "a", "b", "c", "d", "e", "unit", "fold"]], npartitions=2)
        return getattr(ll, command)(PLAIN, lazy, **options)

    return frame, make


def estimator(name, data=dense, **options):
    return data, lambda inputs: getattr(ll.estimators, name)(**options).fit(*inputs)


HALVES = [(np.arange(40), np.arange(40, 64)), (np.arange(20, 64), np.arange(20))]
FACTORS = "y ~ a + colour + C(fold):d + grade:b + flag"
CONTRASTS = "y ~ a + C(colour, contr.sum) + C(fold, contr.poly) + C(unit, contr.treatment(3))"
TRANSFORMS = "y ~ bs(a, df=4) + cr(e, df=3) + poly(d, 2) + scale(b) + center(c) + np.log(w)"
LAGS = "y ~ L(y) + L(a, 0, 2) + D(d) + F(b)"

CASES = {
    "fit": on(frame, "lasso2", lam=20),
    "fit_ols": on(frame, "lasso2", lam=20, ols=True, notpen="e"),
    "fit_arrays": on(dense, "lasso2", lam=20, noconstant=True),
    "fit_from_path": then(on(frame, "lasso2", **GRID), lambda path: path.select("aic")),
    "fit_one_fe": on(frame, "lasso2", lam=20, fe="unit"),
    "fit_two_fe": on(frame, "lasso2", lam=20, fe=["unit", "colour"], weights="w"),
    "fit_sparse": on(mostly_zero, "lasso2", lam=20),
    "path_untouched": on(frame, "lasso2", **GRID),
    "path_used": then(on(frame, "lasso2", **GRID), used),
    "path_named_columns": on(named, "lasso2", **GRID),
    "path_ended_early": on(frame, "lasso2", lcount=30, fdev=1e-2),
    "path_wide": on(wide, "lasso2", **GRID),
    "path_very_wide": on(very_wide, "lasso2", lcount=4, lminratio=0.2),
    "path_very_wide_used": then(on(very_wide, "lasso2", lcount=4, lminratio=0.2), used),
    "path_sparse": on(mostly_zero, "lasso2", **GRID),
    "path_sparse_wide": on(sparse_wide, "lasso2", lcount=4, lminratio=0.2, partial="x0"),
    "path_one_fe": on(frame, "lasso2", fe="unit", **GRID),
    "path_two_fe": on(frame, "lasso2", fe=["unit", "t"], **GRID),
    "path_sparse_fe": on(mostly_zero, "lasso2", fe=np.arange(64) // 8, **GRID),
    "path_weights": on(frame, "lasso2", weights="w", **GRID),
    "path_partial": on(frame, "lasso2", partial=["b", "c"], notpen="e", **GRID),
    "path_norecover": on(frame, "lasso2", partial="b", norecover=True, **GRID),
    "path_elastic_net": on(frame, "lasso2", alpha=0.5, prestd=True, **GRID),
    "path_ridge": on(frame, "lasso2", alpha=0, lam=[100, 10, 1]),
    "path_sqrt": on(frame, "lasso2", sqrt=True, ols=True, **GRID),
    "path_adaptive": on(frame, "lasso2", adaptive=True, **GRID),
    "path_loadings": on(frame, "lasso2", ploadings=[1, 2, 1, 0.5, 3], **GRID),
    "path_glmnet": on(frame, "lasso2", lglmnet=True, stdcoef=True, **GRID),
    "path_factors": on(with_gaps, "lasso2", FACTORS, **GRID),
    "path_contrasts": on(frame, "lasso2", CONTRASTS, **GRID),
    "path_transforms": on(frame, "lasso2", TRANSFORMS, **GRID),
    "path_outcome_expression": on(frame, "lasso2", "np.exp(y / 5) ~ (a + b + d)**2", **GRID),
    "path_lags": on(frame, "lasso2", LAGS, **PANEL, **GRID),
    "path_lags_by_row": on(one_unit, "lasso2", LAGS, **GRID),
    "path_dates": on(one_unit, "lasso2", LAGS, time="date", **GRID),
    "path_periods": on(frame, "lasso2", LAGS, time="quarter", panel="unit", fe="unit", **GRID),
    "path_dask": on_dask("lasso2", fe="unit", **GRID),
    "cv": on(frame, "cvlasso", nfolds=3, seed=1, **GRID),
    "cv_used": then(on(frame, "cvlasso", nfolds=3, seed=1, **GRID), used),
    "cv_alphas": on(frame, "cvlasso", nfolds=3, seed=1, alpha=[0.1, 0.5, 1], **GRID),
    "cv_factors": on(with_gaps, "cvlasso", FACTORS, nfolds=3, seed=1, weights="w", **GRID),
    "cv_fe": on(frame, "cvlasso", foldvar="fold", fe="unit", partial="e", **GRID),
    "cv_two_fe": on(frame, "cvlasso", foldvar="fold", fe=["unit", "t"], **GRID),
    "cv_clusters": on(frame, "cvlasso", nfolds=4, seed=1, cluster="unit", adaptive=True, **GRID),
    "cv_wide": on(wide, "cvlasso", nfolds=3, seed=1, **GRID),
    "cv_very_wide": on(very_wide, "cvlasso", nfolds=2, seed=1, lcount=4, lminratio=0.2),
    "cv_sparse": on(mostly_zero, "cvlasso", nfolds=3, seed=1, **GRID),
    "cv_own_splits": on(dense, "cvlasso", splits=HALVES, **GRID),
    "cv_rolling": on(one_unit, "cvlasso", LAGS, rolling=True, time="t", origin=56, h=2, **GRID),
    "cv_rolling_dates": on(
        one_unit,
        "cvlasso",
        rolling=True,
        time="date",
        origin="2005-12-01",
        fixedwindow=True,
        **GRID,
    ),
    "cv_rolling_panel": on(frame, "cvlasso", rolling=True, origin=5, fe="unit", **PANEL, **GRID),
    "cv_dask": on_dask("cvlasso", foldvar="fold", **GRID),
    "split_path": then(on(frame, "cvlasso", foldvar="fold", **GRID), lambda cv: cv.split_path(2)),
    "rigorous": on(frame, "rlasso"),
    "rigorous_robust": on(frame, "rlasso", robust=True, weights="w", partial="e", pnotpen="c"),
    "rigorous_cluster": on(frame, "rlasso", cluster="unit", fe="unit", center=True),
    "rigorous_two_way": on(frame, "rlasso", cluster=["unit", "t"]),
    "rigorous_hac": on(one_unit, "rlasso", robust=True, bw=3, time="t"),
    "rigorous_ac": on(frame, "rlasso", bw=2, **PANEL),
    "rigorous_sqrt": on(frame, "rlasso", sqrt=True, xdependent=True, numsim=200, seed=1),
    "rigorous_supscore": on(with_gaps, "rlasso", FACTORS, supscore=True, ssnumsim=100, seed=1),
    "rigorous_wide": on(wide, "rlasso", c=0.8),
    "rigorous_very_wide": on(very_wide, "rlasso", c=0.7, robust=True),
    "rigorous_sparse": on(mostly_zero, "rlasso", robust=True),
    "rigorous_dask": on_dask("rlasso", robust=True),
    "supscore": on(frame, "supscore", cluster="unit", ssnumsim=100, seed=1),
    "pdslasso": causal("pdslasso", d="a", y="y", controls="b + c + d + e + colour", robust=True),
    "pdslasso_panel": causal("pdslasso", d=["a", "b"], fe="unit", cluster="unit", **CAUSAL),
    "pdslasso_step": then(causal("pdslasso", d="a", **CAUSAL), lambda effect: effect.steps["y"]),
    "ivlasso": causal("ivlasso", weights="w", **INSTRUMENTED),
    "ivlasso_sscset": causal("ivlasso", sscset=True, ssgridpoints=11, **INSTRUMENTED),
    "ICLasso": estimator("ICLasso", criterion="bic"),
    "ICLasso_sparse": estimator("ICLasso", mostly_zero, l1_ratio=0.5),
    "CVLasso": estimator("CVLasso", named, cv=3, l1_ratio=[0.5, 1], random_state=1),
    "RigorousLasso": estimator("RigorousLasso", robust=True, post_ols=True),
}
# Drawing is slow, so one explorer stands for each way of holding the data.
EXPLORED = [
    "path_untouched",
    "path_very_wide",
    "cv_alphas",
    "cv_rolling",
    "rigorous",
    "rigorous_cluster",
    "rigorous_hac",
    "rigorous_sparse",
]

SHARED = ["n_obs", "dropped"]
OF_A_FIT = "coef coef_ols intercept intercept_ols selected lam alpha loadings r2 rmse df objective"
ATTRIBUTES = {
    "Fit": f"{OF_A_FIT} converged",
    "RigorousFit": f"{OF_A_FIT} converged lambda0 std_loadings n_iter supscore",
    "Path": "lambdas coefs intercepts table knots ebicxi converged",
    "CrossValidation": "table alpha_table lopt lse alpha n_splits folds windows split_mspe",
    "SupScore": "statistic pvalue critical_value reject confidence_set",
    "CausalFit": "estimates selected_controls selected_instruments steps supscore supscore_grid",
}


def kind_of(result):
    """The name of the nearest public class of a result, or None for anything else."""
    return next(
        (kind.__name__ for kind in type(result).__mro__ if kind.__name__ in ATTRIBUTES), None
    )


def attributes(result):
    names = SHARED + ATTRIBUTES[kind_of(result)].split()
    return {name: getattr(result, name) for name in names}


def plain(value):
    """A value as JSON holds it: numbers, text, lists and dicts."""
    if kind_of(value):
        return plain(attributes(value))
    if isinstance(value, pd.DataFrame):
        columns = {str(name): plain(column.tolist()) for name, column in value.items()}
        return {"index": [str(label) for label in value.index], "columns": columns}
    if isinstance(value, pd.Series):
        return {"index": [str(label) for label in value.index], "values": plain(value.tolist())}
    if hasattr(value, "items"):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "compute"):
        return plain(value.compute())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}")
    return value if value is None or isinstance(value, int) else str(value)


def predictions(fit, inputs):
    """Every kind of prediction that the fit has, for the last twelve rows."""
    kinds = ["xb"]
    if isinstance(inputs, tuple):
        inputs = inputs[0]
    else:
        kinds.append("residuals")
        if fit.options.get("fe") is not None:
            kinds += ["u", "xbu"]
    if fit.options.get("norecover"):
        return None
    found = {kind: np.asarray(fit.predict(inputs, kind=kind))[-12:] for kind in kinds}
    return found | {"ols": np.asarray(fit.predict(inputs, ols=True))[-12:]}


def explored(result, **settings):
    """The penalty and coefficients on show once the explorer's controls have these values."""
    explorer = result.explore()
    for name, value in settings.items():
        explorer.controls[name].value = value
    shown = [explorer.fit.lam, explorer.fit.coef]
    explorer.close()
    return shown


def between(lambdas):
    """A penalty that is not on the grid, and so needs a new fit."""
    return float(np.sqrt(np.asarray(lambdas)[1] * np.asarray(lambdas)[2]))


def answers(result, inputs):
    """What a result says: its attributes, its predictions, and what it gives when fitted again."""
    if hasattr(result, "get_params"):
        return {
            "fitted": [result.coef_, result.intercept_, result.lam_, result.n_features_in_],
            "parameters": result.get_params(),
            "predictions": result.predict(inputs[0])[-12:],
            "result_": answers(result.result_, inputs),
        }
    found = attributes(result)
    if isinstance(result, ll.Fit):
        found["to_frame"] = result.to_frame()
        found["predictions"] = predictions(result, inputs)
    if isinstance(result, ll.Path):
        found["select"] = answers(result.select("aicc"), inputs)
        found["at(lam)"] = result.at(between(result.lambdas))
        found["at(lam, approx)"] = result.at(between(result.lambdas), approx=True).coef
    if isinstance(result, ll.CrossValidation):
        found["select"] = answers(result.select("lse"), inputs)
        found["at(id)"] = result.at(id=2).coef
        found["split_path"] = result.split_path(2).coefs
    return found


def explorer_answers(result):
    """What a result's explorer shows as its controls move."""
    if isinstance(result, ll.RigorousFit):
        return explored(result, c=0.7)
    return explored(result, id=3)


def parameters(function):
    """The name, kind and default of each parameter."""
    listed = inspect.signature(function).parameters.values()
    return [
        {"name": each.name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": repr(each.default)})
        for each in listed
    ]
