"""Saved files that someone has edited and given a valid digest, and all that a result can do."""

import contextlib
import copy
import hashlib
import inspect
import json
import pickle
import warnings
import zipfile

import numpy as np

import lassolit as ll


def read_parts(file):
    """The manifest and the arrays of a saved file."""
    with zipfile.ZipFile(file) as archive:
        manifest = json.loads(archive.read("lassolit.json"))
        arrays = [np.load(archive.open(name)) for name in archive.namelist()[1:]]
    return manifest, arrays


def write_parts(file, manifest, arrays, seal=True):
    """Write a file. With `seal` its digest matches, by the rule that the manual gives."""
    if seal:
        digest = hashlib.sha256(json.dumps([manifest["root"], manifest["record"]]).encode())
        for array in arrays:
            digest.update(f"{array.dtype.str}{array.shape}".encode() + array.tobytes())
        manifest = manifest | {"digest": digest.hexdigest()}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("lassolit.json", json.dumps(manifest))
        for number, array in enumerate(arrays):
            with archive.open(f"arrays/{number}.npy", "w") as member:
                np.save(member, array)
    return file


def fields_of(manifest, kind):
    return next(record["fields"] for record in manifest["record"] if record["kind"] == kind)


def _with_last(array, value):
    array = array.copy()
    array.flat[-1:] = value
    return array


def _other_arrays(array):
    yield from (array[:-1], array[:0], np.concatenate([array, array[-1:]]), array[None])
    yield from (array[..., :-1], array[::-1], np.zeros_like(array), array.astype(np.float32))
    if array.dtype.kind == "i":
        yield from (_with_last(array, value) for value in (-1, 10**6, array.max(initial=0) + 1))
    if array.dtype.kind == "f":
        yield from (array * 2, -array, _with_last(array, np.nan), _with_last(array, np.inf))


def _other_values(value, manifest, arrays):
    """What may stand in a value's place. Arrays among them are still to be added to the file."""
    yield from (None, "text", 3)
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1, -1, 0, 10**6, 10**15, 0.5)
    elif isinstance(value, float):
        yield from (value * 2, -value, 0.0, {"float": "nan"}, {"float": "inf"})
    elif isinstance(value, str):
        yield from ("", value + "s")
    elif isinstance(value, list):
        yield from ([], value[:-1], value[1:], value + value[-1:], value[::-1])
    elif isinstance(value, dict) and "array" in value:
        yield from _other_arrays(np.atleast_1d(arrays[value["array"]]))
    elif isinstance(value, dict) and "record" in value:
        yield from ({"record": number} for number in (0, max(value["record"] - 1, 0)))
    elif value is None:
        yield from (True, [], {"array": 0}, {"record": 0})


def _places(holder, key, path):
    """Each value at or below `holder[key]`, as a path of keys. Long lists give their ends."""
    value = holder[key]
    yield (*path, key)
    if isinstance(value, list):
        is_mapping = key == "dict"
        for inner in range(len(value)) if is_mapping else {0, len(value) - 1} if value else ():
            yield from _places(value, inner, (*path, key))
    elif isinstance(value, dict) and not value.keys() & {"array", "record", "float"}:
        for inner in value:
            yield from _places(value, inner, (*path, key))


def _at(manifest, path):
    for key in path:
        manifest = manifest[key]
    return manifest


def edits_of(manifest, arrays):
    """Every edit of one value: the record's kind, the path of the value, and its replacement."""
    for number, record in enumerate(manifest["record"]):
        for name in record["fields"]:
            for path in _places(record["fields"], name, ("record", number, "fields")):
                for value in _other_values(_at(manifest, path), manifest, arrays):
                    yield record["kind"], path, value


def write_edited(file, manifest, arrays, path, value):
    manifest = copy.deepcopy(manifest)
    if isinstance(value, np.ndarray):
        arrays = [*arrays, value]
        value = {"array": len(arrays) - 1}
    _at(manifest, path[:-1])[path[-1]] = value
    return write_parts(file, manifest, arrays)


def _calls(result, rows):
    yield lambda: (repr(result), result._repr_html_(), pickle.loads(pickle.dumps(result)))
    for name in dir(result):
        if name[0] != "_" and not inspect.isfunction(getattr(type(result), name, None)):
            yield lambda name=name: repr(getattr(result, name))
    if isinstance(result, ll.Fit):
        yield result.to_frame
        yield lambda: ll.compare({"fit": result}, ols=True, unpenalised=True)
        yield lambda: result.predict(rows, post=True)
        yield lambda: result.score(rows)
    if isinstance(result, ll.Path | ll.CrossValidation):
        yield lambda: (repr(result.select()), result.select().predict(rows))
        yield lambda: repr(result.at(id=2))
    if isinstance(result, ll.Path):
        yield lambda: repr(result.summary("aic", long=True))
        yield lambda: repr(result.at(lam=result.lambdas[:2].mean()))
        yield lambda: repr(result.at(lam=result.lambdas[:2].mean(), approx=True))
    if isinstance(result, ll.CrossValidation):
        yield lambda: repr(result.split_path(result.n_splits))
    if isinstance(result, ll.CausalFit):
        yield result.covariance
        yield lambda: result.joint(numsim=20)
        yield lambda: (result.conf_int(0.9), result.test())
    if hasattr(type(result), "sensitivity"):
        yield result.sensitivity


def use(result, rows):
    """Ask a result everything. It may refuse with an `InputError`, and in no other way."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for call in _calls(result, rows):
            with contextlib.suppress(ll.InputError):
                call()
