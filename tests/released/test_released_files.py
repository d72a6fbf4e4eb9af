"""The files of every saved format open, and answer as they did when they were written."""

import json
import pickle

import numpy as np
import pytest
from released.cases import FOLDER, plain
from released.later_cases import CASES_BY_FORMAT, answers_of, answers_without_data
from released.test_released_pickles import assert_holds, files_of

import lassolit as ll
from lassolit.results.storage.codec import FORMAT


@pytest.mark.parametrize(
    ("number", "name"),
    [(number, name) for number in range(1, FORMAT + 1) for name in CASES_BY_FORMAT[number]],
)
def test_a_kept_file_opens_whole(number, name, tmp_path):
    files = files_of(FOLDER / f"files-format-{number}.tar.xz")
    expected = json.loads(files[f"{name}.json"])
    inputs = CASES_BY_FORMAT[number][name][0]()
    for label, ask in {"shared": answers_without_data, "whole": answers_of(name)}.items():
        (tmp_path / label).write_bytes(files[f"{name}.{label}"])
        result = ll.load(tmp_path / label)
        assert f"{result.n_obs} observations" in repr(result)
        assert_holds(plain(ask(result, inputs)), expected[label])
    if int(np.__version__.split(".")[0]) >= 2:  # NumPy 1 cannot read the arrays that 2 pickled
        assert repr(pickle.loads(files[f"{name}.pickle"])) == repr(result)
