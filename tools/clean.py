"""Clean the notebooks for committing."""

import json
from pathlib import Path

from nbdev.clean import nbdev_clean

ROOT = Path(__file__).resolve().parent.parent
WIDGET = "application/vnd.jupyter.widget-view+json"


def drop_widgets(path: Path) -> None:
    """A saved widget has lost its kernel, so only its picture is kept."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    with_widget = [output for output in outputs if WIDGET in output.get("data", {})]
    if not with_widget:
        return
    for output in with_widget:
        del output["data"][WIDGET]
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    for path in (ROOT / "nbs").rglob("*.ipynb"):
        drop_widgets(path)
    nbdev_clean.__wrapped__()
