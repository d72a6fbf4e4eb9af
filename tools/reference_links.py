"""Link each command, option and result class in the manual to its entry in the reference."""

import os
import re
from pathlib import Path

# A command comes before an option of the same name, such as supscore, unless it is followed by "=".
REFERENCE_PAGES = ["guide/options.html", "guide/results.html", "guide/reference.html"]
ENTRY = re.compile(r'<h[34][^>]* data-anchor-id="([^"]+)">(?:<code>)?([\w.]+)(?:</code>)?</h')
# Links, headings and blocks of code are matched whole, so that the code within them is left alone.
INLINE_CODE = re.compile(
    r"<(a|h[1-6]|pre)\b.*?</\1>|<code>(?:ll\.)?(?P<name>[\w.]+)(?P<rest>[=(][^<]*)?</code>",
    re.DOTALL,
)
BLOCK_OF_CODE = re.compile(r"<pre\b.*?</pre>", re.DOTALL)
KEYWORD = re.compile(r'\b(\w+)(?=<span class="op">=</span>)')
# Without an "=", these more often name a column or a table than an option.
AMBIGUOUS = {"c", "d", "h", "y", "data", "formula", "time", "panel"}


def entries_of(page: Path) -> dict[str, tuple[Path, str]]:
    """The page and anchor of each name that has an entry here."""
    found = ENTRY.findall(page.read_text(encoding="utf-8"))
    return {name: (page, anchor) for anchor, name in found}


def linked(html: str, entry: tuple[Path, str] | None, page: Path) -> str:
    if entry is None:
        return html
    target, anchor = entry
    address = Path(os.path.relpath(target, page.parent)).as_posix()
    return f'<a href="{address}#{anchor}">{html}</a>'


def link_to_reference(site: Path) -> None:
    options, results, commands = (entries_of(site / name) for name in REFERENCE_PAGES)
    names = {name: entry for name, entry in options.items() if name not in AMBIGUOUS}
    names |= results | commands

    def link_inline(match: re.Match[str]) -> str:
        is_option = (match["rest"] or "").startswith("=")
        return linked(match[0], (options if is_option else names).get(match["name"]), page)

    def link_keywords(block: re.Match[str]) -> str:
        return KEYWORD.sub(lambda match: linked(match[0], options.get(match[0]), page), block[0])

    for page in [site / "index.html", *site.glob("tutorials/*.html"), *site.glob("guide/*.html")]:
        text = INLINE_CODE.sub(link_inline, page.read_text(encoding="utf-8"))
        if page.name == "reference.html":
            text = BLOCK_OF_CODE.sub(link_keywords, text)
        page.write_text(text, encoding="utf-8")
