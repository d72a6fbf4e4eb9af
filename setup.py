"""Build lassolit from settings.ini. Two variables of the environment change how:

- LASSOLIT_ABI3=1 keeps to Python's limited API, so that one wheel serves 3.11 and all later ones.
- LASSOLIT_CHECKED=1 compiles the kernels with bounds checks.
"""

import configparser
import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

settings = configparser.ConfigParser()
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
abi3 = os.environ.get("LASSOLIT_ABI3") == "1"
checked = os.environ.get("LASSOLIT_CHECKED") == "1"

flags = [] if sys.platform == "win32" else settings["cython"]["compile_flags"].split()
if checked:
    flags.append("-O1")  # -O3 takes minutes over the checks, for a build that is only tested
macros = []
options = {
    "build_ext": {"parallel": os.cpu_count()},
    # An editable install puts the clone on Python's path. By default it would come after any folder
    # called lassolit, such as the clone itself, which Python would import as an empty package.
    "editable_wheel": {"mode": "compat"},
}
# Where processes are spawned and not forked, each would run this script again.
translators = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0
if abi3:
    macros.append(("Py_LIMITED_API", settings["cython"]["limited_api"]))
    options["bdist_wheel"] = {"py_limited_api": "cp311"}

names = [f"lassolit.kernels.{name}" for name in settings["cython"]["modules"].split()]
sources = {name: [name.replace(".", "/") + ".pyx"] for name in names}
# Cython writes this module itself. It holds the code for memoryviews, which every kernel would
# otherwise repeat, at several seconds of compiling each.
SHARED = "lassolit.kernels._shared"
sources[SHARED] = []
kernels = [
    Extension(name, files, extra_compile_args=flags, define_macros=macros, py_limited_api=abi3)
    for name, files in sources.items()
]

setup(
    description=settings["package"]["description"],
    install_requires=settings["package"]["requirements"].split(),
    extras_require={name: needs.split() for name, needs in settings["extras"].items()},
    options=options,
    ext_modules=cythonize(
        kernels,
        nthreads=translators,
        build_dir="build/checked" if checked else "build/cython",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": not checked,
        },
    ),
)
