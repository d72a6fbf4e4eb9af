"""Run the benchmarks. A full run with the default seed rewrites the figures on the performance page."""

import argparse
import warnings
from pathlib import Path

import pandas as pd

from benchmarks.features import FEATURES
from benchmarks.peers import RACES, run_race

GUIDE = Path(__file__).resolve().parent.parent / "nbs" / "guide"


def _show(rows: list[dict]) -> list[dict]:
    table = pd.DataFrame(rows).dropna(axis=1, how="all")
    print(
        table.to_string(index=False, na_rep="", float_format="{:.3g}".format),
        end="\n\n",
        flush=True,
    )
    return rows


def _with_ratios(rows: list[dict]) -> list[dict]:
    ours = rows[0].get("ms")
    return [row | {"times_ours": row["ms"] / ours} if ours and "ms" in row else row for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-k", default="", help="only races such as 'path wide', or feature groups such as 'scaling'"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--cap", type=float, default=20, help="seconds allowed to a solver's process on one task"
    )
    parser.add_argument("--peers", nargs="*", help="only these peers")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "l(opt|se) is the")

    races, features = [], []
    for race in RACES:
        if arguments.k in f"{race.label} {race.workload}":
            if arguments.peers is not None:
                race = race._replace(
                    peers=tuple(peer for peer in race.peers if peer in arguments.peers)
                )
            races += _show(_with_ratios(list(run_race(race, arguments.seed, arguments.cap))))
    for feature in FEATURES:
        if arguments.k in f"features {feature.__name__}":
            features += _show(list(feature(arguments.seed)))
    if not arguments.k and not arguments.seed and arguments.peers is None:
        pd.DataFrame(races).to_csv(
            GUIDE / "performance_peers.csv", index=False, float_format="%.4g"
        )
        pd.DataFrame(features).to_csv(
            GUIDE / "performance_features.csv", index=False, float_format="%.4g"
        )


if __name__ == "__main__":
    main()
