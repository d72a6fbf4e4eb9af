#!/usr/bin/env bash
# Usage: check_install.sh wheel|git [PYTHON]
# Install into a clean environment, and run the paper's analyses outside the checkout: either the
# wheel in dist/, with no compiler on the PATH, or the last commit, from a git URL.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
"${2:-python}" -m venv "$work/env"
python tools/copy_tree.py "$work/unbuilt"
cp tools/demo.py tests/package/test_published.py "$work"
cd "$work"

# Nothing but the environment's own programs is on the PATH.
bare() { env -u CC PATH="$work/env/bin" "$@"; }

if [ "$1" = git ]; then
  url=$(python -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$root")
  env/bin/pip install --quiet "git+$url"
else
  bare pip install --quiet --only-binary :all: "$root"/dist/lassolit-*-abi3-*.whl
fi
bare python demo.py | grep "statistic 16.59"
bare python - <<'PYTHON'
import importlib.util
import platform
import shutil
import sys
from pathlib import Path

import lassolit as ll
from lassolit.kernels import active_set

assert "site-packages" in ll.__file__
assert not any(map(shutil.which, ["cc", "gcc", "clang"]))
assert not any(map(importlib.util.find_spec, ["nbdev", "fastcore", "Cython", "sklearn", "dask"]))
assert ll.lasso2("medv ~ rm * C(rad)", ll.datasets.housing()).explore().fit.selected
if (sys.platform, platform.machine()) == ("linux", "x86_64"):
    dispatches = b"arch_x86_64_v3" in Path(active_set.__file__).read_bytes()
    assert dispatches, "The AVX2 loops are missing: they need GCC 12 or later."
PYTHON
bare pip install --quiet --only-binary :all: pytest
bare pytest -q -W ignore::UserWarning test_published.py

# A checkout without compiled kernels must say how to get them.
(cd unbuilt && bare python -c "import lassolit" 2>&1 || true) | grep "make build"
echo "The installed package works on $(bare python --version)."
