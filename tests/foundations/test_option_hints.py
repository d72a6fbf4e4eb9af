"""A hint for an unknown option is right or absent, and what it suggests runs when pasted."""

import inspect
import re
import traceback
import warnings

import numpy as np
import pandas as pd
import pytest

import lassolit as ll
from lassolit.errors import suggest
from lassolit.options.hints import METHODS, REWRITTEN, SYNONYMS

COMMANDS = {
    name: inspect.signature(function).parameters
    for name in ll.__all__
    if inspect.isfunction(function := getattr(ll, name))
    and "progress" in inspect.signature(function).parameters
}
FOREIGN = sorted({*METHODS, *REWRITTEN, *(name for group in SYNONYMS for name in group)})
N = 120


def make_data():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(N, 4)), columns=["a", "b", "e", "z"])
    data["z"] = 1 * (data["z"] > 0)
    data["treated"] = 1 * (2 * data["z"] + rng.normal(size=N) > 1)
    data["event"] = 1 * (data["a"] + rng.normal(size=N) > 0)
    return data.assign(w=rng.uniform(1, 2, N), unit=np.arange(N) // 10, t=np.arange(N))


DATA = make_data()
FORMULA = "event ~ a + b"
# A value that a user would give to each option that a hint can name.
VALUES = {
    **dict.fromkeys(["ols", "postlogit", "postpoisson", "unitloadings", "nostd"], True),
    **dict.fromkeys(["lglmnet", "lambdan"], True),
    **dict.fromkeys(["notpen", "pnotpen", "partial"], "a"),
    **dict.fromkeys(["fe", "cluster", "panel"], "unit"),
    **dict.fromkeys(["ploadings", "psi"], (1, 2)),
    **{"lam": [2.0, 1.0], "weights": "w", "ebicxi": 0.5, "seed": 1, "alpha": 0.5, "nfolds": 2},
    **{"foldvar": DATA["t"] % 2, "reps": 2, "lcount": 3, "lminratio": 0.1, "maxiter": 1000},
    **{"tolopt": 1e-8, "d": "treated", "instruments": "z", "controls": "a + b", "y": "event"},
    **{"time": "t", "splits": [(range(60), range(60, 90)), (range(90), [95, 99])]},
}


def call(command, **options):
    known = COMMANDS[command]
    arguments = {"data": DATA, "formula": FORMULA, "lcount": 4, "tuning": "rigorous"}
    arguments |= {"y": "event", "d": "treated", "endog": "treated", "controls": "a + b"}
    if command == "ivlasso":
        arguments["instruments"] = "z"
    if not options.keys() & {"foldvar", "splits"}:
        arguments["nfolds"] = 2
    if "lam" in options:
        del arguments["lcount"]
    arguments = {name: value for name, value in arguments.items() if name in known}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(ll, command)(**(arguments | options))


def hint(command, name):
    with pytest.raises(ll.ArgumentError, match="has no option") as caught:
        call(command, **{name: 1})
    return str(caught.value).partition(f"{name!r}.")[2].strip()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_suggested_spelling_runs_when_pasted(command):
    names = [name for name in FOREIGN if name not in {*COMMANDS[command], "X", "y"}]
    hints = " ".join(hint(command, name) for name in names)
    spellings = set(re.findall(r"(?:^|\. )Use (\S+?)\.?(?= |$)", hints.replace(", ", ",")))
    spellings.discard("the")  # a command's own refusal may give its advice in words
    assert len(spellings) >= 5
    result = call(command)
    for spelling in spellings:
        if "." in spelling:
            eval(spelling, {"ll": ll, "result": result, "formula": FORMULA, "data": DATA})
        else:
            code = spelling if "=" in spelling else f"{spelling}=VALUES[{spelling!r}]"
            assert eval(f"call(command, {code})").n_obs == N


@pytest.mark.parametrize("command", COMMANDS)
def test_an_option_of_another_command_is_not_taken_for_a_typo(command):
    others = {name for known in COMMANDS.values() for name in known}
    for name in others - {*COMMANDS[command], "formula", "y"}:
        advice = hint(command, name)
        assert "Did you mean" not in advice, name
        if advice.startswith("It is an option of"):
            owners = set(re.findall(r"\w+", advice)) & COMMANDS.keys()
            assert all(name in COMMANDS[owner] for owner in owners)


@pytest.mark.parametrize(
    ("command", "name", "expected"),
    [
        ("lasso2", "holdout", "It is an option of lassologit, lassopoisson, rlassologit"),
        ("rlasso", "xdep", "Did you mean 'xdependent'?"),
        ("rlasso", "robsut", "Did you mean 'robust'?"),
        ("cvlasso", "n_folds", "Use nfolds."),
        ("pdslasso", "cov_type", "Use robust=True"),
        ("lassologit", "post", "Use postlogit."),
    ],
)
def test_a_known_slip_gets_its_hint(command, name, expected):
    assert hint(command, name).startswith(expected)


def test_a_method_answers_an_unknown_keyword():
    logit = call("rlassologit")
    with pytest.raises(ll.ArgumentError, match="Use post"):
        logit.predict(DATA, ols=True)
    with pytest.raises(ll.ArgumentError, match=r"Use result\.predict\(data\)"):
        logit.predict(newdata=DATA)
    with pytest.raises(ll.ArgumentError, match="Use level"):
        call("pdslasso").conf_int(alpha=0.1)


@pytest.mark.parametrize("name", ["subset", "se", "method", "family", "verbose", "lic"])
def test_another_name_gets_no_guess(name):
    assert hint("cvlasso", name) == ""


@pytest.mark.parametrize("name", ["x10", "age", "log_wage", "importer", "exporter^year", "y2018"])
def test_a_different_column_is_not_suggested(name):
    assert suggest(name, ["x1", "wage", "exporter", "y2019"]) == ""


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: ll.lasso2(FORMULA, DATA, holdout="z"),
        lambda: ll.pdslasso(FORMULA, DATA),
        lambda: ll.rlasso(FORMULA, DATA).predict(),
        lambda: ll.rlasso(FORMULA, DATA).predict(DATA, type="response"),
    ],
)
def test_a_wrong_call_is_a_type_error_with_a_public_name(mistake):
    with pytest.raises(TypeError) as caught:
        mistake()
    assert isinstance(caught.value, ll.InputError)
    (last_line,) = traceback.format_exception_only(caught.value)
    assert last_line.partition(":")[0].rpartition(".")[2] in ll.__all__


def test_every_exception_that_users_can_catch_is_public():
    def subclasses(kind):
        return {kind}.union(*map(subclasses, kind.__subclasses__()))

    # A widget catches its own errors, and shows them in place of a traceback.
    raised = [kind for kind in subclasses(ll.InputError) if ".widgets." not in kind.__module__]
    assert {kind.__name__ for kind in raised} <= set(ll.__all__)
