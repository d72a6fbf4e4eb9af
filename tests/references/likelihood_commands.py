"""The logistic and Poisson commands in plain NumPy: dummies, Newton steps and a loop over folds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, xlogy
from scipy.stats import norm


def mean(family, index):
    return expit(index) if family == "logit" else np.exp(index)


def variance(family, index):
    mu = mean(family, index)
    return mu * (1 - mu) if family == "logit" else mu


def deviances(family, y, index):
    if family == "logit":
        return 2 * np.logaddexp(0, (1 - 2 * y) * index)
    return 2 * (xlogy(y, y) - y * index - y + np.exp(index))


@dataclass
class Data:
    """Z holds the constant, the dummies of the fixed effects, or nothing."""

    family: str
    X: np.ndarray
    y: np.ndarray
    Z: np.ndarray
    raw_weights: np.ndarray
    offset: np.ndarray

    @property
    def w(self):
        return self.raw_weights / self.raw_weights.mean()

    def rows(self, chosen):
        parts = (self.X, self.y, self.Z, self.raw_weights, self.offset)
        return Data(self.family, *(part[chosen] for part in parts))

    def residuals_on(self, Z, weights):
        root = np.sqrt(weights)[:, None]
        return self.X - Z @ np.linalg.lstsq(Z * root, self.X * root, rcond=None)[0]

    def spreads(self):
        Z = self.Z if self.Z.shape[1] else np.ones((len(self.y), 1))
        return np.sqrt(self.w @ self.residuals_on(Z, self.w) ** 2 / len(self.y))

    def index(self, coef):
        return self.offset + np.hstack([self.X, self.Z]) @ coef


def fit(data, l1, l2):
    """The coefficients of X and then Z: Newton steps, each solved by coordinate descent."""
    A = np.hstack([data.X, data.Z])
    l1, l2 = (np.append(each, np.zeros(data.Z.shape[1])) for each in (l1, l2))
    coef = np.zeros(A.shape[1])
    for _ in range(100):
        index = data.index(coef)
        hessian = A.T @ (A * (data.w * variance(data.family, index))[:, None])
        pull = A.T @ (data.w * (data.y - mean(data.family, index))) + hessian @ coef
        new = coef.copy()
        for _ in range(30):
            for j in range(len(new)):
                own = pull[j] - hessian[j] @ new + hessian[j, j] * new[j]
                new[j] = np.sign(own) * max(abs(own) - l1[j], 0) / (hessian[j, j] + l2[j])
        step = np.abs(new - coef).max()
        coef += (new - coef) / max(step, 1)
        if step < 1e-11:
            return coef
    raise AssertionError("the reference did not converge")


def maximum_on(data, columns):
    l1 = np.full(data.X.shape[1], np.inf)
    l1[list(columns)] = 0
    return fit(data, l1, np.zeros(len(l1)))


def lasso(data, lam, alpha=1.0, nostd=False, notpen=()):
    units = np.ones(data.X.shape[1]) if nostd else data.spreads()
    psi = units.copy()
    psi[list(notpen)] = 0
    return fit(data, lam * alpha * psi, lam * (1 - alpha) * psi * units)


def cross_validate(data, folds, lambdas, **options):
    """The loss and its standard error at each penalty."""
    losses = []
    sizes = []
    for fold in np.unique(folds):
        train = data.rows(folds != fold)
        test = data.rows(folds == fold)
        coefs = [lasso(train, lam * np.mean(folds != fold), **options) for lam in lambdas]
        losses.append(
            [np.mean(test.w * deviances(data.family, test.y, test.index(c))) for c in coefs]
        )
        sizes.append(test.raw_weights.sum())
    loss = np.average(losses, axis=0, weights=sizes)
    count = len(sizes)
    return loss, np.sqrt(((losses - loss) ** 2).sum(axis=0) / (count * (count - 1)))


def rigorous(data, clusters, notpen=(), corrnumber=5, passes=2):
    """The coefficients, lambda and the loadings under robust or clustered scores."""
    n, p = data.X.shape
    penalised = np.setdiff1d(np.arange(p), notpen)
    gamma = 0.1 / np.log(len(np.unique(clusters)))
    lam = 1.1 * np.sqrt(n) * norm.ppf(1 - gamma / (2 * len(penalised)))

    def scores_at(columns):
        index = data.index(maximum_on(data, [*notpen, *columns]))
        weights = data.w * variance(data.family, index)
        z = data.residuals_on(np.hstack([data.Z, data.X[:, list(notpen)]]), weights)
        return z * (data.w * (data.y - mean(data.family, index)))[:, None], weights @ z**2

    scores, information = scores_at([])
    strength = np.abs(scores.sum(axis=0))[penalised] / np.sqrt(information[penalised])
    chosen = set(penalised[np.argsort(-strength)[:corrnumber]])
    for _ in range(passes):
        scores, _ = scores_at(sorted(chosen))
        sums = np.array([scores[clusters == each].sum(axis=0) for each in np.unique(clusters)])
        psi = np.sqrt((sums**2).sum(axis=0) / n)
        psi[list(notpen)] = 0
        coef = fit(data, lam * psi, np.zeros(p))
        selected = set(penalised[coef[penalised] != 0])
        if selected == chosen:
            break
        chosen = selected
    return coef, lam, psi
