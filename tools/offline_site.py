"""Make a site that smalldocs has rendered work from a file, and without a network."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

KATEX_VERSION = "0.16.22"
KATEX_FILES = re.compile(r"LICENSE|katex\.min\.(js|css)|contrib/auto-render\.min\.js|fonts/.*woff2")
REMOTE_KATEX = re.compile(r'https://[^"]*/katex@[\d.]+/dist')
REMOTE_FONT = re.compile(r"@import url\(https://[^)]*\);")
REMOTE_RESOURCE = re.compile(r'<(?:script|link|img|iframe)\b[^>]*(?:src|href)="(https?://[^"]*)')
REMOTE_MODULE = re.compile(r'<script type="module">[^<]*(https?://[^"\']*)')

# A page that was opened from a file may not fetch another file, but it may load a script.
FETCH_INDEX = """const r = await fetch(offset + "search.json");
      index = await r.json();"""
LOAD_INDEX = """await new Promise((onload, onerror) => document.head.append(Object.assign(
        document.createElement("script"), { src: offset + "search.js", onload, onerror })));
      index = window.searchIndex;"""
# Most readers want the manual, so its pages come before those of the source.
BEST_HITS = "fuse.search(q, { limit }).map((h) => h.item)"
MANUAL_FIRST = """fuse.search(q).map((h) => h.item)
        .sort((a, b) => inManual(b) - inManual(a)).slice(0, limit)"""
SEARCH_STATE = "let index = null, fuse = null;"
IN_MANUAL = r"const inManual = (e) => /^(guide\/|tutorials\/|index\.html)/.test(e.href);"
SCRIPT_CHANGES = {
    FETCH_INDEX: LOAD_INDEX,
    BEST_HITS: MANUAL_FIRST,
    SEARCH_STATE: f"{SEARCH_STATE}\n  {IN_MANUAL}",
    # A looser match finds "plot" for "lopt", and most names of options are as short.
    "threshold: 0.3": "threshold: 0.15",
}


def katex_archive(cache: Path) -> Path:
    """KaTeX's npm package, which is fetched once."""
    archive = cache / f"katex-{KATEX_VERSION}.tgz"
    if not archive.exists():
        npm = shutil.which("npm")
        if npm is None:
            sys.exit("Fetching KaTeX needs npm on the PATH. `make docs` installs it.")
        cache.mkdir(exist_ok=True)
        command = [npm, "pack", "--loglevel=error", f"katex@{KATEX_VERSION}"]
        subprocess.run(command, cwd=cache, check=True, stdout=subprocess.DEVNULL)
    return archive


def unpack_katex(archive: Path, folder: Path) -> None:
    with tarfile.open(archive) as package:
        for member in package:
            name = member.name.removeprefix("package/").removeprefix("dist/")
            if KATEX_FILES.fullmatch(name):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(package.extractfile(member).read())


def point_at_local_katex(page: Path, katex: Path) -> None:
    local = Path(os.path.relpath(katex, page.parent)).as_posix()
    text = REMOTE_KATEX.sub(local, page.read_text(encoding="utf-8"))
    if remote := REMOTE_RESOURCE.findall(text) + REMOTE_MODULE.findall(text):
        sys.exit(f"{page} would load {remote[0]}, but the site must work without a network.")
    page.write_text(text, encoding="utf-8")


def load_search_as_script(site: Path) -> None:
    index = site / "search.json"
    entries = index.read_text(encoding="utf-8")
    (site / "search.js").write_text(f"window.searchIndex = {entries};\n", encoding="utf-8")
    index.unlink()

    script = site / "site_libs" / "smalldocs.js"
    text = script.read_text(encoding="utf-8")
    for old, new in SCRIPT_CHANGES.items():
        if old not in text:
            sys.exit(f"smalldocs' script no longer holds {old!r}, which {__file__} changes.")
        text = text.replace(old, new)
    script.write_text(text, encoding="utf-8")


def make_offline(site: Path, cache: Path) -> None:
    katex = site / "site_libs" / "katex"
    unpack_katex(katex_archive(cache), katex)
    for page in site.rglob("*.html"):
        point_at_local_katex(page, katex)
    for theme in (site / "site_libs" / "themes").glob("*.css"):
        theme.write_text(REMOTE_FONT.sub("", theme.read_text(encoding="utf-8")), encoding="utf-8")
    load_search_as_script(site)
