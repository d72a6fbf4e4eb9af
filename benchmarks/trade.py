"""Trade panels with three fixed effects: against pyfixest, and as the panel grows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import lassolit as ll
from benchmarks.measure import Comparison, best_times, timed_against

N_PROVISIONS = 30
EFFECTS = ["exporter_year", "importer_year", "pair"]
FORMULA = "trade ~ " + " + ".join(f"x{j}" for j in range(N_PROVISIONS))
USUAL_SIZE = (90, 10)  # countries and years
EXTREME_SIZES = [(30, 5), (30, 20), (200, 5), (200, 20)]


def gravity(countries: int, years: int, seed: int = 0) -> pd.DataFrame:
    """Simulated trade between all countries. A tenth of the flows are zero.

    Some pairs of countries sign an agreement, which holds a random half of the provisions. Each of
    the first three provisions raises trade by about a fifth, and the others do nothing.
    """
    rng = np.random.default_rng(seed)
    exporter, importer, year = np.indices((countries, countries, years)).reshape(3, -1)
    abroad = exporter != importer
    exporter = exporter[abroad]
    importer = importer[abroad]
    year = year[abroad]
    partners = np.minimum(exporter, importer) * countries + np.maximum(exporter, importer)
    economy = 2 * rng.normal(size=countries)
    signed_in = rng.integers(1, 3 * years, countries**2)
    contents = rng.random((countries**2, N_PROVISIONS)) < 0.5
    provisions = contents[partners] & (year >= signed_in[partners])[:, None]

    log_mean = economy[exporter] + economy[importer] + rng.normal(size=countries**2)[partners]
    log_mean += 0.2 * provisions[:, :3].sum(axis=1)
    for country in (exporter, importer):
        log_mean += 0.2 * rng.normal(size=(countries, years))[country, year]
    trade = np.exp(log_mean) * rng.gamma(shape=4, scale=0.25, size=len(year))
    trade[rng.random(len(year)) <= 0.1] = 0

    panel = pd.DataFrame(provisions.astype(float)).add_prefix("x")
    return panel.assign(
        trade=trade,
        exporter_year=exporter * years + year,
        importer_year=importer * years + year,
        pair=exporter * countries + importer,
    )


def _our_calls(panel: pd.DataFrame) -> dict[str, Callable[[], Any]]:
    options = {"fe": EFFECTS, "progress": False}
    return {
        "lassopoisson path": partial(ll.lassopoisson, FORMULA, panel, **options),
        "rlassopoisson, clustered": partial(
            ll.rlassopoisson, FORMULA, panel, cluster="pair", **options
        ),
        "lasso2 path": partial(ll.lasso2, FORMULA, panel, **options),
    }


def against_pyfixest(seed: int) -> Iterator[Comparison]:
    """pyfixest makes one fit without a penalty, with its default standard errors."""
    import pyfixest

    formula = f"{FORMULA} | {' + '.join(EFFECTS)}"
    for fit in (pyfixest.fepois, pyfixest.feols):
        fit(formula, gravity(countries=20, years=5))  # loads and compiles what it needs
    panel = gravity(*USUAL_SIZE, seed)
    poisson = _our_calls(panel)
    linear = {"lasso2 path": poisson.pop("lasso2 path")}
    for calls, fit, at_most in ((poisson, pyfixest.fepois, 1), (linear, pyfixest.feols, 1.25)):
        yield from timed_against(
            calls,
            partial(fit, formula, panel),
            workload="{} countries, {} years".format(*USUAL_SIZE),
            against=f"one {fit.__name__}",
            at_most=at_most,
            peer="pyfixest",
        )


def sizes(seed: int) -> Iterator[Comparison]:
    """A change of solver at some size would show as a jump in the time per row."""
    per_row: dict[str, list[float]] = {}
    for countries, years in (*EXTREME_SIZES, USUAL_SIZE):
        panel = gravity(countries, years, seed)
        calls = _our_calls(panel)
        for work, seconds in zip(calls, best_times(*calls.values(), rounds=2), strict=True):
            per_row.setdefault(work, []).append(1e6 * seconds / len(panel))
    countries, years = np.transpose(EXTREME_SIZES)
    workload = f"{min(countries)} to {max(countries)} countries, {min(years)} to {max(years)} years"
    for work, times in per_row.items():
        yield Comparison(
            f"{work}, most time per row",
            workload,
            "the least",
            max(times) / min(times),
            at_most=3,
            note=f"{min(times):.3g} to {max(times):.3g} microseconds",
        )


GROUPS = (against_pyfixest, sizes)
