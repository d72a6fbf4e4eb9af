"""A grid that ends before the lightly scaled columns can enter says so."""

import re

import numpy as np
import pandas as pd
import pytest
from support.commands import recorded_warnings

import lassolit as ll


@pytest.mark.parametrize("unit", [1e7, 1e10])
@pytest.mark.parametrize(
    ("command", "options"),
    [
        (ll.lasso2, {"unitloadings": True}),
        (ll.cvlasso, {"unitloadings": True, "seed": 1}),
        (ll.lassologit, {"nostd": True}),
        (ll.lassopoisson, {"psi": [1, 1]}),
        (ll.cvlassopoisson, {"nostd": True, "seed": 1}),
    ],
)
def test_a_column_in_large_units_hides_the_others(command, options, unit):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 3)), columns=list("abe"))
    data["y"] = 1 * (data["a"] + data["e"] > 0)
    data["b"] *= unit
    with recorded_warnings() as messages:
        fit = command("y ~ a + b", data, **options).select()
    assert "a" not in fit.selected
    (message,) = messages
    further = {"lminratio": float(re.search(r"lminratio=([\d.e-]+\d)", message)[1])}
    if command is ll.lasso2:
        further["nodevcrit"] = True
    with recorded_warnings():
        assert "a" in command("y ~ a + b", data, **options, **further).select().selected
