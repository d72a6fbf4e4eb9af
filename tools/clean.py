"""Clean the notebooks for committing. A saved widget has lost its kernel, so only its picture is kept."""

import json
from pathlib import Path

from nbdev.clean import nbdev_clean

WIDGET = "application/vnd.jupyter.widget-view+json"

for path in (Path(__file__).resolve().parent.parent / "nbs").rglob("*.ipynb"):
    notebook = json.loads(path.read_text(encoding="utf-8"))
    outputs = [
        output.get("data", {}) for cell in notebook["cells"] for output in cell.get("outputs", [])
    ]
    if [data.pop(WIDGET) for data in outputs if WIDGET in data]:
        path.write_text(
            json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n",
            encoding="utf-8",
        )
nbdev_clean.__wrapped__()
