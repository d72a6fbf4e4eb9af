"""Run the benchmarks, and print the checklist of targets.

A section that is run whole, with the default seed, replaces its file in benchmarks/results/.
"""

import argparse
import importlib
import math
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace

import pandas as pd

from benchmarks import report
from benchmarks.machine import describe_run
from benchmarks.measure import Comparison
from benchmarks.peers import Entry, run_race
from benchmarks.processes import Workers
from benchmarks.races import RACES
from benchmarks.report import SECTIONS

CAP = 1.5  # seconds that every peer is given, however quick another one was
NUMBERS = ("floor", "ms", "kkt", "excess", "times_ours", "ratio", "at_most", "at_least", "seconds")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)}; default all")
    parser.add_argument(
        "-k", default="", help="only races such as 'path wide', or groups such as 'sparse_logit'"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cap", type=float, default=CAP, help="seconds that every peer is given")
    parser.add_argument("--peers", nargs="*", help="race only these peers")
    parser.add_argument("--dry", action="store_true", help="store nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    return arguments


def _races(
    workers: Workers, section: str, arguments: argparse.Namespace
) -> Iterator[Iterable[Entry]]:
    for race in RACES[section]:
        if arguments.peers is not None:
            race = replace(race, peers=tuple(arguments.peers))
        if arguments.k in f"{race.work} {race.workload}":
            yield run_race(workers, race, seed=arguments.seed, cap=arguments.cap)


def _or_failure(group: Callable[[int], Iterator[Comparison]], seed: int) -> Iterator[Comparison]:
    """An error in one group is listed as a target that was not measured, and the run goes on."""
    try:
        yield from group(seed)
    except Exception as error:
        traceback.print_exc()
        yield Comparison(group.__name__, "", "", math.nan, at_most=math.inf, note=repr(error))


def _comparisons(section: str, arguments: argparse.Namespace) -> Iterator[Iterable[Comparison]]:
    """The module is imported only now, since it may need a package that the others do not."""
    for group in importlib.import_module(f"benchmarks.{section}").GROUPS:
        if arguments.k in group.__name__:
            yield _or_failure(group, arguments.seed)


def _run(workers: Workers, section: str, arguments: argparse.Namespace) -> pd.DataFrame:
    if section in RACES:
        groups = _races(workers, section, arguments)
    else:
        groups = _comparisons(section, arguments)
    tables = []
    for group in groups:
        table = pd.DataFrame(map(asdict, group))
        table = table.astype({name: float for name in NUMBERS if name in table})
        tables.append(table)
        shown = table.drop(columns="group", errors="ignore").dropna(axis=1, how="all")
        print(shown.to_string(index=False, na_rep="", float_format="{:.3g}".format), flush=True)
        print()
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _store(section: str, results: pd.DataFrame, seconds: float) -> None:
    """Replace this section's results and its line of runs.csv, and write the checklist again."""
    folder = report.RESULTS
    results.to_csv(folder / f"{section}.csv", index=False, float_format="%.4g")
    peers = results["solver" if section in RACES else "peer"]
    runs = report.stored_runs().drop(index=section, errors="ignore").reset_index()
    run = pd.DataFrame([{"section": section, **describe_run(seconds, set(peers))}])
    pd.concat([runs, run]).to_csv(folder / "runs.csv", index=False)
    heading = "# Targets\n\n`make bench` writes this page from the results beside it.\n"
    (folder / "targets.md").write_text(heading + report.checklist(report.stored()), "utf-8")


def main() -> None:
    arguments = _arguments()
    warnings.simplefilter("ignore", UserWarning)  # advice on the grid is beside the point here
    is_standard = not (arguments.k or arguments.seed) and arguments.peers is None
    measured = {}
    with Workers() as workers:
        for section in arguments.sections or SECTIONS:
            started = time.perf_counter()
            results = _run(workers, section, arguments)
            seconds = time.perf_counter() - started
            if not len(results):
                continue
            measured[section] = results
            print(f"{section}: {seconds:.0f} s", end="\n\n", flush=True)
            if is_standard and not arguments.dry:
                _store(section, results, seconds)
    print(report.checklist(measured))


if __name__ == "__main__":
    main()
