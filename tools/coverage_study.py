"""How often the causal commands' 95% intervals cover the truth, in ten simulated designs."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import linalg, special
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer

import lassolit as ll

RESULTS = Path(__file__).resolve().parent.parent / "nbs" / "tutorials" / "coverage_results.csv"
ROWS = 1000
CONTROLS = [f"x{j}" for j in range(1, 51)]
COVERAGE = (0.91, 0.98)  # the range that every interval and band must reach
MOST_FALSE_REJECTIONS = 0.08
MEANT_TO_FAIL = ("curved confounding", "ddml, lasso alone")


class Draw:
    """One sample's controls, their index g, and the independent normal errors u, v and e."""

    def __init__(self, rng: np.random.Generator, cluster_size: int = 1) -> None:
        self.rng = rng
        self.cluster = np.arange(ROWS) // cluster_size
        self.clustered = cluster_size > 1
        self.X = self.correlated(len(CONTROLS))
        self.g = self.X @ (1 / np.arange(1, len(CONTROLS) + 1) ** 2)
        self.u, self.v, self.e = self.normal(3).T
        self.seed = int(rng.integers(2**31))  # of the folds

    def normal(self, count: int) -> np.ndarray:
        """Standard normal columns. Half of each one's variance is its cluster's, if it has one."""
        own = self.rng.normal(size=(ROWS, count))
        if not self.clustered:
            return own
        shared = self.rng.normal(size=(self.cluster[-1] + 1, count))
        return (own + shared[self.cluster]) / np.sqrt(2)

    def correlated(self, count: int) -> np.ndarray:
        """Standard normal columns, of which j and k have correlation 0.5^|j - k|."""
        return self.normal(count) @ linalg.cholesky(linalg.toeplitz(0.5 ** np.arange(count)))

    def binary(self, index: np.ndarray) -> np.ndarray:
        return self.rng.binomial(1, special.expit(index))

    def fit(self, command: Callable[..., Any], columns: dict[str, Any], **options: Any) -> Any:
        """A command on these columns and the controls. The treatment is `d` unless named."""
        data = pd.DataFrame(
            np.column_stack([self.X, *columns.values()]), columns=[*CONTROLS, *columns]
        )
        if command in (ll.ddml, ll.telasso):
            options["seed"] = self.seed
        return command(data, y="y", controls=CONTROLS, progress=False, **{"d": "d"} | options)


@dataclass(frozen=True)
class Outcome:
    """What one interval or band did in one sample."""

    estimate: str
    covered: bool
    error: float = np.nan
    se: float = np.nan
    false_rejection: float = np.nan


def intervals(fit: ll.CausalFit, truth: float | np.ndarray, label: str) -> list[Outcome]:
    """`label` names each interval, with {} for the effect's own name."""
    return [
        Outcome(
            label.format(name), row.ci_low <= row.true <= row.ci_high, row.coef - row.true, row.se
        )
        for (_, name), row in fit.estimates.assign(true=truth).iterrows()
    ]


def _heteroskedastic(draw: Draw) -> dict[str, Any]:
    d = draw.g + draw.v
    return {"d": d, "y": 0.5 * d + draw.g + draw.u * np.sqrt((1 + draw.v**2) / 2)}


def partially_linear(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    return intervals(draw.fit(ll.ddml, _heteroskedastic(draw)), 0.5, "ddml")


def clustered(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng, cluster_size=5)
    return intervals(draw.fit(ll.ddml, _heteroskedastic(draw), cluster=draw.cluster), 0.5, "ddml")


def instrumented(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    z = draw.g + draw.e
    d = z + draw.g + draw.v
    y = 0.5 * d + draw.g + 0.6 * draw.v + 0.8 * draw.u
    return intervals(draw.fit(ll.ddml, {"z": z, "d": d, "y": y}, instruments="z"), 0.5, "ddml")


def treatment(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    d = draw.binary(0.5 * draw.g)
    columns = {"d": d, "y": d * (1 + draw.v) + draw.g + draw.u}
    cross_fitted = intervals(draw.fit(ll.telasso, columns), 1, "telasso, {}")
    return cross_fitted + intervals(
        draw.fit(ll.telasso, columns, nfolds=1), 1, "telasso, {}, one fold"
    )


def compliers(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    z = draw.binary(0.5 * draw.g)
    d = 2 * z - 1 + 0.5 * draw.X[:, 0] + draw.v > 0
    y = d + draw.g + 0.6 * draw.v + 0.8 * draw.u
    fit = draw.fit(ll.telasso, {"z": z, "d": d, "y": y}, instruments="z")
    return intervals(fit, 1, "telasso, {}")


def odds(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    d = 0.5 * draw.g + draw.v
    fit = draw.fit(ll.dslogit, {"d": d, "y": draw.binary(0.5 * d + draw.g)})
    return intervals(fit, 0.5, "dslogit")


def overdispersed(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    d = 0.5 * draw.g + draw.v
    y = rng.poisson(np.exp(0.5 * d + 0.5 * draw.g - 1) * rng.gamma(4, 1 / 4, ROWS))
    return intervals(draw.fit(ll.dspoisson, {"d": d, "y": y}), 0.5, "dspoisson")


def _band(fit: ll.CausalFit, truth: np.ndarray, label: str) -> Outcome:
    table = fit.joint()
    covered = ((table["band_low"] <= truth) & (truth <= table["band_high"])).all()
    rejected = (table["pvalue_adj"][truth == 0] <= 0.05).any()
    return Outcome(label, bool(covered), false_rejection=float(rejected))


def ten_effects(rng: np.random.Generator) -> list[Outcome]:
    draw = Draw(rng)
    truth = np.repeat([0.5, 0.0], [3, 7])
    D = 0.5 * draw.g[:, None] + draw.correlated(len(truth))
    treatments = {f"d{j}": column for j, column in enumerate(D.T, 1)}
    y = D @ truth + draw.g + draw.u * np.sqrt((1 + treatments["d4"] ** 2) / 2)
    columns = treatments | {"y": y}
    selected = draw.fit(ll.pdslasso, columns, d=list(treatments), robust=True)
    cross_fitted = draw.fit(ll.ddml, columns, d=list(treatments), tuning="rigorous")
    return [_band(selected, truth, "pdslasso, band"), _band(cross_fitted, truth, "ddml, band")]


def three_groups(rng: np.random.Generator) -> list[Outcome]:
    """The groups differ in their effects, and in the levels of the outcome and the treatment."""
    draw = Draw(rng)
    group = rng.integers(3, size=ROWS)
    truth = np.array([0.0, 0.5, 1.0])

    def fit(command: Callable[..., Any], d: np.ndarray) -> Any:
        y = truth[group] * d + draw.g + group + draw.u
        return draw.fit(command, {"d": d, "y": y, "group": group}, by="group", tuning="rigorous")

    linear = fit(ll.ddml, draw.g + 0.5 * group + draw.v)
    averages = fit(ll.telasso, draw.binary(0.5 * draw.g + 0.3 * (group - 1)))
    outcomes = intervals(linear, truth, "ddml, {}")
    return outcomes + intervals(averages, np.tile(truth, 2), "telasso, {}")


def curved(rng: np.random.Generator) -> list[Outcome]:
    """No straight line in the controls sees this confounder. A learner with splines does."""
    draw = Draw(rng)
    confounder = np.abs(draw.X[:, 0]) + np.cos(2 * draw.X[:, 1])
    d = confounder + draw.v
    columns = {"d": d, "y": 0.5 * d + confounder + draw.u}
    splines = make_pipeline(SplineTransformer(n_knots=8, knots="quantile"), Ridge(alpha=0.1))
    stacked = draw.fit(ll.ddml, columns, learners=["rigorous", (splines, CONTROLS[:4])])
    alone = intervals(draw.fit(ll.ddml, columns), 0.5, MEANT_TO_FAIL[1])
    return alone + intervals(stacked, 0.5, "ddml, stacked")


DESIGNS = {
    "partially linear": partially_linear,
    "200 clusters": clustered,
    "instrument": instrumented,
    "0/1 treatment": treatment,
    "0/1 instrument": compliers,
    "binary outcome": odds,
    "overdispersed count": overdispersed,
    "ten effects": ten_effects,
    "three groups": three_groups,
    "curved confounding": curved,
}


def _one_sample(design: str, seed: int, number: int) -> list[dict[str, Any]]:
    rng = np.random.default_rng([seed, list(DESIGNS).index(design), number])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ll.LassolitWarning)  # a user would carry on too
        return [{"design": design, **vars(outcome)} for outcome in DESIGNS[design](rng)]


def simulate(
    samples: int, seed: int = 0, jobs: int = 1, designs: Iterable[str] = DESIGNS
) -> pd.DataFrame:
    """A row for each interval or band in each sample. A missing estimate counts as a miss."""
    tasks = (delayed(_one_sample)(design, seed, k) for design in designs for k in range(samples))
    return pd.DataFrame(row for rows in Parallel(jobs)(tasks) for row in rows)


def summarise(outcomes: pd.DataFrame) -> pd.DataFrame:
    return outcomes.groupby(["design", "estimate"], sort=False).agg(
        samples=("covered", "size"),
        coverage=("covered", "mean"),
        bias=("error", "mean"),
        sd=("error", "std"),
        mean_se=("se", "mean"),
        false_rejection=("false_rejection", "mean"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--output", type=Path, default=RESULTS)
    parser.add_argument("--designs", nargs="+", choices=DESIGNS, help="the others keep their rows")
    arguments = parser.parse_args()

    started = time.monotonic()
    designs = arguments.designs or DESIGNS
    table = summarise(simulate(arguments.samples, jobs=arguments.jobs, designs=designs))
    if arguments.designs:
        stored = pd.read_csv(RESULTS, index_col=["design", "estimate"])
        others = stored.drop(designs, level="design", errors="ignore")
        table = pd.concat([others, table]).loc[list(DESIGNS)]
    table.round(4).to_csv(arguments.output)
    print(table.round(3).to_string())
    print(f"{(time.monotonic() - started) / 60:.1f} minutes; results in {arguments.output.name}.")
    table = table.drop(MEANT_TO_FAIL)
    too_many = table["false_rejection"] > MOST_FALSE_REJECTIONS
    if (missed := ~table["coverage"].between(*COVERAGE) | too_many).any():
        raise SystemExit(f"Outside the range: {list(table.index[missed])}")


if __name__ == "__main__":
    main()
