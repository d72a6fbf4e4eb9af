"""lasso2 and cvlasso in plain, slow NumPy: dummies for fixed effects, and a loop over splits."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import brentq


def as_list(value):
    if value is None:
        return []
    return [value] if isinstance(value, str) else list(value)


def least_squares(A, b):
    """Minimum-norm OLS, for designs that may be rank deficient or empty."""
    return np.linalg.lstsq(A, b, rcond=1e-11)[0]


def residual(A, b):
    return b - A @ least_squares(A, b)


def dummies(rows, fe, seen):
    """One column for every group of every dimension that occurs in `seen`."""
    blocks = [rows[name].to_numpy()[:, None] == seen[name].unique() for name in as_list(fe)]
    return np.hstack(blocks).astype(float)


def base_columns(rows, options, seen=None):
    """The group dummies, the constant, or nothing."""
    if options.get("fe"):
        return dummies(rows, options["fe"], rows if seen is None else seen)
    return np.ones((len(rows), 0 if options.get("noconstant") else 1))


def unit_mean_weights(rows, options):
    w = rows[options["weights"]].to_numpy(float) if options.get("weights") else np.ones(len(rows))
    return w / w.mean()


def solve_quadratic(H, q, t, start=None):
    """Minimise b'Hb / 2 - q'b + t'|b|, by coordinates until the signs give an exact solution."""
    b = np.zeros(len(q)) if start is None else start.copy()
    usable = np.isfinite(t) & (np.diag(H) > 0)
    slack = (
        1e-11
        * np.sqrt(np.diag(H))
        * np.max(np.abs(q[usable]) / np.sqrt(np.diag(H)[usable]), initial=0)
    )
    for _ in range(20_000):
        on = usable & ((b != 0) | (t == 0))
        exact = np.zeros(len(q))
        exact[on] = least_squares(H[np.ix_(on, on)], q[on] - t[on] * np.sign(b[on]))
        if np.all((exact * b >= 0) | (t == 0)):
            b = exact if np.all(np.abs(H @ exact - q)[on] <= (t + slack)[on]) else b
            pull = q - H @ b
            gap = np.where(
                b != 0, np.abs(pull - np.where(usable, t, 0) * np.sign(b)), np.abs(pull) - t
            )
            if np.all((gap <= slack)[usable]):
                return b
        for j in np.tile(np.flatnonzero(usable & (on | (np.abs(q - H @ b) > t))), 3):
            z = q[j] - H[j] @ b + H[j, j] * b[j]
            b[j] = np.sign(z) * max(abs(z) - t[j], 0) / H[j, j]
    raise AssertionError("the reference solver did not converge")


def solve_lasso(X, y, l1, l2=0.0):
    """Minimise |y - Xb|^2 + l1'|b| + l2'b^2."""
    return solve_quadratic(X.T @ X + np.diag(l2 * np.ones(X.shape[1])), X.T @ y, l1 / 2)


def solve_sqrt_lasso(X, y, l1):
    """Minimise rms(y - Xb) + l1'|b| / n: the lasso whose penalty is 2 l1 times its own rms."""
    H = X.T @ X
    q = X.T @ y
    b = np.zeros(X.shape[1])

    def excess(sigma):
        b[:] = solve_quadratic(H, q, l1 * sigma, b)
        return np.sqrt(np.mean((y - X @ b) ** 2)) - sigma

    low = high = 1.01 * np.sqrt(np.mean(y**2))
    while excess(low) < 0:
        high = low
        low *= 0.7
    excess(brentq(excess, low, high, xtol=1e-14 * high))
    return b


class Lasso2:
    """The transformed data, loadings and fits of one lasso2 call on the outcome `y`.

    - `Z`: what is partialled out, with `d0` degrees of freedom; `X`, `y`: what is left after it.
    - `s`, `sy`: their standard deviations. `u`: what each column is divided by before penalising.
    - `a`, `c`: the lasso's and the ridge's loadings on the divided columns; `psi` is `a * u`.
    """

    def __init__(self, rows, names, **options):
        self.rows = rows
        self.names = list(names)
        self.options = options
        self.n = len(rows)
        self.alpha = options.get("alpha", 1.0)
        self.glmnet = options.get("lglmnet", False)
        self.partial = as_list(options.get("partial"))
        self.model = [name for name in names if name not in self.partial]
        self.p = len(self.model)
        self._transform()
        self._choose_loadings()

    def _transform(self):
        """Rows carry the root of their weight from here on."""
        self.w = unit_mean_weights(self.rows, self.options)
        root = np.sqrt(self.w)[:, None]
        base = root * base_columns(self.rows, self.options)
        partial = root * self.rows[self.partial].to_numpy(float)
        self.Z = np.hstack([partial, base])
        raw = root * self.rows[[*self.model, "y"]].to_numpy(float)
        both = residual(self.Z, raw)
        both[:, np.linalg.norm(both, axis=0) <= 1e-10 * np.linalg.norm(raw, axis=0)] = 0
        deviations = np.sqrt(np.mean(residual(root, both) ** 2, axis=0))
        self.X, self.y = both[:, :-1], both[:, -1]
        self.s, self.sy = deviations[:-1], deviations[-1]
        self.d0 = int(not (self.options.get("fe") or self.options.get("noconstant")))
        if self.partial:
            self.d0 = np.linalg.matrix_rank(residual(base, partial), tol=1e-8)

    def _first_step(self, standardised):
        if "adaloadings" in self.options:
            return np.array(self.options["adaloadings"]) * (self.sy / self.s if standardised else 1)
        if self.n <= self.p or self.options.get("adafirst") == "univariate":
            return self.X.T @ self.y / np.sum(self.X**2, axis=0)
        return least_squares(self.X / self.s, self.y) / self.s

    def _choose_loadings(self):
        get = self.options.get
        ones = np.ones(self.p)
        standardised = get("prestd") or get("stdcoef") or (self.glmnet and not get("unitloadings"))
        self.u = self.s if standardised else ones
        a = c = ones if get("unitloadings") or standardised else self.s
        if "ploadings" in self.options:
            a = np.array(get("ploadings"))
            c = np.array(get("ploadings2", get("ploadings")))
        theta = get("adatheta", 1)
        if get("adaptive") or "adaloadings" in self.options or theta != 1:
            b0 = np.abs(self._first_step(standardised))
            if self.glmnet:
                a = (b0 * self.u) ** -theta
                c = ones
            else:
                c = self.s / self.u
                with np.errstate(divide="ignore"):
                    a = c * (b0 * self.s / self.sy) ** -theta
        free = np.isin(self.model, as_list(get("notpen")))
        a, c = np.where(free, 0, a), np.where(free, 0, c)
        if self.glmnet:
            a, c = a * self.p / a.sum(), c * self.p / c.sum()
        self.a = a
        self.c = c
        self.psi = a * self.u

    def penalties(self, lam):
        """The weights l1 and l2 in RSS + l1'|b| + l2'b^2."""
        if self.glmnet:
            ridge = self.n * lam * (1 - self.alpha) * self.c * self.u**2 / self.sy
            return 2 * self.n * lam * self.alpha * self.psi, ridge
        return lam * self.alpha * self.psi, lam * (1 - self.alpha) * (self.c * self.u) ** 2 / 2

    def lmax(self):
        penalised = self.psi > 0
        pull = np.abs(self.X.T @ self.y)[penalised]
        if self.glmnet:
            return np.max(pull / self.u[penalised]) / (self.n * max(self.alpha, 0.001))
        m = np.max(pull / self.psi[penalised])
        return m / self.sy if self.options.get("sqrt") else 2 * m / max(self.alpha, 0.001)

    def grid(self):
        get = self.options.get
        top = get("lmax") or self.lmax()
        return np.geomspace(top, top * get("lminratio", 1e-4), get("lcount", 100))

    def rss(self, b):
        return np.sum((self.y - self.X @ b) ** 2)

    def objective(self, b, lam):
        l1, l2 = self.penalties(lam)
        penalty = l1[b != 0] @ np.abs(b[b != 0]) + l2 @ b**2
        if self.options.get("sqrt"):
            return np.sqrt(self.rss(b) / self.n) + penalty / self.n
        return (self.rss(b) + penalty) / (self.n * (2 if self.glmnet else 1))

    def kkt_violation(self, b, lam):
        """The largest breach of the optimality conditions, as a correlation with the outcome."""
        l1, l2 = self.penalties(lam)
        if self.options.get("sqrt"):
            l1 = l1 * 2 * np.sqrt(self.rss(b) / self.n)
        pull = 2 * (self.X.T @ (self.y - self.X @ b) - l2 * b)
        breach = np.where(b != 0, np.abs(pull - np.copysign(l1, b)), np.abs(pull) - l1)
        varies = self.s > 0
        return np.max(breach[varies] / (2 * self.n * self.s[varies] * self.sy))

    def solve(self, lam):
        l1, l2 = self.penalties(lam)
        if self.options.get("sqrt"):
            return solve_sqrt_lasso(self.X, self.y, l1)
        return solve_lasso(self.X, self.y, l1, l2)

    def recover(self, b):
        """Every predictor's coefficient, the intercept, and those of the constant or dummies."""
        coef = pd.Series(0.0, self.names)
        coef[self.model] = b
        rest = self.rows["y"].to_numpy() - self.rows[self.model].to_numpy(float) @ b
        others = least_squares(self.Z, np.sqrt(self.w) * rest)
        coef[self.partial], effects = np.split(others, [len(self.partial)])
        return coef, np.mean(self.w * (base_columns(self.rows, self.options) @ effects)), effects

    def reported(self, b):
        """The coefficients and intercept as a result shows them."""
        if self.options.get("stdcoef"):
            return pd.Series(b * self.s / self.sy, self.model), 0.0
        if self.options.get("norecover"):
            return pd.Series(b, self.model), np.nan
        return self.recover(b)[:2]

    def fit(self, lam):
        raw = self.solve(lam)
        small = np.abs(raw) * self.s / self.sy <= self.options.get("tolzero", 1e-4)
        b = np.where(small & (self.psi > 0) & (self.alpha > 0), 0, raw)
        on = b != 0
        b_ols = np.zeros(self.p)
        b_ols[on] = least_squares(self.X[:, on], self.y) if on.sum() < self.n else np.nan
        gram = self.X[:, on].T @ self.X[:, on]
        d = on.sum()
        if self.alpha < 1:
            d = np.trace(np.linalg.solve(gram + np.diag(self.penalties(lam)[1][on]), gram))
        selected = [
            name for name, chosen in zip(self.model, on & (self.psi > 0), strict=True) if chosen
        ]
        return SimpleNamespace(
            lam=lam, raw=raw, b=b, b_ols=b_ols, df=min(self.n, d + self.d0), selected=selected
        )

    def r2(self, b):
        return 1 - self.rss(b) / (self.y @ self.y)

    def path(self, lambdas):
        """The fits up to the early end."""
        get = self.options.get
        fits = []
        for lam in lambdas:
            fits.append(self.fit(lam))
            r2 = [self.r2(fit.raw) for fit in fits[-2:]]
            stalled = len(fits) > 1 and abs(r2[1] - r2[0]) < get("fdev", 1e-5) and fits[-1].selected
            if not get("nodevcrit") and (r2[-1] >= get("devmax", 0.999) or stalled):
                break
        return fits

    def xi(self):
        default = np.clip(1 - np.log(self.n) / (2 * np.log(self.p)), 0, 1) if self.p > 1 else 0
        return self.options.get("ebicxi", default)

    def shown(self, fit):
        return fit.b_ols if self.options.get("ols") else fit.b

    def table_row(self, fit):
        b = self.shown(fit)
        n = self.n
        df = fit.df
        misfit = n * np.log(self.rss(b) / n)
        return {
            "lam": fit.lam,
            "s": np.count_nonzero(fit.b),
            "l1_norm": np.abs(b[self.psi > 0]).sum(),
            "df": df,
            "r2": self.r2(b),
            "aic": misfit + 2 * df,
            "aicc": misfit + 2 * df * n / (n - df) if df < n else np.nan,
            "bic": misfit + df * np.log(n),
            "ebic": misfit + df * np.log(n) + 2 * self.xi() * df * np.log(self.p),
        }

    def mspe(self, b, rows):
        """The weighted mean squared error on new rows, leaving out those of unseen groups."""
        for name in as_list(self.options.get("fe")):
            rows = rows[rows[name].isin(self.rows[name])]
        if rows.empty:
            return np.nan
        coef, _, effects = self.recover(b)
        fitted = rows[self.names].to_numpy(float) @ coef.to_numpy()
        fitted += base_columns(rows, self.options, self.rows) @ effects
        return np.mean(unit_mean_weights(rows, self.options) * (rows["y"].to_numpy() - fitted) ** 2)


def split_errors(rows, names, splits, lambdas, stata_compat=False, **options):
    """MSPE by lambda and split.

    A split is its training rows, its validation rows and the size that scales lambda.
    """
    columns = []
    for train, validate, size in splits:
        model = Lasso2(rows.iloc[train], names, **options)
        scale = 1 if model.glmnet and not stata_compat else size / len(rows)
        fits = [model.fit(lam * scale) for lam in lambdas]
        columns.append([model.mspe(model.shown(fit), rows.iloc[validate]) for fit in fits])
    return np.array([column for column in columns if not np.isnan(column).all()]).T


def summarise(errors):
    """The curve, its standard error, and the positions of lopt and lse."""
    mspe = errors.mean(axis=1)
    se = errors.std(axis=1, ddof=1) / np.sqrt(errors.shape[1])
    best = within = np.flatnonzero(mspe <= mspe.min() * (1 + 1e-13))[0]
    while within > 0 and mspe[within - 1] <= mspe[best] + se[best]:
        within -= 1
    return mspe, se, best, within


def fold_splits(folds):
    folds = np.asarray(folds)
    return [
        (np.flatnonzero(folds != k), np.flatnonzero(folds == k), np.sum(folds != k))
        for k in np.unique(folds)
    ]


def rolling_splits(time, h=1, origin=None, fixedwindow=False, stata_compat=False):
    time = np.asarray(time)
    first, last = time.min(), time.max()
    origin = max(last - 10 - h, first) if origin is None else origin
    splits = []
    for end in range(origin, last - h + 1):
        window = (time <= end) & (time >= (first + end - origin if fixedwindow else first))
        train = time != end + h if stata_compat else window
        splits.append((np.flatnonzero(train), np.flatnonzero(time == end + h), window.sum()))
    return splits


def stata_uniforms(seed, count):
    """MT19937-64."""
    mask = 2**64 - 1
    x = [seed]
    draws = []
    for i in range(1, 312):
        x.append((6364136223846793005 * (x[-1] ^ (x[-1] >> 62)) + i) & mask)
    for k in range(count):
        v = (x[k] & 0xFFFFFFFF80000000) | (x[k + 1] & 0x7FFFFFFF)
        v = x[k + 156] ^ (v >> 1) ^ (0xB5026F5AA96619E9 if v % 2 else 0)
        x.append(v)
        v ^= (v >> 29) & 0x5555555555555555
        v ^= (v << 17) & 0x71D67FFFEDA60000
        v ^= (v << 37) & 0xFFF7EEE000000000
        draws.append(((v ^ (v >> 43)) >> 11) / 2**53)
    return np.array(draws)


def stata_folds(seed, n, nfolds):
    rank = np.argsort(np.argsort(stata_uniforms(seed, n))) + 1
    return -(-rank * nfolds // n)
