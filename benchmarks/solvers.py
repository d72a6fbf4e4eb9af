"""Each Python solver at its default tolerance. Imports are local: adelie has its own environment.

A solver does the work, and returns a function that gives its answer, so that conversion is not
timed. The answer of a path is its (penalties, p) slopes.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.workloads import N_FOLDS, Workload

Answer = Callable[[], Any]
Solver = Callable[[Workload], Answer]
LARS_TOLERANCE = np.finfo(np.float32).eps  # how near to its last penalty `lars_path` stops


def lassolit_options(work: Workload) -> dict[str, Any]:
    """The options that give the workload's objective, on its whole grid."""
    common = {"alpha": work.alpha, "tolzero": 0, "progress": False}
    if work.family != "gaussian":
        return common | {"lam": work.lambdas, "lambdan": True, "nostd": True}
    return common | {"lam": 2 * len(work.y) * work.lambdas, "unitloadings": True, "nodevcrit": True}


def lassolit_path(work: Workload, **changes: Any) -> Answer:
    import lassolit as ll

    name = "lasso2" if work.family == "gaussian" else f"lasso{work.family}"
    path = getattr(ll, name)(work.X, work.y, **lassolit_options(work) | changes)
    return lambda: path.coefs.to_numpy()


def path_call(work: Workload, **changes: Any) -> Callable[[], Answer]:
    """The call that is raced against the peers, with some options changed, ready to be timed."""
    return partial(lassolit_path, work, **changes)


def lassolit_cv(work: Workload, **changes: Any) -> Answer:
    """With the final fit, as in LassoCV and cv.glmnet."""
    import lassolit as ll

    name = "cvlasso" if work.family == "gaussian" else f"cvlasso{work.family}"
    options = lassolit_options(work) | changes
    validation = getattr(ll, name)(work.X, work.y, foldvar=work.folds, **options)
    coef = validation.select("lopt").coef
    return lambda: np.append(validation.table.to_numpy(dtype=float), coef)


def _centring(work: Workload) -> dict[str, np.ndarray]:
    """Dense workloads come centred, which spares scikit-learn and celer that step."""
    if not sparse.issparse(work.X):
        return {}
    return {"X_offset": np.ravel(work.X.mean(axis=0)), "X_scale": np.ones(work.X.shape[1])}


def sklearn_path(work: Workload) -> Answer:
    from sklearn.linear_model import lasso_path

    y = work.y - work.y.mean()
    coefs = lasso_path(work.X, y, alphas=work.lambdas, copy_X=False, **_centring(work))[1]
    return lambda: coefs.T


def sklearn_cv(work: Workload) -> Answer:
    from sklearn.linear_model import LassoCV

    splits = [
        (np.flatnonzero(work.folds != fold), np.flatnonzero(work.folds == fold))
        for fold in range(N_FOLDS)
    ]
    model = LassoCV(alphas=work.lambdas, cv=splits).fit(work.X, work.y)
    return lambda: model.coef_


def lars_path(work: Workload) -> Answer:
    from sklearn.linear_model import lars_path

    if sparse.issparse(work.X):
        raise NotImplementedError("takes no sparse X")
    y = work.y - work.y.mean()
    knots, _, coefs = lars_path(
        work.X, y, method="lasso", Gram="auto", alpha_min=work.lambdas[-1], max_iter=100_000
    )
    # On collinear columns it may give up midway, and then has no answer for the later penalties.
    reached = work.lambdas[work.lambdas >= knots[-1] - LARS_TOLERANCE]
    place = np.interp(-reached, -knots, np.arange(len(knots)))
    below = np.minimum(place.astype(int), len(knots) - 2)
    share = place - below
    return lambda: (coefs[:, below] * (1 - share) + coefs[:, below + 1] * share).T


def celer_path(work: Workload) -> Answer:
    from celer import celer_path

    y = work.y - work.y.mean()
    coefs = celer_path(work.X, y, "lasso", alphas=work.lambdas, **_centring(work))[1]
    return lambda: coefs.T


def skglm_path(work: Workload) -> Answer:
    from skglm import Lasso

    model = Lasso(fit_intercept=sparse.issparse(work.X))
    coefs = model.path(work.X, work.y - work.y.mean(), work.lambdas)[1]
    return lambda: coefs[: work.X.shape[1]].T


def adelie_path(work: Workload) -> Answer:
    import adelie

    X = adelie.matrix.sparse(work.X) if sparse.issparse(work.X) else work.X
    family = getattr(adelie.glm, "binomial" if work.family == "logit" else work.family)
    state = adelie.grpnet(
        X, family(work.y), lmda_path=work.lambdas, early_exit=False, progress_bar=False
    )
    return lambda: state.betas.toarray()


def lassolit_rigorous(work: Workload) -> Answer:
    import lassolit as ll

    fit = ll.rlasso(work.X, work.y, robust=True, xdependent=True, seed=0)
    return lambda: fit.lambda0


def hdmpy_rigorous(work: Workload) -> Answer:
    import hdmpy

    fit = hdmpy.rlasso(work.X, work.y, X_dependent_lambda=True, numSim=5000, numIter=2, par=False)
    return lambda: np.ravel(fit.est["lambda0"])[0]


SOLVERS: dict[str, dict[str, Solver]] = {
    "lassolit": {"path": lassolit_path, "cv": lassolit_cv, "rigorous": lassolit_rigorous},
    "scikit-learn": {"path": sklearn_path, "cv": sklearn_cv},
    "scikit-learn LARS": {"path": lars_path},
    "celer": {"path": celer_path},
    "skglm": {"path": skglm_path},
    "adelie": {"path": adelie_path},
    "hdmpy": {"rigorous": hdmpy_rigorous},
}
