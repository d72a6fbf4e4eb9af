"""Run `nbdev-test`, with the same arguments.

It adds each notebook's folder to Python's path, and leaves it there. Dask would then take one of
our folders called `sparse` for the optional package of that name, so Dask is imported first.
"""

import dask.dataframe  # noqa: F401
from nbdev.test import nbdev_test

if __name__ == "__main__":
    nbdev_test()
