"""Build the site in _docs from the notebooks' saved outputs, and check its links."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from nbdev.serve import proc_nbs
from offline_site import make_offline
from reference_links import link_to_reference

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "_docs"
CYTHON_DIRECTIVES = re.compile(r"\A(%%cython\n)(?:#\|.*\n)+")


def trim(page: Path) -> None:
    """Take out what the reader does not need.

    nbdev spells out the default page name, in a key that smalldocs lacks. And it leaves the
    directives of Cython cells.
    """
    text = re.sub(r"output-file: \S+?\.html\\n", "", page.read_text(encoding="utf-8"))
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        cell["source"] = CYTHON_DIRECTIVES.sub(r"\1", "".join(cell["source"]))
    page.write_text(json.dumps(notebook), encoding="utf-8")


def main() -> None:
    for stale in (ROOT / "_proc", SITE):
        shutil.rmtree(stale, ignore_errors=True)
    print("== Preparing the notebooks", flush=True)
    processed = proc_nbs()
    for page in processed.rglob("*.ipynb"):
        trim(page)
    print("== Rendering the pages. This takes about a minute.", flush=True)
    smalldocs = Path(sys.executable).with_name("smalldocs")
    rendering = subprocess.run([smalldocs, "render", "--strict", processed])
    shutil.move(processed / "_docs", SITE)
    print("== Adding the links to the reference, the search and the fonts", flush=True)
    link_to_reference(SITE)
    make_offline(SITE, cache=ROOT / "build")
    if rendering.returncode:
        sys.exit("The site is in _docs, but has the faults above.")
    print("The site is in _docs; open _docs/index.html.")


if __name__ == "__main__":
    main()
