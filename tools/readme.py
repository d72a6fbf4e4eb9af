"""Write README.md from nbs/index.ipynb and its saved outputs."""

import re
from pathlib import Path

from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parent.parent

text, _ = MarkdownExporter().from_filename(str(ROOT / "nbs" / "index.ipynb"))
text = re.sub(r"\]\((?!\w+:|#)", "](nbs/", text)  # the notebook's links start from nbs/
text = re.sub(r"\n{3,}", "\n\n", text).strip()
(ROOT / "README.md").write_text(
    f"<!-- Made from nbs/index.ipynb: edit that. -->\n\n{text}\n", encoding="utf-8"
)
