"""Build the site in _docs from the notebooks' saved outputs, and check its links."""

import re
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
    for page in processed.rglob("*.ipynb"):  # nbdev spells out the default page name, in a key that smalldocs lacks
        page.write_text(re.sub(r"output-file: \S+?\.html\\n", "", page.read_text(encoding="utf-8")), encoding="utf-8")
    for step in ("render", "check"):
        subprocess.run([Path(sys.executable).with_name("smalldocs"), step, processed], check=True)
    shutil.move(processed / "_docs", ROOT / "_docs")
    print("The site is in _docs; open _docs/index.html.")
