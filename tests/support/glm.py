"""Seeded samples for the logit and Poisson commands, with mixes of options."""

import numpy as np
import pandas as pd
import pytest
from references import likelihood_commands as reference
from scipy import sparse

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


def small(seed=0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(size=(120, 2)), columns=["a", "b"])
    data["y"] = (2 * data["a"] + rng.logistic(size=120) > 0).astype(int)
    return data
