"""The checklist: each target beside what was measured."""

import numpy as np
import pandas as pd

MOST_KKT = 1e-8  # a time of ours counts only at this accuracy


def _verdict(ratio: float, is_met: bool, kkt: float) -> str:
    if np.isnan(ratio):
        return "not measured"
    if kkt >= MOST_KKT:
        return "**inexact**"
    return "met" if is_met else "**missed**"


def _race_lines(entries: pd.DataFrame) -> list[list[str]]:
    lines = []
    for (work, workload), race in entries.dropna(subset="floor").groupby(
        ["work", "workload"], sort=False
    ):
        ours = race.iloc[0]
        peers = race.iloc[1:].dropna(subset="times_ours").sort_values("times_ours")
        ratio = peers["times_ours"].min()
        against = f"{peers['solver'].iloc[0]} over us" if len(peers) else "no peer"
        verdict = _verdict(ratio, ratio >= ours["floor"], ours["kkt"])
        lines.append([work, workload, against, f"{ratio:.3g}", f"≥ {ours['floor']:g}", verdict])
    return lines


def _comparison_lines(comparisons: pd.DataFrame) -> list[list[str]]:
    lines = []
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
        against = f"over {row.against}"
        lines.append([row.work, row.workload, against, f"{row.ratio:.3g}", target, verdict])
    return lines


def checklist(sections: dict[str, pd.DataFrame]) -> str:
    """A Markdown table for each section."""
    text = []
    for name, results in sections.items():
        lines = _race_lines(results) if "solver" in results else _comparison_lines(results)
        met = sum(line[-1] == "met" for line in lines)
        text += ["", f"## {name}: {met} of {len(lines)} met", ""]
        text += ["| work | workload | ratio | measured | target | |", "|---|---|---|---|---|---|"]
        text += [f"| {' | '.join(line)} |" for line in lines]
    return "\n".join(text) + "\n"
