"""Call every command in many ways, and print what each gives as a line of JSON.

The commands are found by their signatures, so a new one is called without being listed here.
"""

import inspect
import itertools
import json
import traceback
import warnings

import numpy as np
from released.cases import CASES, answers, plain
from scipy import sparse
from support.commands import PREDICTORS, clean_frame

import lassolit as ll

SETTINGS = {
    "plain": {},
    "fe": {"fe": "unit"},
    "two fe": {"fe": ["unit", "fold"]},
    "weights": {"weights": "w"},
    "clusters": {"cluster": "unit"},
    "partial": {"partial": "e"},
    "unpenalised": {"notpen": "e", "pnotpen": "e"},
    "elastic net": {"alpha": 0.5},
    "sqrt": {"sqrt": True},
    "bootstrap": {"xdependent": True, "numsim": 100},
    "cross-validated": {"tuning": "cv"},
}
QUICK = {"seed": 1, "lcount": 6, "lminratio": 0.1, "nfolds": 3, "progress": False}


def parameters_of(command):
    return inspect.signature(getattr(ll, command)).parameters


def commands():
    """The public functions that fit: those that take a formula, or an outcome's name."""
    functions = [name for name in ll.__all__ if inspect.isfunction(getattr(ll, name))]
    return [name for name in functions if {"formula", "y"} & set(parameters_of(name))]


def frame_for(command):
    data = clean_frame(units=8, periods=40)
    if "logit" in command:
        data["y"] = data["y"] + 3 * np.sin(np.arange(len(data)) ** 2) > 1.5
    if "poisson" in command:
        data["y"] = np.floor(np.exp(data["y"] / 4))
    return data.assign(treated=data["a"] + 4 * np.cos(np.arange(len(data)) ** 2) > 0)


def taken(command, options):
    return {name: value for name, value in options.items() if name in parameters_of(command)}


def on_frame(command, options):
    data = frame_for(command)
    if "formula" in parameters_of(command):
        arguments = (f"y ~ {' + '.join(PREDICTORS)} + colour", data)
    else:
        arguments = (data,)
        roles = {"y": "y", "d": "treated", "controls": ["d", "e", "f"]}
        if "endog" in parameters_of(command) and "d" not in parameters_of(command):
            roles |= {"endog": "a", "instruments": ["b", "c"]}
        options = options | taken(command, roles)
    return getattr(ll, command)(*arguments, **options, **taken(command, QUICK))


def on_matrix(command, shape):
    data = frame_for(command)
    rng = np.random.default_rng(0)
    if shape == "wide":
        X = np.column_stack([data[PREDICTORS], rng.normal(size=(len(data), 900))])
    else:
        dummies = [np.eye(levels)[rng.integers(levels, size=len(data))] for levels in (10, 150)]
        X = sparse.csc_array(np.column_stack([data[PREDICTORS], *dummies]))
    return getattr(ll, command)(X, data["y"].to_numpy(float), **taken(command, QUICK))


def printed(result):
    if hasattr(result, "select"):
        return [repr(result), repr(result.select())]
    if hasattr(result, "joint"):
        return [repr(result), repr(result.joint(seed=1))]
    return [repr(result)]


def calls():
    for command, (setting, options) in itertools.product(commands(), SETTINGS.items()):
        if setting == "plain" or taken(command, options):
            options = taken(command, options)
            yield f"{command}, {setting}", lambda c=command, o=options: printed(on_frame(c, o))
    for command, shape in itertools.product(commands(), ["wide", "sparse"]):
        if "formula" in parameters_of(command):
            yield f"{command}, {shape}", lambda c=command, s=shape: printed(on_matrix(c, s))
    for name, (data, make) in CASES.items():
        yield name, lambda data=data, make=make: plain(answers(make(data()), data()))


def main():
    warnings.simplefilter("ignore", ll.LassolitWarning)
    for name, call in calls():
        try:
            outcome = {"gives": json.dumps(call())}
        except ll.InputError as error:
            outcome = {"refuses": str(error)}
        except Exception:
            outcome = {"crashes": traceback.format_exc(limit=-3)}
        print(json.dumps([name, outcome]))
