"""Build the site in _docs from the notebooks' saved outputs, and check its links."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from nbdev.serve import proc_nbs

ROOT = Path(__file__).resolve().parent.parent


def trim(page: Path) -> None:
    """Take out two things that nbdev adds.

    It puts a signature above each definition, whose source is on show anyway; and it spells out the default page
    name, in a key that smalldocs lacks.
    """
    notebook = json.loads(
        re.sub(r"output-file: \S+?\.html\\n", "", page.read_text(encoding="utf-8"))
    )
    notebook["cells"] = [
        cell for cell in notebook["cells"] if "show_doc(" not in "".join(cell["source"])
    ]
    page.write_text(json.dumps(notebook), encoding="utf-8")


if __name__ == "__main__":
    for stale in ("_proc", "_docs"):
        shutil.rmtree(ROOT / stale, ignore_errors=True)
    processed = proc_nbs()
    for page in processed.rglob("*.ipynb"):
        trim(page)
    for step in ("render", "check"):
        subprocess.run([Path(sys.executable).with_name("smalldocs"), step, processed], check=True)
    shutil.move(processed / "_docs", ROOT / "_docs")
    print("The site is in _docs; open _docs/index.html.")
