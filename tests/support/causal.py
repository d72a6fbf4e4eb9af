"""Data and small helpers that the tests of the causal commands share."""

import numpy as np
import pandas as pd
from references.lasso2 import base_columns
from support.mixes import panel_data

PENSION = "(inc + age + fsize + marr + male + pira)**2 + I(inc**2) + I(age**2)"
INSTRUMENTS = [f"z{j}" for j in range(6)]


def causal_data(seed, strength=2.0):
    """Controls, two confounded treatments d, two endogenous regressors e and six instruments."""
    rng = np.random.default_rng(8000 + seed)
    rows, controls = panel_data(seed, units=20, p=10)
    x, n = rows[controls] / rows[controls].std(), len(rows)
    z, shock = rng.normal(size=(6, n)) + 0.3 * x.x6.to_numpy(), rng.normal(size=n)
    rows = rows.assign(**dict(zip(INSTRUMENTS, z, strict=True)))
    rows["d1"], rows["d2"] = x.x0 + x.x5 + rng.normal(size=n), 2 - x.x7 + rng.normal(size=n)
    rows["e1"] = strength * (z[0] + 0.6 * z[1]) + x.x1 + x.x8 + shock
    rows["e2"] = 1 + strength * (z[2] - 0.6 * z[3]) + x.x2 + 0.5 * shock + rng.normal(size=n)
    rows["y"] = 2 * rows.y / rows.y.std() + 0.5 * rows.d1 + 0.4 * rows.e1 + 0.5 * shock
    return rng, rows, controls


def included_columns(rows, result, options):
    base = pd.DataFrame(base_columns(rows, options), rows.index).add_prefix("base")
    return rows[result.selected_controls + options.get("partial", [])].join(base)


def absorbed_factor(rows, options):
    return (
        np.sqrt(len(rows) / (len(rows) - rows.id.nunique()))
        if "fe" in options and "cluster" not in options
        else 1
    )
