"""Record what a release promises: its signatures, and pickles with the answers that they gave.

Run it with that release installed, once with the lowest declared dependencies and once with the
latest, since a pickle also holds objects of pandas, NumPy, formulaic and scikit-learn:

    cd tests && python -m released.record

What has been recorded is never recorded again. A later release adds files of its own.
"""

import inspect
import io
import json
import pickle
import tarfile
import warnings
from importlib.metadata import version

import pandas as pd
from released.cases import (
    EXPLORED,
    FOLDER,
    explorer_answers,
    kind_of,
    parameters,
    plain,
)
from released.later_cases import PICKLED_CASES, pickle_answers

import lassolit as ll
from lassolit import estimators

LIBRARIES = ["numpy", "scipy", "pandas", "formulaic", "scikit-learn", "dask"]


def methods_of(kind):
    for name, member in inspect.getmembers(kind, inspect.isfunction):
        if not name.startswith("_") and member.__module__.startswith("lassolit"):
            yield name, member


def signatures():
    """The parameters of each public function and method, by its name under `lassolit`."""
    public = {name: getattr(ll, name) for name in ll.__all__}
    for module in (ll.datasets, ll.simulate, estimators):
        prefix = module.__name__.removeprefix("lassolit.")
        public |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    found = {}
    for name, thing in public.items():
        if inspect.isfunction(thing) or name.startswith("estimators."):
            found[name] = parameters(thing)
        if inspect.isclass(thing):
            found |= {f"{name}.{key}": parameters(method) for key, method in methods_of(thing)}
    return found


def public_attributes(result):
    return sorted(name for name in dir(result) if not name.startswith("_"))


def add(archive, name, content):
    entry = tarfile.TarInfo(name)
    entry.size = len(content)
    archive.addfile(entry, io.BytesIO(content))


def record_pickles(archive):
    """Write each case's pickle and answers, and return its attributes and its methods."""
    cases = {}
    seen = set()  # one case stands for each class
    for name, (data, make) in PICKLED_CASES.items():
        pickled = pickle.dumps(make(data()))
        result = pickle.loads(pickled)
        kind = kind_of(result) or type(result).__name__
        expected = {"class": kind, "answers": plain(pickle_answers(name, result, data()))}
        if hasattr(result, "options"):
            expected["options"] = plain(result.options)
        if type(result) not in seen:
            seen.add(type(result))
            methods = {key: parameters(method) for key, method in methods_of(type(result))}
            cases[name] = {"attributes": public_attributes(result), "methods": methods}
        if name in EXPLORED:
            expected["explorer"] = plain(explorer_answers(result))
        add(archive, f"{name}.pickle", pickled)
        add(archive, f"{name}.json", json.dumps(expected).encode())
    libraries = {name: version(name) for name in LIBRARIES}
    add(archive, "libraries.json", json.dumps(libraries).encode())
    return cases


if __name__ == "__main__":
    warnings.simplefilter("ignore", ll.LassolitWarning)
    target = FOLDER / f"pickles-{ll.__version__}-pandas-{pd.__version__}.tar.xz"
    with tarfile.open(target, "x:xz") as archive:
        cases = record_pickles(archive)
    interface = {"names": ll.__all__, "signatures": signatures(), "cases": cases}
    text = json.dumps(interface, indent=1) + "\n"
    (FOLDER / f"interface-{ll.__version__}.json").write_text(text, encoding="utf-8")
