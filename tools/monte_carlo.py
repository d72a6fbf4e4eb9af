"""Run the three Monte Carlo tables of the lassopack paper, and store them beside the published figures."""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

import lassolit as ll

RESULTS = Path(__file__).resolve().parent.parent / "nbs" / "tutorials" / "monte_carlo_results.csv"
TABLES = [("positive", 100), ("positive", 220), ("alternating", 100)]
KEYS = ["design", "p", "sigma", "method", "metric"]


def distances(table: pd.DataFrame, ours: str, se: str, published: str, reps: int) -> pd.Series:
    """Ours less published, beyond the latter's rounding, in standard errors of the difference.

    The paper gives no standard errors; its 1,000 replications are taken to vary as ours do.
    """
    gap = table[ours] - table[published]
    rounding = np.where(table["metric"].isin(["s_hat", "false_pos", "false_neg"]), 0.005, 0.0005)
    # A count that was 0 in every replication could still have been 1 in one of them.
    error = np.maximum(table[se], 1 / reps * (rounding > 0.001)) * np.sqrt(1 + reps / 1000)
    return np.sign(gap) * np.maximum(gap.abs() - rounding, 0) / error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=RESULTS)
    arguments, started = parser.parse_args(), time.monotonic()

    published = pd.read_csv(RESULTS)[[*KEYS, "published", "published_post_ols"]]
    settings = {"sigma": [0.5, 1, 2, 3, 5], "reps": arguments.reps, "n_jobs": arguments.jobs}
    table = pd.concat(ll.simulate.monte_carlo(design, p=p, **settings) for design, p in TABLES)
    table = table.merge(published, on=KEYS, how="left")
    table["z"] = distances(table, "value", "se", "published", arguments.reps)
    table["post_ols_z"] = distances(
        table, "post_ols", "post_ols_se", "published_post_ols", arguments.reps
    )
    table.round(4).to_csv(arguments.output, index=False)

    z = table[["z", "post_ols_z"]].abs()
    print(table[(z > 4).any(axis=1)].round(3).to_string(index=False))
    print(
        f"{(z <= 4).sum().sum():,} of {z.count().sum():,} published cells are within 4 standard errors."
    )
    print(f"{(time.monotonic() - started) / 60:.1f} minutes; results in {arguments.output.name}.")


if __name__ == "__main__":
    main()
