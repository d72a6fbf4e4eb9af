"""Start JupyterLab on the first tutorial. Arguments go to JupyterLab.

It is rooted at the checkout, since JupyterLab follows no link that leaves its root.
"""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

options = [f"--ServerApp.root_dir={ROOT}"]
options.append("--LabApp.default_url=/lab/tree/nbs/tutorials/housing.ipynb")
os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", *options, *sys.argv[1:]])
