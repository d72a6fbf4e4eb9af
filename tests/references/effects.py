"""Cross-fitting as a plain loop over the public commands, and the estimators in plain NumPy."""

import numpy as np
import pandas as pd

import lassolit as ll


def _shared(options, unpenalised):
    shared = {unpenalised: options.get("partial"), "weights": options.get("weights")}
    return {name: value for name, value in shared.items() if value is not None}


def _least_ebic(path, n):
    table = path.table
    return path.at(id=table.loc[table.s <= n / 2, "ebic"].idxmin())


def linear_fit(train, target, controls, tuning, options):
    """A function that predicts `target`, and the names selected."""
    formula = f"{target} ~ {' + '.join(controls)}"
    shared = _shared(options, "partial")
    if tuning == "rigorous":
        errors = {"cluster": options["cluster"]} if "cluster" in options else {"robust": True}
        penalty = {name: options[name] for name in ("c", "c0", "gamma") if name in options}
        fit = ll.rlasso(formula, train, **shared, **errors, **penalty)
    elif tuning == "ebic":
        fit = _least_ebic(ll.lasso2(formula, train, **shared), len(train))
    else:
        fit = ll.cvlasso(formula, train, foldvar="fold", **shared).select("lopt")
    return lambda rows: fit.predict(rows, ols=tuning != "cv"), fit.selected


def logistic_fit(train, target, controls, tuning, options):
    if train[target].value_counts().reindex([0, 1], fill_value=0).min() < 10:
        weights = train[options["weights"]] if "weights" in options else None
        return lambda rows: np.full(len(rows), np.average(train[target], weights=weights)), []
    formula = f"{target} ~ {' + '.join(controls)}"
    shared = _shared(options, "notpen")
    if tuning == "rigorous":
        errors = {"cluster": options["cluster"]} if "cluster" in options else {"robust": True}
        fit = ll.rlassologit(formula, train, **shared, **errors)
    elif tuning == "ebic":
        fit = _least_ebic(ll.lassologit(formula, train, **shared), len(train))
    else:
        fit = ll.cvlassologit(formula, train, foldvar="fold", **shared).select("lopt")
    return lambda rows: fit.predict(rows, post=tuning != "cv"), fit.selected


class CrossFit:
    """Predictions from the rows outside each value of the column `fold`."""

    def __init__(self, rows, controls, tuning, **options):
        self.rows = rows.reset_index(drop=True)
        self.controls = controls
        self.tunings = ["rigorous", "ebic"] if tuning == "best" else [tuning]
        self.options = options
        self.w = (
            self.rows[options["weights"]].to_numpy() if "weights" in options else np.ones(len(rows))
        )
        self.summaries = []
        self.selected = set()

    def _under(self, tuning, target, fitter, arm):
        rows = self.rows
        predictions = np.empty(len(rows))
        selected = []
        for fold in rows.fold.unique():
            train = rows[(rows.fold != fold) & arm]
            predict, names = fitter(train, target, self.controls, tuning, self.options)
            predictions[rows.fold == fold] = predict(rows[rows.fold == fold])
            selected.append(names)
        losses = (rows[target] - predictions) ** 2
        if fitter is logistic_fit:
            happened = np.where(rows[target] == 1, predictions, 1 - predictions)
            losses = -np.log(np.maximum(happened, 1e-12))
        return np.average(losses, weights=self.w * arm), tuning, predictions, selected

    def predict(self, target, fitter=linear_fit, arm=True):
        rivals = [self._under(tuning, target, fitter, arm) for tuning in self.tunings]
        loss, tuning, predictions, selected = min(rivals, key=lambda rival: rival[0])
        self.summaries.append((tuning, loss, np.mean([len(names) for names in selected])))
        self.selected.update(*selected)
        return predictions

    def residuals(self, names):
        return np.column_stack([self.rows[name] - self.predict(name) for name in names])

    def covariance(self, influence):
        if "cluster" in self.options:
            groups = self.rows[self.options["cluster"]]
            influence = pd.DataFrame(influence).groupby(groups).sum().to_numpy()
        return influence.T @ influence

    def regression(self, u, D, H):
        bread = np.linalg.inv((self.w * H.T) @ D)
        b = bread @ (self.w * H.T) @ u
        return b, self.covariance((self.w * (u - D @ b))[:, None] * H @ bread.T)


def ddml(rows, d, controls, tuning, instruments=(), **options):
    """The cross-fit, the coefficients, their covariance, and each first-stage F."""
    fit = CrossFit(rows, controls, tuning, **options)
    u = fit.residuals(["y"])[:, 0]
    D = fit.residuals(d)
    if not instruments:
        return fit, *fit.regression(u, D, D), None
    R = fit.residuals(instruments)
    stages = [fit.regression(column, R, R) for column in D.T]
    H = R @ np.column_stack([a for a, _ in stages])
    return fit, *fit.regression(u, D, H), [a @ np.linalg.solve(V, a) / len(a) for a, V in stages]


def telasso(rows, controls, tuning, instrument=None, clip=0.01, trim=False, **options):
    """The cross-fit, the two effects of `d`, their covariance, the F and the propensity."""
    fit = CrossFit(rows, controls, tuning, **options)
    z = fit.rows[instrument or "d"].to_numpy()
    unclipped = fit.predict(instrument or "d", logistic_fit)
    p = unclipped.clip(clip, 1 - clip)
    w = fit.w * (p == unclipped) if trim else fit.w

    def scores(name, t0, t1):
        t = fit.rows[name].to_numpy()
        everyone = t1 - t0 + z * (t - t1) / p - (1 - z) * (t - t0) / (1 - p)
        return np.column_stack([everyone, z * (t - t0) - p * (1 - z) * (t - t0) / (1 - p)])

    Sy = scores("y", *(fit.predict("y", arm=z == arm) for arm in (0, 1)))
    Sd = scores("d", 0, 1)
    if instrument:
        Sd = scores("d", *(fit.predict("d", logistic_fit, z == arm) for arm in (0, 1)))
    b = w @ Sy / (w @ Sd)
    share = np.average(Sd[:, 0], weights=w)
    variance = fit.covariance((w * (Sd[:, 0] - share) / w.sum())[:, None]).item()
    F = share**2 / variance if instrument else None
    return fit, b, fit.covariance(w[:, None] * (Sy - b * Sd) / (w @ Sd)), F, unclipped
