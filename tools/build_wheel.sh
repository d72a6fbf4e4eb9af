#!/usr/bin/env bash
# Build the sdist, and from it one abi3 wheel, into dist/. On Linux it is a manylinux wheel.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH

python tools/copy_tree.py "$work/copy"
echo "Compiling the kernels for the wheel."
if ! LASSOLIT_ABI3=1 python -m build --outdir "$work/built" "$work/copy" >"$work/log" 2>&1; then
  cat "$work/log"
  exit 1
fi

mkdir -p dist
rm -f dist/lassolit-*.whl dist/lassolit-*.tar.gz
mv "$work"/built/*.tar.gz dist/
if [ "$(uname)" = Linux ]; then
  auditwheel repair --wheel-dir dist "$work"/built/*.whl 2>"$work/log" || { cat "$work/log"; exit 1; }
else
  mv "$work"/built/*.whl dist/
fi
abi3audit --strict dist/lassolit-*.whl
ls -l dist
