"""Build the site in _docs from the notebooks' saved outputs, and check its links."""

import shutil
import subprocess
import sys
from pathlib import Path

from nbdev.serve import proc_nbs

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    for stale in ("_proc", "_docs"):
        shutil.rmtree(ROOT / stale, ignore_errors=True)
    processed = proc_nbs()
    for step in ("render", "check"):
        subprocess.run([Path(sys.executable).with_name("smalldocs"), step, processed], check=True)
    shutil.move(processed / "_docs", ROOT / "_docs")
    print("The site is in _docs; open _docs/index.html.")
