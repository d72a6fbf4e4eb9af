"""Run the lassopack paper's three Monte Carlo tables, and store them beside its figures."""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

import lassolit as ll

RESULTS = Path(__file__).resolve().parent.parent / "nbs" / "tutorials" / "monte_carlo_results.csv"
TABLES = [("positive", 100), ("positive", 220), ("alternating", 100)]
KEYS = ["design", "p", "sigma", "method", "metric"]
COUNTS = ["s_hat", "false_pos", "false_neg"]  # the paper gives these two decimals, and others three
PUBLISHED_REPS = 1000
FAR = 4  # standard errors: even among so many cells, chance alone rarely puts one beyond this


def distances(table: pd.DataFrame, ours: str, se: str, published: str, reps: int) -> pd.Series:
    """Ours less published, beyond the latter's rounding, in standard errors of the difference.

    The paper gives no standard errors; its 1,000 replications are taken to vary as ours do.
    """
    gap = table[ours] - table[published]
    is_count = table["metric"].isin(COUNTS)
    rounding = np.where(is_count, 0.005, 0.0005)
    # A count that was 0 in every replication could still have been 1 in one of them.
    least_error = np.where(is_count, 1 / reps, 0)
    error = np.maximum(table[se], least_error) * np.sqrt(1 + reps / PUBLISHED_REPS)
    return np.sign(gap) * np.maximum(gap.abs() - rounding, 0) / error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=PUBLISHED_REPS)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=RESULTS)
    arguments = parser.parse_args()
    started = time.monotonic()

    published = pd.read_csv(RESULTS)[[*KEYS, "published", "published_post_ols"]]
    settings = {"sigma": [0.5, 1, 2, 3, 5], "reps": arguments.reps, "n_jobs": arguments.jobs}
    table = pd.concat(ll.simulate.monte_carlo(design, p=p, **settings) for design, p in TABLES)
    table = table.merge(published, on=KEYS, how="left")
    table["z"] = distances(table, ours="value", se="se", published="published", reps=arguments.reps)
    table["post_ols_z"] = distances(
        table,
        ours="post_ols",
        se="post_ols_se",
        published="published_post_ols",
        reps=arguments.reps,
    )
    table.round(4).to_csv(arguments.output, index=False)

    z = table[["z", "post_ols_z"]].abs()
    print(table[(z > FAR).any(axis=1)].round(3).to_string(index=False))
    near = (z <= FAR).sum().sum()
    print(f"{near:,} of {z.count().sum():,} published cells are within {FAR} standard errors.")
    print(f"{(time.monotonic() - started) / 60:.1f} minutes; results in {arguments.output.name}.")


if __name__ == "__main__":
    main()
