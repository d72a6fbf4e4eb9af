"""Run the benchmarks, and print the checklist of targets.

A section that is run whole, with the default seed, replaces its file in benchmarks/results/.
"""

import argparse
import importlib
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from benchmarks.measure import Comparison
from benchmarks.peers import CHECKOUT_RACES, Entry, run_against, run_race
from benchmarks.processes import Workers
from benchmarks.races import RACES, Race
from benchmarks.targets import checklist

RESULTS = Path(__file__).resolve().parent / "results"
FEATURE_MODULES = ("features", "factors", "families", "causal")
SECTIONS = (*RACES, *FEATURE_MODULES)
CHECKOUT = "checkout"
CAP = 2.0
NUMBERS = ("floor", "ms", "kkt", "excess", "times_ours", "ratio", "at_most", "at_least")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)}; default all")
    parser.add_argument(
        "-k", default="", help="only races such as 'path wide', or groups such as 'scaling'"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cap", type=float, default=CAP, help="seconds that every peer is given")
    parser.add_argument("--peers", nargs="*", help="only these peers")
    parser.add_argument(
        "--against", type=Path, metavar="FOLDER", help="instead, time another built checkout"
    )
    parser.add_argument("--dry", action="store_true", help="store nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    if arguments.against and not (arguments.against / "lassolit").is_dir():
        parser.error(f"{arguments.against} holds no lassolit")
    return arguments


def _chosen(races: list[Race], arguments: argparse.Namespace) -> Iterator[Race]:
    for race in races:
        if arguments.peers is not None:
            race = replace(race, peers=tuple(p for p in race.peers if p in arguments.peers))
        if arguments.k in f"{race.work} {race.workload}":
            yield race


def _features(section: str) -> Iterable[Callable[[int], Iterator[Comparison]]]:
    """Imported only when wanted, since a section may need packages that the others do not."""
    module = importlib.import_module(f"benchmarks.{section}")
    return [module.causal] if section == "causal" else module.FEATURES


def _groups(
    workers: Workers, section: str, arguments: argparse.Namespace
) -> Iterator[Iterable[Entry] | Iterable[Comparison]]:
    """The results of a section, in groups that are printed together."""
    if section == CHECKOUT:
        checkout = arguments.against.resolve()
        races = _chosen(CHECKOUT_RACES, arguments)
        yield [run_against(workers, race, arguments.seed, checkout) for race in races]
    elif section in RACES:
        for race in _chosen(RACES[section], arguments):
            yield run_race(workers, race, arguments.seed, arguments.cap)
    else:
        for feature in _features(section):
            if arguments.k in feature.__name__:
                yield feature(arguments.seed)


def _run(workers: Workers, section: str, arguments: argparse.Namespace) -> pd.DataFrame:
    tables = []
    for group in _groups(workers, section, arguments):
        table = pd.DataFrame(map(asdict, group))
        if len(table):
            tables.append(table.astype({name: float for name in NUMBERS if name in table}))
            shown = tables[-1].dropna(axis=1, how="all")
            text = shown.to_string(index=False, na_rep="", float_format="{:.3g}".format)
            print(text, end="\n\n", flush=True)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _store(section: str, results: pd.DataFrame) -> None:
    RESULTS.mkdir(exist_ok=True)
    results.to_csv(RESULTS / f"{section}.csv", index=False, float_format="%.4g")
    files = {name: RESULTS / f"{name}.csv" for name in (*SECTIONS, CHECKOUT)}
    stored = {name: pd.read_csv(file) for name, file in files.items() if file.exists()}
    heading = "# Targets\n\n`make bench` writes this page from the results beside it.\n"
    (RESULTS / "targets.md").write_text(heading + checklist(stored), encoding="utf-8")


def main() -> None:
    arguments = _arguments()
    warnings.simplefilter("ignore", UserWarning)  # advice on the grid is beside the point here
    is_standard = not (arguments.k or arguments.seed) and arguments.peers is None
    measured = {}
    with Workers() as workers:
        for section in [CHECKOUT] if arguments.against else arguments.sections or SECTIONS:
            started = time.perf_counter()
            results = _run(workers, section, arguments)
            if not len(results):
                continue
            measured[section] = results
            print(f"{section}: {time.perf_counter() - started:.0f} s", end="\n\n", flush=True)
            if is_standard and not arguments.dry:
                _store(section, results)
    print(checklist(measured))


if __name__ == "__main__":
    main()
