"""Record files of the current saved format, with the answers that their results gave.

Run it once for each new format, from the tests' folder:

    python -m released.record_files

What has been recorded is never recorded again.
"""

import json
import pickle
import tarfile
import tempfile
import warnings
from pathlib import Path

from released.cases import FOLDER, plain
from released.later_cases import CASES_BY_FORMAT, answers_of, answers_without_data
from released.record import add

import lassolit as ll
from lassolit.results.storage.codec import FORMAT


def record(archive, name, scratch):
    data, make = CASES_BY_FORMAT[FORMAT][name]
    result = make(data())
    for label, with_data in {"shared": False, "whole": True}.items():
        result.save(scratch, data=with_data)
        add(archive, f"{name}.{label}", scratch.read_bytes())
    add(archive, f"{name}.pickle", pickle.dumps(result))
    expected = {
        "shared": plain(answers_without_data(result, data())),
        "whole": plain(answers_of(name)(result, data())),
    }
    add(archive, f"{name}.json", json.dumps(expected).encode())


if __name__ == "__main__":
    warnings.simplefilter("ignore", ll.LassolitWarning)
    target = FOLDER / f"files-format-{FORMAT}.tar.xz"
    with tarfile.open(target, "x:xz") as archive, tempfile.TemporaryDirectory() as folder:
        for name in CASES_BY_FORMAT[FORMAT]:
            record(archive, name, Path(folder, "result"))
