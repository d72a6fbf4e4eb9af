"""The methods of a large result work in pieces, show their progress, or are refused at once."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from released.later_cases import COUNT, outcomes
from support.commands import refused

import lassolit as ll


@pytest.mark.filterwarnings("ignore::lassolit.LassolitWarning")
@pytest.mark.parametrize(
    ("command", "formula"), [(ll.lasso2, "y ~ a + b"), (ll.lassopoisson, COUNT)]
)
def test_steps_that_are_finished_in_blocks_equal_the_single_fits(command, formula, tmp_path):
    data = outcomes()
    path = command(formula, data, fe="unit", lcount=5)
    two_steps = 2 * data["unit"].nunique()
    with mock.patch("lassolit.results.refitter._EFFECTS_PER_BLOCK", two_steps):
        path.save(tmp_path / "path")
    loaded = ll.load(tmp_path / "path")
    assert len(loaded.lambdas) == 5
    for step in loaded.table.index:
        expected = path.at(id=step)
        found = loaded.at(id=step)
        pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
        assert np.allclose([found.r2, found.intercept], [expected.r2, expected.intercept])
        assert np.isclose(loaded.intercepts[step], expected.intercept)


def test_a_table_of_coefficients_that_cannot_fit_is_refused():
    path = ll.lasso2("y ~ a + b", outcomes(), lcount=5)
    no_memory = mock.patch.multiple("lassolit.errors", _ALWAYS_FITS=0, _usable_memory=lambda: 99)
    with no_memory, refused("for one step"):
        path.coefs  # noqa: B018
    assert np.allclose(path.at(id=3).coef, path.coefs.loc[3])


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_method_shows_a_bar_if_its_command_could(progress, tmp_path, capsys):
    path = ll.lasso2("y ~ a + b", outcomes(), lcount=5, progress=progress)
    with mock.patch("lassolit.calls._QUIET_SECONDS", -1):
        path.save(tmp_path / "path")
    assert ("save: " in capsys.readouterr().err) == progress
