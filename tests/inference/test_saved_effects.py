"""What a saved rigorous or causal result keeps, with and without its data."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from support.commands import clean_frame, refused

import lassolit as ll


def planted_frame():
    """Rows whose values and labels can be searched for in a file's bytes."""
    data = clean_frame()
    data["unit"] = "firm-" + data.unit.astype(str)
    data["offer"] = (data.b > 0).astype(float)
    return data.set_axis(pd.Index([f"person-{i}" for i in range(len(data))]))


SHARED = {"y": "y", "cluster": "unit", "weights": "w"}
MAKERS = {
    "rlasso": lambda data: ll.rlasso(
        "y ~ a + b + d", data, cluster="unit", fe="unit", supscore=True
    ),
    "supscore": lambda data: ll.supscore("y ~ a + b + d", data, cluster=data.unit, fe="unit"),
    "pdslasso": lambda data: ll.pdslasso(data, d="a + e", controls="b + d", fe="unit", **SHARED),
    "ivlasso": lambda data: ll.ivlasso(
        data, endog="a", instruments="b + c", controls="d", c=0.5, sscset=True, **SHARED
    ),
    "telasso": lambda data: ll.telasso(
        data, d="offer", controls="a + d", nfolds=2, seed=1, **SHARED
    ),
    "dslogit": lambda data: ll.dslogit(
        data, d="a + e", controls="c + d", **SHARED | {"y": "offer"}
    ),
    "dspoisson": lambda data: ll.dspoisson(
        data, d="a", controls="b + d", exposure=data.w, **SHARED | {"y": "t"}
    ),
    "ddml": lambda data: ll.ddml(data, d="a + e", controls="b + d", fe="unit", reps=2, **SHARED),
}


@pytest.mark.parametrize("command", MAKERS)
def test_a_file_without_data_holds_nothing_of_a_row_or_group(command, tmp_path):
    data = planted_frame()
    result = MAKERS[command](data)
    result.save(tmp_path / "bare", data=False)
    result.save(tmp_path / "whole", data=True)
    with zipfile.ZipFile(tmp_path / "bare") as archive:
        contents = b"".join(map(archive.read, archive.namelist()))
    assert b"firm-" not in contents and b"person-" not in contents
    for value in data[["y", "a", "b", "w"]].to_numpy().ravel().tolist():
        assert np.float64(value).tobytes() not in contents
        assert repr(value).encode() not in contents

    bare, whole = ll.load(tmp_path / "bare"), ll.load(tmp_path / "whole")
    assert repr(whole) == repr(result)
    assert repr(bare).split() == re.sub(r", 'firm-\d+',", "", repr(result)).split()
    if isinstance(result, ll.CausalFit):
        pd.testing.assert_frame_equal(bare.joint(), result.joint())
        refits = (each._refitter.refit(each, "cluster", c=0.7)[0] for each in (whole, result))
        assert len(set(map(repr, refits))) == 1
    for name in {"explore", "folds", "propensity"} & set(dir(result)):
        with refused("data=True"):
            getattr(bare, name)()
    for name in {"repeats", "nuisance", "overlap", "ratios"} & set(dir(result)):
        pd.testing.assert_frame_equal(getattr(bare, name), getattr(result, name))
    for name in {"folds", "propensity"} & set(dir(result)):
        pd.testing.assert_frame_equal(getattr(whole, name), getattr(result, name))
