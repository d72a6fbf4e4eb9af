"""A release's pickles open with plain `pickle.load`, and answer as that release did."""

import functools
import json
import pickle
import tarfile
from importlib.metadata import version

import pytest
from packaging.version import Version
from released.cases import CASES, EXPLORED, FOLDER, explorer_answers, plain
from released.later_cases import PICKLED_CASES, pickle_answers

import lassolit as ll

# scikit-learn warns of any estimator that another of its versions pickled.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")

ARCHIVES = sorted(FOLDER.glob("pickles-*.tar.xz"))
WITH_LATEST_LIBRARIES = [path for path in ARCHIVES if "pandas-2.2" not in path.name]
each_archive = pytest.mark.parametrize(
    "archive", ARCHIVES, ids=lambda path: path.name.removesuffix(".tar.xz")
)

each_pickle = pytest.mark.parametrize(
    ("archive", "name"),
    [
        pytest.param(archive, name, id=f"{name}-{archive.name.removesuffix('.tar.xz')}")
        for archive in ARCHIVES
        for name in (CASES if archive.name.startswith("pickles-0.1.") else PICKLED_CASES)
    ],
)


@functools.cache
def files_of(archive):
    with tarfile.open(archive) as files:
        return {entry.name: files.extractfile(entry).read() for entry in files}


def opened(archive, name):
    """The unpickled result of a case, and what the release said of it."""
    files = files_of(archive)
    made_with = json.loads(files["libraries.json"])
    for library in ("numpy", "pandas"):
        if Version(version(library)).major < Version(made_with[library]).major:
            pytest.skip(f"{library} cannot read the pickles of its later versions")
    return pickle.loads(files[f"{name}.pickle"]), json.loads(files[f"{name}.json"])


def assert_holds(actual, expected, where="result"):
    """All that was recorded is still there. A table or a mapping may have gained entries."""
    if isinstance(expected, dict):
        assert expected.keys() <= actual.keys(), where
        for key, item in expected.items():
            assert_holds(actual[key], item, f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(actual) == len(expected), where
        for k, item in enumerate(expected):
            assert_holds(actual[k], item, f"{where}[{k}]")
    elif isinstance(expected, float):
        close = abs(actual - expected) <= 1e-9 + 1e-7 * abs(expected)
        both_missing = actual != actual and expected != expected
        assert close or actual == expected or both_missing, f"{where}: {actual} for {expected}"
    else:
        assert actual == expected, where


def test_both_ends_of_the_dependencies_are_recorded():
    assert len(ARCHIVES) == 2 * len(WITH_LATEST_LIBRARIES) >= 4


@each_pickle
def test_a_pickle_prints_predicts_refits_and_pickles_again(archive, name):
    result, expected = opened(archive, name)
    again = pickle.loads(pickle.dumps(result))
    data, _ = PICKLED_CASES[name]
    for each in (result, again):
        home = ll.estimators if hasattr(each, "get_params") else ll
        assert isinstance(each, getattr(home, expected["class"]))
        assert_holds(plain(pickle_answers(name, each, data())), expected["answers"])
        if home is ll:
            assert_holds(plain(each.options), expected["options"], "options")
            assert f"{each.n_obs} observations" in repr(each)
            assert f"{each.n_obs} observations" in each._repr_html_()


@each_archive
@pytest.mark.parametrize("name", EXPLORED)
def test_a_pickle_explores(archive, name):
    result, expected = opened(archive, name)
    assert_holds(plain(explorer_answers(result)), expected["explorer"])


@pytest.mark.parametrize("name", PICKLED_CASES)
def test_the_same_call_gives_the_same_answers(name):
    data, make = PICKLED_CASES[name]
    actual = plain(pickle_answers(name, make(data()), data()))
    recorded = [files_of(archive).get(f"{name}.json") for archive in WITH_LATEST_LIBRARIES]
    assert any(recorded)
    for text in filter(None, recorded):
        assert_holds(actual, json.loads(text)["answers"])


def test_an_old_sum_of_conditions_stays_their_or():
    """Version 0.1 fitted the three terms below to medv; the first two were written as sums."""
    if Version(version("numpy")).major < 2:
        pytest.skip("numpy cannot read the pickles of its later versions")
    fit = pickle.loads((FOLDER / "conditions-0.1.0.pickle").read_bytes())
    data = ll.datasets.housing()
    terms = ["(rm > 6.5) | (ptratio < 18) | (age < 30)", "(dis > 5) | (tax < 300)"]
    columns = [*map(data.eval, terms), data["rm"] + data["chas"]]
    expected = fit.intercept + sum(b * x for b, x in zip(fit.coef, columns, strict=True))
    assert fit.predict(data).tolist() == pytest.approx(expected.tolist())
    assert fit.score(data)["rmse"] == pytest.approx(fit.rmse)
