"""Build lassolit from settings.ini. LASSOLIT_CHECKED=1 compiles the kernels with bounds checks."""

import configparser
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

settings = configparser.ConfigParser()
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
checked = os.environ.get("LASSOLIT_CHECKED") == "1"
flags = [] if sys.platform == "win32" else settings["cython"]["compile_flags"].split()

kernels = [
    Extension(
        f"lassolit.kernels.{name}", [f"lassolit/kernels/{name}.pyx"], extra_compile_args=flags
    )
    for name in settings["cython"]["modules"].split()
]

setup(
    description=settings["package"]["description"],
    install_requires=settings["package"]["requirements"].split(),
    extras_require={name: needs.split() for name, needs in settings["extras"].items()},
    options={"build_ext": {"parallel": os.cpu_count()}},
    ext_modules=cythonize(
        kernels,
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
)
