#!/usr/bin/env bash
# In a copy of the working tree: delete every generated file, export, and see that nothing has changed.
set -euo pipefail
cd "$(dirname "$0")/.."
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
python tools/copy_tree.py "$copy"
cd "$copy"
git init -q . && git add -A

find lassolit -type f \( -name '*.py' -o -name '*.pyx' -o -name '*.pxd' -o -name '*.pyi' \) ! -name __init__.py -delete
rm README.md
python tools/clean.py
python tools/export.py
python tools/readme.py

changed=$(git diff --name-status; git ls-files --others --exclude-standard)
if [ -n "$changed" ]; then
  printf 'Out of step with the notebooks; run `make export`:\n%s\n' "$changed"
  exit 1
fi
echo "The exported files are in step with the notebooks."
