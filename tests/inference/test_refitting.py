"""Fitting a causal result again, as its explorer does."""

import pytest
from support.commands import clean_frame, refused, run

import lassolit as ll


def test_a_step_points_to_the_causal_explorer():
    with refused("explore", "causal fit"):
        run("pdslasso", clean_frame()).steps["y"].explore()


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("pdslasso", {"cluster": "unit"}),
        ("pdslasso", {"lambda0": 50, "robust": True, "bw": 2, "time": "t", "panel": "unit"}),
        ("ddml", {"cluster": "unit", "reps": 2}),
    ],
)
def test_a_refit_is_what_its_line_of_code_gives(command, options):
    data = clean_frame()
    fit = getattr(ll, command)(data, y="y", d="a", controls=".", **options)
    original = data.copy()
    data.loc[:, ["a", "b", "y"]] = 0.0
    for errors in fit._refitter.assumptions(fit):
        changed, code = fit._refitter.refit(fit, errors, c=0.5)
        assert f"with {errors} standard errors" in repr(changed)
        assert changed.options["c"] == 0.5
        assert repr(eval(code, {"ll": ll, "data": original})) == repr(changed)
