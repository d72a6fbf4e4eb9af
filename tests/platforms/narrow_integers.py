"""Make lassolit see NumPy 1 on Windows, whose default integer has 32 bits.

Import this before lassolit. Each call in lassolit's source is then rewritten, so that an array
that NumPy would have made with its default integer comes back as int32. As a pytest plugin it
does that to any test: `pytest -p platforms.narrow_integers`.
"""

import ast
import builtins
import functools
import sys
from importlib.machinery import ExtensionFileLoader, PathFinder, SourceFileLoader

import numpy as np

# The type of these follows their first argument, and the type of the next ones all their arguments.
FOLLOW_FIRST = """array asarray ascontiguousarray asfortranarray atleast_1d atleast_2d ravel repeat
    tile sort unique delete diff sum cumsum prod cumprod concatenate hstack vstack stack
    column_stack permutation"""
FOLLOW_ALL = "arange append union1d setdiff1d intersect1d minimum maximum clip indices"
DECIDING = dict.fromkeys(FOLLOW_FIRST.split(), slice(1))
DECIDING |= dict.fromkeys(FOLLOW_ALL.split(), slice(None))
DECIDING |= {"full": slice(1, 2), "where": slice(1, 3)}
TAKE_A_TYPE = {"astype", "zeros", "ones", "empty", "fromiter", "zeros_like", "empty_like"}
NARROW = np.iinfo(np.int32)


def is_wide(value):
    """Whether this has 64 bits on Windows too."""
    if isinstance(value, list | tuple):
        return any(map(is_wide, value))
    if isinstance(value, int):
        return not NARROW.min <= value <= NARROW.max
    if isinstance(value, type):
        return value is np.int64
    if isinstance(value, np.dtype):
        return value == np.int64
    return str(getattr(value, "dtype", "")).lower() in ("int64", "uint32")


def narrowed(function, *args, **kwargs):
    result = function(*args, **kwargs)
    if not (isinstance(result, np.ndarray) and result.dtype == np.int64):
        return result
    if any(each is int for each in (*args, *kwargs.values())):
        return result.astype(np.int32)
    if function.__name__ in TAKE_A_TYPE or "out" in kwargs:
        return result
    owner = getattr(function, "__self__", None)
    operands = (owner, *args) if isinstance(owner, np.ndarray) else args
    types = [each for each in args if isinstance(each, type | np.dtype)]
    if is_wide([*operands[DECIDING[function.__name__]], *types, kwargs.get("dtype")]):
        return result
    return result.astype(np.int32)


def as_on_windows(function):
    name = getattr(function, "__name__", None)
    if name not in DECIDING and name not in TAKE_A_TYPE:
        return function
    owner = getattr(function, "__self__", None)
    if function is getattr(np, name, None) or isinstance(owner, np.ndarray | np.random.Generator):
        return functools.partial(narrowed, function)
    return function


class WrapCalls(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        node.func = ast.Call(ast.Name("_as_on_windows", ast.Load()), [node.func], [])
        return node


def compiled(source, path):
    tree = ast.fix_missing_locations(WrapCalls().visit(ast.parse(source)))
    return compile(tree, path, "exec", dont_inherit=True)


class SourceLoader(SourceFileLoader):
    def get_code(self, name):
        return compiled(self.get_source(name), self.path)


class NumPyOfKernels:
    def __getattr__(self, name):
        return as_on_windows(getattr(np, name))


class KernelLoader(ExtensionFileLoader):
    def exec_module(self, module):
        super().exec_module(module)
        module.np = NumPyOfKernels()


class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if not name.startswith("lassolit."):
            return None
        spec = super().find_spec(name, path, target)
        if spec is not None:
            loader = SourceLoader if spec.origin.endswith(".py") else KernelLoader
            spec.loader = loader(name, spec.origin)
        return spec


assert "lassolit" not in sys.modules, "lassolit was imported too early to be rewritten"
builtins._as_on_windows = as_on_windows
sys.meta_path.insert(0, Finder)
