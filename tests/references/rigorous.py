"""rlasso, the sup-score test and ivlasso in plain, slow NumPy."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from references.lasso2 import (
    as_list,
    base_columns,
    least_squares,
    residual,
    solve_lasso,
    solve_sqrt_lasso,
    unit_mean_weights,
)
from scipy.stats import norm

KERNELS = {
    "truncated": lambda z: 1.0 * (z <= 1),
    "bartlett": lambda z: (1 - z) * (z <= 1),
    "parzen": lambda z: np.where(z <= 0.5, 1 - 6 * z**2 + 6 * z**3, 2 * (1 - z) ** 3) * (z <= 1),
    "tukey-hanning": lambda z: (0.5 + 0.5 * np.cos(np.pi * z)) * (z <= 1),
    "tukey-hamming": lambda z: (0.54 + 0.46 * np.cos(np.pi * z)) * (z <= 1),
    "qs": lambda z: 3 * (np.sinc(1.2 * z) - np.cos(1.2 * np.pi * z)) / (1.2 * np.pi * z) ** 2,
    "daniell": np.sinc,
    "tent": lambda z: 2 * (1 - np.cos(z)) / z**2,
}


def rms(a):
    return np.sqrt(np.mean(a**2, axis=0))


def membership(*labels):
    """A row per group and a column per observation."""
    codes = pd.MultiIndex.from_arrays(labels).factorize()[0]
    return 1.0 * (np.arange(codes.max() + 1)[:, None] == codes)


class Errors:
    """The dependence among rows that a set of options describes."""

    def __init__(self, rows, options):
        self.options, self.n, get = options, len(rows), options.get
        labels = [rows[name] for name in as_list(get("cluster"))]
        self.clusters = [membership(label) for label in labels]
        self.cells = membership(*labels) if len(labels) == 2 else None
        self.robust, self.bw = get("robust", False), get("bw", 0)
        self.default = not (self.robust or self.clusters or self.bw)
        self.lags = []
        if self.bw:
            time = rows[get("time")].to_numpy()
            unit = rows[get("panel")].to_numpy() if get("panel") else np.zeros(self.n)
            apart = np.where(unit[:, None] == unit, time[:, None] - time, 0)
            kernel = KERNELS[get("kernel", "bartlett")]
            self.lags = [
                (kernel(lag / self.bw), *np.nonzero(apart == lag))
                for lag in range(1, apart.max() + 1)
            ]
            self.blocks = membership(unit, (time - time.min()) // get("bsize", 5))

    def independent_units(self):
        if self.clusters:
            return min(len(groups) for groups in self.clusters)
        if self.options.get("maq") and self.options.get("kernel") == "truncated":
            return self.n / (self.bw + 1)
        return self.n

    def _between(self, groups, u):
        totals, count = groups @ u, len(groups)
        totals = totals - totals.mean(axis=0) * self.options.get("center", False)
        return (
            np.sum(totals**2, axis=0)
            / self.n
            * (count / (count - 1) if self.options.get("nclust1") else 1)
        )

    def variance(self, X, e):
        """V_j, with the repairs of a negative value."""
        u, extra = X * e[:, None], 0
        if self.clusters:
            main = sum(self._between(groups, u) for groups in self.clusters)
            extra = 0 if self.cells is None else -self._between(self.cells, u)
        elif self.robust:
            u = u - u.mean(axis=0) * self.options.get("center", False)
            main = rms(u) ** 2
            for weight, now, past in self.lags:
                extra += 2 * weight * np.sum(u[now] * u[past], axis=0) / self.n
        else:
            main = rms(X) ** 2 * rms(e) ** 2
            for weight, now, past in self.lags:
                extra += (
                    2 * weight * np.sum(X[now] * X[past], axis=0) * (e[now] @ e[past]) / self.n**2
                )
        return np.where(
            main + extra >= 0, main + extra, np.where(main + extra / 2 >= 0, main + extra / 2, main)
        )

    def multipliers(self, draws):
        """Standard normals, a row per draw, shared within clusters or blocks."""
        rng = np.random.default_rng(2024)
        layers = self.clusters or [self.blocks if self.bw else np.eye(self.n)]
        return sum(rng.standard_normal((draws, len(groups))) @ groups for groups in layers)

    def covariance(self, H, u, absorbed):
        """The coefficients' covariance, for projected regressors H and residuals u."""
        scores, factor = H * u[:, None], self.n / (self.n - absorbed)
        if self.clusters:
            meat = sum((groups @ scores).T @ (groups @ scores) for groups in self.clusters)
            if self.cells is not None:
                meat = meat - (self.cells @ scores).T @ (self.cells @ scores)
        elif self.robust:
            meat = scores.T @ scores * (1 if self.bw else factor)
            for weight, now, past in self.lags:
                meat += weight * (scores[now].T @ scores[past] + scores[past].T @ scores[now])
        else:
            meat = H.T @ H * (u @ u)
            for weight, now, past in self.lags:
                meat += weight * (H[now].T @ H[past] + H[past].T @ H[now]) * (u[now] @ u[past])
            meat *= factor / self.n
        bread = np.linalg.inv(H.T @ H)
        return bread @ meat @ bread


def analytic_level(errors, p, c):
    get, n = errors.options.get, errors.n
    gamma = get("gamma", 0.1 / np.log(errors.independent_units()))
    quantile = (
        np.sqrt(2 * np.log(2 * p / gamma)) if get("lalternative") else norm.ppf(1 - gamma / (2 * p))
    )
    return (1 if get("sqrt") else 2) * c * np.sqrt(n) * quantile


def simulated_level(errors, X, e, psi, draws):
    get, g = errors.options.get, errors.multipliers(draws)
    scores = X if errors.default else X * e[:, None] / rms(e)
    W = np.max(np.abs(g @ scores) / psi, axis=1)
    if get("sqrt"):
        W /= rms(g.T) / np.sqrt(max(len(errors.clusters), 1))
    gamma = get("gamma", 0.1 / np.log(errors.independent_units()))
    return (
        (1 if get("sqrt") else 2)
        * get("c", 1.1)
        * np.quantile(W, 1 - gamma, method="averaged_inverted_cdf")
    )


def iterate(X1, y1, U, errors):
    """The passes of the rigorous lasso of y1 on X1, with the columns U unpenalised."""
    get, (n, p) = errors.options.get, X1.shape
    X, y, sqrt = residual(U, X1), residual(U, y1), get("sqrt")
    s, c = rms(X), get("c", 1.1)
    passes = get("maxpsiiter", 3 if get("maxabsx") else 2)
    if sqrt:
        passes = 1 if errors.default else max(passes, 2)
    start = None
    if sqrt and errors.bw and not errors.robust:
        start = s
    elif sqrt and get("maxabsx") and errors.clusters:
        groups = errors.clusters[0]
        start = np.max(groups @ np.abs(X) / groups.sum(axis=1)[:, None], axis=0)
    elif sqrt and get("maxabsx") and errors.robust:
        start = np.abs(X).max(axis=0)
    count = 0 if get("maxabsx") else get("corrnumber", 5)
    e, previous = residual(X[:, np.argsort(-np.abs(X.T @ y) / s)[:count]], y), np.inf
    for k in range(1, passes + 1):
        used, sigma = e, rms(e)
        psi = np.sqrt(errors.variance(X, e)) / sigma
        psi = np.maximum(psi, s) if sqrt else psi
        psi = start if k == 1 and start is not None else psi
        slack = get("c0", c) if k == 1 and not (sqrt and errors.default) else c
        lambda0 = get("lambda0") or analytic_level(errors, p, slack)
        lam = lambda0 if sqrt else lambda0 * sigma
        b = solve_sqrt_lasso(X, y, lam * psi) if sqrt else solve_lasso(X, y, lam * psi)
        b[np.abs(b) * rms(X1) / rms(y1) <= get("tolzero", 1e-4)] = 0
        b_ols = np.zeros(p)
        b_ols[b != 0] = least_squares(X[:, b != 0], y)
        if abs(sigma - previous) <= get("tolpsi", 1e-4) * (rms(y1) if get("prestd") else 1):
            break
        previous = np.inf if k == 1 and start is not None else sigma
        e = y - X @ (b if get("lassopsi") else b_ols)
    rmse = rms(y - X @ b)
    objective = rmse ** (1 if sqrt else 2) + lam / n * psi @ np.abs(b)
    scalars = {
        "lam": lam,
        "lambda0": lambda0,
        "n_iter": k,
        "rmse": rmse,
        "r2": 1 - (rmse / rms(y1)) ** 2,
    }
    return SimpleNamespace(
        X=X, y=y, b=b, b_ols=b_ols, psi=psi, e=used, objective=objective, **scalars
    )


def prepare(rows, options, partial):
    """A function that gives weighted columns, net of the constant or groups and of `partial`."""
    root = np.sqrt(unit_mean_weights(rows, options))[:, None]
    Z = root * np.hstack([base_columns(rows, options), rows[partial].to_numpy(float)])
    return lambda names: residual(Z, root * rows[names].to_numpy(float))


def rlasso(rows, names, **options):
    partial, free = as_list(options.get("partial")), as_list(options.get("pnotpen"))
    penalised = [name for name in names if name not in partial + free]
    net = prepare(rows, options, partial)
    fit = iterate(net(penalised), net(["y"])[:, 0], net(free), Errors(rows, options))
    w = unit_mean_weights(rows, options)
    Z = np.hstack([rows[partial + free].to_numpy(float), base_columns(rows, options)])

    def recover(b):
        rest = rows["y"].to_numpy() - rows[penalised].to_numpy(float) @ b
        others = least_squares(np.sqrt(w)[:, None] * Z, np.sqrt(w) * rest)
        count = len(partial + free)
        coef = pd.Series([*b, *others[:count]], penalised + partial + free)[list(names)]
        return coef, np.mean(w * (Z[:, count:] @ others[count:]))

    fit.penalised = penalised
    fit.coef, fit.intercept = recover(fit.b)
    fit.coef_ols, fit.intercept_ols = recover(fit.b_ols)
    return fit


def sup_statistic(X, y, errors):
    return np.max(np.abs(X.T @ y) / np.sqrt(len(y) * errors.variance(X, y)))


def sup_pvalue(X, y, errors, draws):
    simulated = np.abs(errors.multipliers(draws) @ (X * y[:, None])) / np.sqrt(
        len(y) * errors.variance(X, y)
    )
    return np.mean(simulated.max(axis=1) > sup_statistic(X, y, errors))


def supscore(rows, names, draws=1, **options):
    """The statistic, the critical value and the p-value."""
    unpenalised = as_list(options.get("partial")) + as_list(options.get("pnotpen"))
    net, errors = prepare(rows, options, unpenalised), Errors(rows, options)
    X, y = net([name for name in names if name not in unpenalised]), net(["y"])[:, 0]
    critical = options.get("c", 1.1) * norm.ppf(1 - options.get("ssgamma", 0.05) / (2 * X.shape[1]))
    return sup_statistic(X, y, errors), critical, sup_pvalue(X, y, errors, draws)


class IVLasso:
    """The selection steps and the three estimators, for the outcome `y`."""

    def __init__(self, rows, controls, exog=(), endog=(), instruments=(), **options):
        partial, free = as_list(options.get("partial")), as_list(options.get("pnotpen"))
        self.aset, self.errors = as_list(options.get("aset")), Errors(rows, options)
        self.absorbed = rows[options["fe"]].nunique() if options.get("fe") else 0
        self.net = net = prepare(rows, options, [name for name in controls if name in partial])
        self.exog, self.endog, self.y = list(exog), list(endog), net(["y"])[:, 0]
        self.U = U = [name for name in controls if name in free]
        self.X = X = [name for name in controls if name not in partial + free]
        self.Z = Z = [name for name in instruments if name not in partial + free]
        Zu = [name for name in instruments if name not in Z]
        targets = ["y", *exog, *endog, *([] if Z else Zu)]
        self.steps = {name: self.step(net([name])[:, 0], X, U) for name in targets}
        self.first = {name: self.step(net([name])[:, 0], X + Z, U + Zu) for name in endog}
        kept = {
            name for step in [*self.steps.values(), *self.first.values()] for name in step["kept"]
        }
        self.controls = [name for name in controls if name in kept]
        self.instruments = [name for name in instruments if name in kept]

    def orthogonalised(self, name, kind):
        """An endogenous regressor's orthogonalised form, and its optimal instrument."""
        e = self.net([name])[:, 0]
        fitted = e - self.first[name][kind]
        v = self.step(fitted, self.X, self.U)[kind]
        return e - (fitted - v), v

    def step(self, target, penalised, free):
        chosen, lasso = [], residual(self.net(free), target)
        if penalised:
            fit = iterate(self.net(penalised), target, self.net(free), self.errors)
            chosen, lasso = (
                [name for name, b in zip(penalised, fit.b, strict=True) if b],
                fit.y - fit.X @ fit.b,
            )
        kept = [name for name in penalised if name in chosen + self.aset] + free
        return {
            "selected": chosen,
            "kept": kept,
            "chs_lasso": lasso,
            "chs_post": residual(self.net(kept), target),
        }

    def two_stage(self, y, D, instruments):
        """Coefficients and standard errors of the leading regressors, those of interest."""
        count = len(self.endog + self.exog)
        H = D - residual(instruments, D)
        b = least_squares(H, y)
        return b[:count], np.sqrt(
            np.diag(self.errors.covariance(H, y - D @ b, self.absorbed))[:count]
        )

    def estimate(self, kind):
        """Coefficients and standard errors, for endog and then exog."""
        if kind == "pds":
            included = self.exog + self.controls
            return self.two_stage(
                self.y, self.net(self.endog + included), self.net(self.instruments + included)
            )
        rd = [self.steps[name][kind] for name in self.exog]
        pairs = [self.orthogonalised(name, kind) for name in self.endog]
        q, v = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        return self.two_stage(
            self.steps["y"][kind], np.column_stack(q + rd), np.column_stack(v + rd)
        )

    def null_data(self, kind, effects):
        """The instruments and the residual under hypothesised effects."""
        u = (
            self.steps["y"][kind]
            - np.column_stack([self.steps[name][kind] for name in self.endog]) @ effects
        )
        return residual(self.net(self.U), self.net(self.Z)), residual(self.net(self.U), u)

    def statistic(self, kind, effects):
        return sup_statistic(*self.null_data(kind, effects), self.errors)

    def default_grid_ends(self):
        D = self.net(self.endog + self.U)
        b, se = self.two_stage(self.y, D, D)
        return [b[0] - 20 * se[0], b[0] + 20 * se[0]]
