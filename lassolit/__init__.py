"""Stata's lassopack for Python: exact, fast regularised regression, and causal inference on it.

The names in `__all__` are public, as are `lassolit.estimators` and the documented attributes of
results. Every other module is internal, and may change in any release.
"""

__version__ = "0.3.0"

import sys as _sys
from importlib import import_module as _import_module
from importlib.machinery import ModuleSpec as _ModuleSpec
from importlib.util import find_spec as _find_spec

if _find_spec("lassolit.kernels.active_set") is None:
    raise ImportError(
        "lassolit's compiled kernels are not built. In the checkout, run `make build` or "
        "`pip install -e .`; either needs a C compiler."
    )

from lassolit import datasets, simulate
from lassolit.errors import (
    ArgumentError,
    ConvergenceWarning,
    DataWarning,
    FormulaWarning,
    InferenceWarning,
    InputError,
    LassolitWarning,
    TuningWarning,
)
from lassolit.inference.selection.pdslasso import ivlasso, pdslasso
from lassolit.inference.crossfit.ddml import ddml
from lassolit.inference.selection.dslogit import dslogit, dspoisson
from lassolit.inference.crossfit.telasso import telasso
from lassolit.results.causal_fit import CausalFit
from lassolit.results.storage.codec import from_state as _from_state  # noqa: F401 (pickles name it)
from lassolit.results.comparison import compare
from lassolit.results.crossvalidation import CrossValidation
from lassolit.results.loading import load
from lassolit.results.path import Path
from lassolit.results.penalised_fit import Fit
from lassolit.results.rigorous_fit import RigorousFit
from lassolit.results.supscore import SupScore
from lassolit.results.table import table
from lassolit.sample.stata.varlist import varlist
from lassolit.tuning.information.lasso2 import lasso2
from lassolit.tuning.information.lassologit import lassologit, lassopoisson
from lassolit.tuning.rigorous.rlasso import rlasso
from lassolit.tuning.rigorous.rlassologit import rlassologit, rlassopoisson
from lassolit.tuning.rigorous.supscore import supscore
from lassolit.tuning.validation.cvlasso import cvlasso
from lassolit.tuning.validation.cvlassologit import cvlassologit, cvlassopoisson
from lassolit.workbench import explore

__all__ = [
    "ArgumentError",
    "CausalFit",
    "ConvergenceWarning",
    "CrossValidation",
    "DataWarning",
    "Fit",
    "FormulaWarning",
    "InferenceWarning",
    "InputError",
    "LassolitWarning",
    "Path",
    "RigorousFit",
    "SupScore",
    "TuningWarning",
    "compare",
    "cvlasso",
    "cvlassologit",
    "cvlassopoisson",
    "datasets",
    "ddml",
    "dslogit",
    "dspoisson",
    "explore",
    "ivlasso",
    "lasso2",
    "lassologit",
    "lassopoisson",
    "load",
    "pdslasso",
    "rlasso",
    "rlassologit",
    "rlassopoisson",
    "simulate",
    "supscore",
    "table",
    "telasso",
    "varlist",
]


def __getattr__(name: str) -> object:
    if name != "estimators":
        raise AttributeError(f"module 'lassolit' has no attribute {name!r}")
    return _import_module("lassolit.estimators")  # only now, since it loads scikit-learn


class _RetiredModules:
    """Python's last resort for a module of ours that does not exist: an old pickle may name it."""

    @staticmethod
    def find_spec(name: str, *_: object) -> _ModuleSpec | None:
        if not name.startswith("lassolit.") or name == "lassolit.format0":
            return None
        spec: _ModuleSpec | None = _import_module("lassolit.format0").find_spec(name)
        return spec


# Reloading this module runs it again, and must replace the earlier finder.
_sys.meta_path[:] = [each for each in _sys.meta_path if type(each).__module__ != __name__]
_sys.meta_path.append(_RetiredModules())
