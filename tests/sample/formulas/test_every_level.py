"""A factor with a dummy for every level: `C(g, base=None)`, which is Stata's `ibn.g`."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support.commands import (
    assert_same,
    clean_frame,
    every_command,
    least_squares,
    recorded_warnings,
    run,
)

import lassolit as ll
from lassolit.options.records import SampleOptions
from lassolit.sample.building.sample import build_sample
from lassolit.sample.formulas import encoding

EVERY = "C(region, base=None)"
REGIONS = ["east", "north", "south", "west"]


@pytest.fixture(scope="module")
def data():
    """The odd one out is east, which would be the base level."""
    rows = clean_frame(units=24)
    rows["region"] = np.array(REGIONS, dtype=object)[rows["fold"] - 1]
    rows["y"] += 4 * (rows["region"] == "east")
    rows["works"] = 1 * (rows["y"] + 3 * rows["f"] > 2)
    rows["visits"] = np.floor(np.exp(rows["y"] / 4))
    rows["trained"] = 1 * (rows["e"] > 0)
    return rows.join(pd.get_dummies(rows["region"], dtype=float))


@pytest.fixture(params=["dense", "sparse"])
def storage(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(encoding, "_SPARSE_FROM", 0)
        monkeypatch.setattr(encoding, "_SPARSE_SHARE", 1)


@every_command
def test_it_is_the_same_as_dummies_made_by_hand(command, data, storage):
    assert_same(run(command, data, terms=[EVERY]), run(command, data, terms=REGIONS))


@pytest.mark.parametrize("command", ["lasso2", "rlasso", "pdslasso"])
def test_partitions_that_lack_levels(command, data):
    lazy = dd.from_pandas(data.sort_values("region", ignore_index=True), 3)
    options = {"lam": 200} if command == "lasso2" else {}
    expected = run(command, data, terms=REGIONS, **options)
    assert_same(run(command, lazy, terms=[EVERY], **options), expected)


@pytest.mark.parametrize(
    ("command", "outcome"), [(ll.rlassologit, "works"), (ll.rlassopoisson, "visits")]
)
def test_logit_and_poisson(command, outcome, data, storage):
    fit = command(f"{outcome} ~ a + d + {EVERY}", data)
    expected = command(data[["a", "d", *REGIONS]], data[outcome])
    assert f"{EVERY}[east]" in fit.selected
    np.testing.assert_allclose(fit.coef_post, expected.coef_post, atol=1e-7)
    np.testing.assert_allclose(fit.predict(data), expected.predict(data), atol=1e-7)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (ll.ddml, {"y": "y", "nfolds": 2, "seed": 1, "tuning": "rigorous"}),
        (ll.telasso, {"y": "y", "nfolds": 1}),
        (ll.dslogit, {"y": "works"}),
        (ll.dspoisson, {"y": "visits"}),
    ],
)
def test_unpenalised_it_spans_what_the_usual_dummies_do(command, options, data):
    fit, expected = (
        command(data, d="trained", controls=f"a + {term}", partial="region", **options)
        for term in (EVERY, "region")
    )
    np.testing.assert_allclose([fit.coef, fit.se], [expected.coef, expected.se], rtol=1e-6)


def test_the_fit_does_not_depend_on_the_order_of_the_levels(data):
    reordered = data.assign(region=pd.Categorical(data["region"], REGIONS[::-1]))
    for rows in (data, reordered):
        fit = ll.lasso2(f"y ~ {ll.varlist('ibn.region', rows)}", rows, lam=300)
        assert fit.selected == [f"{EVERY}[east]"]


def test_the_refit_of_all_the_dummies_beside_a_constant(data, storage):
    fit = ll.lasso2(f"y ~ a + {EVERY}", data, lam=1, alpha=0)
    assert len(fit.selected) == 5
    X = data[["a", *REGIONS[1:]]]
    intercept, slopes = least_squares(X, data["y"])
    np.testing.assert_allclose(fit.predict(data, ols=True), intercept + X @ slopes)


@pytest.mark.parametrize(
    ("right", "count"),
    [
        (f"a + {EVERY}:a", 1 + 4),
        (f"{EVERY} + colour", 4 + 2),
        (f"{EVERY}*colour", 4 + 2 + 4 * 2),
        (f"{EVERY}:colour", 4 * 3),
        (f"{EVERY}*C(colour, base=None)", 4 + 3 + 4 * 3),
        ("C(region, base='west')", 3),
    ],
)
def test_no_term_takes_a_level_away(right, count, data):
    assert len(build_sample(f"y ~ {right}", data, SampleOptions()).schema.names) == count


def test_a_saved_fit_predicts_an_unseen_level_with_no_dummy(data, tmp_path):
    fit = ll.lasso2(f"y ~ {EVERY}", data, lam=300)
    fit.save(tmp_path / "fit")
    new = pd.DataFrame({"region": ["east", "abroad"]})
    with recorded_warnings() as messages:
        found = ll.load(tmp_path / "fit").predict(new, unseen="base")
    np.testing.assert_allclose(found, [fit.intercept + fit.coef.iloc[0], fit.intercept])
    assert "abroad" in messages[0]


@pytest.mark.parametrize(("text", "base"), [("ib3.t#c.a", "[3]"), ("i.t#c.a", "[1]")])
def test_a_term_with_all_its_slopes_knows_its_base_level(text, base, data):
    schema = build_sample(f"y ~ b + {ll.varlist(text, data)}", data, SampleOptions()).schema
    assert len(schema.names) == 1 + 10
    (name,) = schema.labels(schema.base_columns)
    assert name.endswith(f"{base}:a")
