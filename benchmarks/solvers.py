"""Each Python solver at its default tolerance. Imports are local, since adelie lives in an environment of its own.

A path function returns a function that gives the (penalties, p) coefficients, so that conversion is not timed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.workloads import Workload

Coefs = Callable[[], np.ndarray]


def lassolit_options(work: Workload) -> dict[str, Any]:
    scale = {"lam": 2 * len(work.y) * work.lambdas, "alpha": work.alpha}
    return scale | {"unitloadings": True, "tolzero": 0, "nodevcrit": True, "progress": False}


def lassolit_path(work: Workload) -> Coefs:
    import lassolit as ll

    path = ll.lasso2(work.X, work.y, **lassolit_options(work))
    return lambda: path.coefs.to_numpy()


def lassolit_cv(work: Workload) -> Any:
    import lassolit as ll

    return ll.cvlasso(work.X, work.y, foldvar=work.folds, **lassolit_options(work))


def _centring(work: Workload) -> dict[str, np.ndarray]:
    """Dense workloads come centred, which spares scikit-learn and celer that step."""
    if not sparse.issparse(work.X):
        return {}
    return {"X_offset": np.ravel(work.X.mean(axis=0)), "X_scale": np.ones(work.X.shape[1])}


def sklearn_path(work: Workload) -> Coefs:
    from sklearn.linear_model import lasso_path

    coefs = lasso_path(
        work.X, work.y - work.y.mean(), alphas=work.lambdas, copy_X=False, **_centring(work)
    )[1]
    return lambda: coefs.T


def lars_path(work: Workload) -> Coefs:
    from sklearn.linear_model import lars_path

    if sparse.issparse(work.X):
        raise NotImplementedError("takes no sparse X")
    settings = {
        "method": "lasso",
        "Gram": "auto",
        "alpha_min": work.lambdas[-1],
        "max_iter": 100_000,
    }
    knots, _, coefs = lars_path(work.X, work.y - work.y.mean(), **settings)
    place = np.interp(-work.lambdas, -knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    share = place - below
    return lambda: (coefs[:, below] * (1 - share) + coefs[:, below + 1] * share).T


def celer_path(work: Workload) -> Coefs:
    from celer import celer_path

    coefs = celer_path(
        work.X, work.y - work.y.mean(), "lasso", alphas=work.lambdas, **_centring(work)
    )[1]
    return lambda: coefs.T


def skglm_path(work: Workload) -> Coefs:
    from skglm import Lasso

    model = Lasso(fit_intercept=sparse.issparse(work.X))
    coefs = model.path(work.X, work.y - work.y.mean(), work.lambdas)[1]
    return lambda: coefs[: work.X.shape[1]].T


def adelie_path(work: Workload) -> Coefs:
    import adelie

    X = adelie.matrix.sparse(work.X) if sparse.issparse(work.X) else work.X
    state = adelie.grpnet(
        X, adelie.glm.gaussian(work.y), lmda_path=work.lambdas, early_exit=False, progress_bar=False
    )
    return lambda: state.betas.toarray()


def _pairs(work: Workload) -> list[tuple[np.ndarray, np.ndarray]]:
    return [(np.flatnonzero(work.folds != k), np.flatnonzero(work.folds == k)) for k in range(10)]


def sklearn_cv(work: Workload) -> Any:
    from sklearn.linear_model import LassoCV

    return LassoCV(alphas=work.lambdas, cv=_pairs(work)).fit(work.X, work.y)


def looped_cv(path: Callable[[Workload], Coefs], work: Workload) -> np.ndarray:
    """For solvers with no cross-validation of their own that runs on given folds and a given grid."""
    errors = []
    for k, (train, test) in enumerate(_pairs(work)):
        coefs, means = path(work.training(k))(), (train.size**-1 * (work.folds != k)) @ work.X
        predicted = work.y[train].mean() + (work.X[test] - means) @ coefs.T
        errors.append(((work.y[test, None] - predicted) ** 2).mean(axis=0))
    return np.mean(errors, axis=0)


def lassolit_rigorous(work: Workload) -> float:
    import lassolit as ll

    return ll.rlasso(work.X, work.y, robust=True, xdependent=True, seed=0).lambda0


def hdmpy_rigorous(work: Workload) -> float:
    import hdmpy

    fit = hdmpy.rlasso(work.X, work.y, X_dependent_lambda=True, numSim=5000, numIter=2, par=False)
    return float(np.ravel(fit.est["lambda0"])[0])


PATHS = {
    "lassolit": lassolit_path,
    "scikit-learn": sklearn_path,
    "scikit-learn LARS": lars_path,
    "celer": celer_path,
    "skglm": skglm_path,
    "adelie": adelie_path,
}
OWN_CV = {"lassolit": lassolit_cv, "scikit-learn": sklearn_cv}
RIGOROUS = {"lassolit": lassolit_rigorous, "hdmpy": hdmpy_rigorous}
