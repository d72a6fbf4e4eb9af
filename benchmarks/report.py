"""The stored results as Markdown: the checklist, the manual's tables and the README's table.

Every figure and verdict on those pages comes from here, so a new run cannot leave them stale.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

RESULTS = Path(__file__).resolve().parent / "results"
RACE_SECTIONS = ("dense", "glm", "sparse", "validation")
SECTIONS = (*RACE_SECTIONS, "trade", "causal", "checks", "options", "growth")
OURS = "lassolit"
MOST_KKT = 1e-8  # a time of ours counts only at this accuracy
RACE = ["work", "workload"]
NOT_RUN = "*This section has not been run.*"
# The README's lines for the sections that time a peer in our own process.
GROUPS = {
    "trade": "trade panel with three fixed effects, against one unpenalised fit",
    "causal": "cross-fitted causal effects",
}
WHY_NO_TIME = {"over": "slow", "stopped": "stopped", "failed": "cannot", "missing": "missing"}


def stored(sections: Iterable[str] = SECTIONS) -> dict[str, pd.DataFrame]:
    """The results of those of the sections that have been run."""
    files = {section: RESULTS / f"{section}.csv" for section in sections}
    return {
        section: pd.read_csv(file).fillna(
            dict.fromkeys(["workload", "against", "note", "peer"], "")
        )
        for section, file in files.items()
        if file.exists()
    }


def stored_runs() -> pd.DataFrame:
    """For each section: how long it took, the machine, and the versions."""
    return pd.read_csv(RESULTS / "runs.csv", index_col="section", dtype=str, keep_default_na=False)


def stored_races() -> pd.DataFrame:
    """The entries of all races."""
    return pd.concat(stored(RACE_SECTIONS).values(), ignore_index=True)


def _markdown(head: Iterable[str], lines: Iterable[Iterable[str]]) -> str:
    head = list(head)
    rows = [head, ["---"] * len(head), *lines]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _rounded(value: float, digits: int = 2) -> str:
    if np.isnan(value):
        return "not measured"
    return f"{float(f'{value:.{digits}g}'):,g}"


def _duration(seconds: float) -> str:
    if np.isnan(seconds):
        return ""
    number, unit = (1000 * seconds, "ms") if seconds < 1 else (seconds, "s")
    return f"{_rounded(number)}\N{NO-BREAK SPACE}{unit}"


def _each_race(entries: pd.DataFrame) -> Iterator[tuple[pd.Series, pd.DataFrame]]:
    """Our entry in each race, and those of the peers with the fastest first."""
    for _, race in entries.groupby(RACE, sort=False):
        yield race.iloc[0], race.iloc[1:].sort_values("ms")


def _race_name(entry: pd.Series) -> str:
    workload = f"`{entry['workload']}`"
    return workload if entry["work"] == "path" else f"{workload}, {entry['work']}"


# The checklist


def _verdict(ratio: float, is_met: bool, kkt: float) -> str:
    if np.isnan(ratio):
        return "not measured"
    if kkt >= MOST_KKT:
        return "**inexact**"
    return "met" if is_met else "**missed**"


def _race_targets(entries: pd.DataFrame) -> Iterator[list[str]]:
    for ours, peers in _each_race(entries.dropna(subset="floor")):
        ratio = peers["times_ours"].min()
        against = "no peer" if np.isnan(ratio) else f"{peers['solver'].iloc[0]} over us"
        verdict = _verdict(ratio, ratio >= ours["floor"], ours["kkt"])
        yield [*ours[RACE], against, f"{ratio:.3g}", f"≥ {ours['floor']:g}", verdict]


def _comparison_targets(comparisons: pd.DataFrame) -> Iterator[list[str]]:
    for row in comparisons.itertuples():
        if not np.isnan(row.at_most):
            target = f"≤ {row.at_most:.3g}"
            is_met = row.ratio <= row.at_most
        elif not np.isnan(row.at_least):
            target = f"≥ {row.at_least:.3g}"
            is_met = row.ratio >= row.at_least
        else:
            continue
        verdict = _verdict(row.ratio, is_met, row.kkt)
        yield [row.work, row.workload, f"over {row.against}", f"{row.ratio:.3g}", target, verdict]


def _targets(results: pd.DataFrame) -> list[list[str]]:
    return list(_race_targets(results) if "solver" in results else _comparison_targets(results))


TARGET_HEAD = ["work", "workload", "ratio", "measured", "target", "verdict"]


def checklist(sections: dict[str, pd.DataFrame]) -> str:
    """For each section, a table of its targets beside what was measured."""
    text = []
    for name, results in sections.items():
        lines = _targets(results)
        met = sum(line[-1] == "met" for line in lines)
        text += ["", f"## {name}: {met} of {len(lines)} met", "", _markdown(TARGET_HEAD, lines)]
    return "\n".join(text) + "\n"


def missed_targets() -> str:
    """How many targets the stored results meet, and a table of the others."""
    lines = [line for results in stored().values() for line in _targets(results)]
    missed = [line for line in lines if line[-1] != "met"]
    sentence = f"The stored results meet {len(lines) - len(missed)} of the {len(lines)} targets."
    if not missed:
        return sentence
    return f"{sentence} These are the others:\n\n{_markdown(TARGET_HEAD, missed)}"


# The manual's tables


def _peer_cell(entry: pd.Series) -> str:
    if np.isnan(entry["times_ours"]):
        reasons = (word for start, word in WHY_NO_TIME.items() if entry["note"].startswith(start))
        return next(reasons, "")
    ratio = _rounded(entry["times_ours"])
    return f"**{ratio}**" if entry["times_ours"] < 1 else ratio


def race_table(section: str) -> str:
    """Our time in each race of a section, and each peer's time divided by ours."""
    entries = stored([section]).get(section)
    if entries is None:
        return NOT_RUN
    solvers = entries["solver"].unique()[1:]
    lines = []
    for ours, peers in _each_race(entries):
        cells = {entry["solver"]: _peer_cell(entry) for _, entry in peers.iterrows()}
        shape = f"{ours['rows']:,} by {ours['columns']:,}"
        time = _duration(ours["ms"] / 1000) or ours["note"]
        lines.append([_race_name(ours), shape, time, *(cells.get(name, "") for name in solvers)])
    names = [name.removeprefix("scikit-learn ") for name in solvers]
    return _markdown(["workload", "rows by columns", "our time", *names], lines)


def comparison_table(section: str) -> str:
    """Each comparison of a section, as a ratio."""
    comparisons = stored([section]).get(section)
    if comparisons is None:
        return NOT_RUN
    lines = [
        [row.work, row.workload, _duration(row.seconds), row.against, _rounded(row.ratio)]
        for row in comparisons.itertuples()
    ]
    return _markdown(["call", "workload", "our time", "compared with", "ratio"], lines)


def accuracy_table() -> str:
    """For each solver, the range of its accuracy over the races that it finished."""
    lines = []
    for solver, entries in stored_races().dropna(subset="kkt").groupby("solver", sort=False):
        figures = [entries["kkt"].median(), entries["kkt"].max(), entries["excess"].max()]
        lines.append([solver, str(len(entries)), *(f"{figure:.0e}" for figure in figures)])
    head = ["solver", "races", "median KKT violation", "largest", "largest excess"]
    return _markdown(head, lines)


def run_table() -> str:
    """Where each section was run, and with which versions."""
    runs = stored_runs()
    lines = [[f"`{section}`", *runs.loc[section]] for section in SECTIONS if section in runs.index]
    return _markdown(["section", *runs.columns], lines)


# The README's table


def _speed_ups() -> Iterator[dict[str, object]]:
    """For each contest with a peer, the fastest peer's time over ours; NaN if we were inexact."""
    for ours, peers in _each_race(stored_races()):
        has_failed = np.isnan(ours["ms"]) or ours["kkt"] >= MOST_KKT
        if peers["ms"].notna().any():
            yield {
                "group": ours["group"],
                "name": _race_name(ours),
                "peer": peers["solver"].iloc[0].removesuffix(" LARS"),
                "ratio": np.nan if has_failed else peers["times_ours"].iloc[0],
            }
    for section, comparisons in stored(GROUPS).items():
        for row in comparisons[comparisons["peer"] != ""].itertuples():
            ratio = 1 / row.ratio
            yield {"group": GROUPS[section], "name": row.work, "peer": row.peer, "ratio": ratio}


def speed_table() -> str:
    """A line for each kind of problem, with every contest that we lose named in it."""
    lines = []
    for group, contests in pd.DataFrame(_speed_ups()).groupby("group", sort=False):
        ends = dict.fromkeys(_rounded(ratio) for ratio in contests["ratio"].agg(["min", "max"]))
        lost = contests[~(contests["ratio"] >= 1)]
        ratios = lost["ratio"].map("{:.2f}".format).replace("nan", "inexact")
        slower = "; ".join(map("{} (**{}**)".format, lost["name"], ratios))
        peers = ", ".join(contests["peer"].unique())
        lines.append([group, peers, " to ".join(ends), slower])
    head = ["problems", "fastest peer", "its time divided by ours", "where we are slower"]
    return _markdown(head, lines)
