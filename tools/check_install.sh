#!/usr/bin/env bash
# Install the last commit into a clean environment, and run the demo outside the checkout.
# The wheel is built from the sdist, so this tries both. With the argument "git", install from a git URL instead.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
python -m venv "$work/env"
git clone -q . "$work/clone"
cd "$work"

if [ "${1:-}" = git ]; then
  env/bin/pip install --quiet "git+file://$root"
else
  python -m build --outdir dist clone >build.log 2>&1 || { cat build.log; exit 1; }
  env/bin/pip install --quiet dist/*.whl
fi
env/bin/python "$root/tools/demo.py" | grep "statistic 16.59"
env/bin/python - <<'PYTHON'
import importlib.util

import lassolit as ll

assert "site-packages" in ll.__file__
assert not any(map(importlib.util.find_spec, ["nbdev", "fastcore", "Cython", "sklearn", "dask"]))
assert ll.lasso2("medv ~ rm * C(rad)", ll.datasets.housing()).explore().fit.selected
PYTHON
# The clone has no compiled kernels, and must say how to get them.
(cd clone && ../env/bin/python -c "import lassolit" 2>&1 || true) | grep "make build"
echo "The installed package works."
