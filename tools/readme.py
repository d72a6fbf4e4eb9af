"""Write README.md from nbs/index.ipynb and its saved outputs."""

import re
from pathlib import Path

import nbformat
from nbconvert import MarkdownExporter
from traitlets.config import Config

ROOT = Path(__file__).resolve().parent.parent

notebook = nbformat.read(ROOT / "nbs" / "index.ipynb", as_version=4)
for cell in notebook.cells:
    if cell.source.startswith("#| echo: false"):  # as on the site, only its output is shown
        cell.metadata["tags"] = ["output only"]
exporter = MarkdownExporter(
    config=Config(TagRemovePreprocessor={"remove_input_tags": ["output only"]})
)
text, _ = exporter.from_notebook_node(notebook)
text = re.sub(r"\]\((?!\w+:|#)", "](nbs/", text)  # the notebook's links start from nbs/
text = re.sub(r"\n{3,}", "\n\n", text).strip()
(ROOT / "README.md").write_text(
    f"<!-- Made from nbs/index.ipynb: edit that. -->\n\n{text}\n", encoding="utf-8"
)
