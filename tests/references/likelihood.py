"""Logit and Poisson models written out plainly, with dummies for the fixed effects."""

import numpy as np
from scipy import optimize, sparse, special


def dense(X):
    return X.toarray() if sparse.issparse(X) else X


def unit_weights(rows):
    return np.ones(len(rows.y)) if rows.weights is None else rows.weights / rows.weights.mean()


def nuisance_columns(rows):
    """The constant, the dummies, or nothing."""
    if rows.groups:
        return np.hstack([codes[:, None] == np.unique(codes) for codes in rows.groups]) * 1.0
    return np.ones((len(rows.y), int(rows.constant)))


def residuals(family, y, eta):
    if family == "logit":
        return np.where(y == 1, special.expit(-eta), -special.expit(eta))
    return y - np.exp(eta)


def variances(family, eta):
    return special.expit(eta) * special.expit(-eta) if family == "logit" else np.exp(eta)


def deviances(family, y, eta):
    if family == "logit":
        return -2 * special.log_expit(np.where(y == 1, eta, -eta))
    return 2 * special.kl_div(y, np.exp(eta))


def projected(X, Z, weights):
    root = np.sqrt(weights)[:, None]
    return X - Z @ np.linalg.lstsq(root * Z, root * X, rcond=1e-12)[0] if Z.size else X


def full_coefs(fits, p):
    coefs = np.zeros((len(fits.coefs), p))
    coefs[:, fits.support] = fits.coefs
    return coefs


def indices(rows, fits):
    """The (m, n) indices."""
    eta = full_coefs(fits, rows.X.shape[1]) @ rows.X.T
    if rows.groups:
        eta = eta + sum(
            each[codes].T for each, codes in zip(fits.effects, rows.groups, strict=True)
        )
    else:
        eta = eta + fits.intercepts[:, None]
    return eta if rows.offset is None else eta + rows.offset


def kkt_violation(rows, family, penalty, path):
    """The largest miss of any condition, over the column's length times that of the residuals'."""
    weights = unit_weights(rows)
    X = dense(rows.X)
    Z = nuisance_columns(rows)
    worst = 0
    coefs = full_coefs(path, X.shape[1])
    for lam, coef, eta in zip(path.lambdas, coefs, indices(rows, path), strict=True):
        left = weights * residuals(family, rows.y, eta)
        gradient = left @ X - lam * penalty.l2 * coef
        bound = lam * penalty.l1
        signed = np.where(coef != 0, bound, 0) * np.sign(coef)
        misses = np.where(coef != 0, np.abs(gradient - signed), np.abs(gradient) - bound)
        size = np.linalg.norm(weights * rows.y)
        units = np.where(bound > 0, bound, np.linalg.norm(X, axis=0) * size + 1e-300)
        of_Z = np.abs(left @ Z) / (np.linalg.norm(Z, axis=0) * size)
        allowed = np.isfinite(bound)
        worst = max(worst, (misses[allowed] / units[allowed]).max(initial=0), of_Z.max(initial=0))
    return worst


def is_separated(family, y, design):
    """By linear programming: can some row gain while none loses?"""
    if family == "logit":
        gains = design * (2 * y - 1)[:, None]
        fixed = design[:0]
    else:
        gains = -design[y == 0]
        fixed = design[y > 0]
    if not len(gains):
        return False
    found = optimize.linprog(
        -gains.sum(axis=0),
        A_ub=np.vstack([-gains, gains]),
        b_ub=np.r_[np.zeros(len(gains)), np.ones(len(gains))],
        A_eq=fixed,
        b_eq=np.zeros(len(fixed)),
        bounds=(None, None),
    )
    return -found.fun > 0.5


def separated_rows(family, y, design):
    """By linear programming: which rows can gain while none loses?

    Each row that may gain has a variable from 0 to 1 that is at most its gain.
    """
    may_gain = np.ones(len(y), dtype=bool) if family == "logit" else y == 0
    gains = (design * np.where(y > 0, 1, -1)[:, None])[may_gain]
    fixed = design[~may_gain]
    count, k = gains.shape
    found = optimize.linprog(
        np.r_[np.zeros(k), -np.ones(count)],
        A_ub=np.c_[-gains, np.eye(count)],
        b_ub=np.zeros(count),
        A_eq=np.c_[fixed, np.zeros((len(fixed), count))],
        b_eq=np.zeros(len(fixed)),
        bounds=[(None, None)] * k + [(0, 1)] * count,
    )
    separated = np.zeros(len(y), dtype=bool)
    separated[may_gain] = found.x[k:] > 0.5
    return separated
