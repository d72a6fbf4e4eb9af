#!/usr/bin/env bash
# Build the kernels in two other ways, each in a copy, and run the tests that reach them.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Usage: build TITLE VARIABLE=VALUE...
build() {
  echo "== $1"
  cd "$root"
  rm -rf "${work:?}/copy"
  python tools/copy_tree.py "$work/copy"
  cd "$work/copy"
  env "${@:2}" python setup.py --quiet build_ext --inplace
}
# Usage: check VARIABLE=VALUE...   `python -m` puts the copy ahead of the installed checkout.
check() {
  env "$@" python -c 'import os, lassolit; assert lassolit.__file__.startswith(os.getcwd())'
  env "$@" python -m pytest -q -n 2 tests/kernels tests/package/test_published.py \
    tests/solver/test_routes.py tests/solver/{wide,sparse_routes} \
    tests/solver/likelihood/test_likelihood_path.py tests/results/storage/test_edited_files.py
}

build "bounds checks and AddressSanitizer, without AVX2 dispatch" CC=gcc LASSOLIT_CHECKED=1 \
  "CFLAGS=-fsanitize=address -DLASSOLIT_NO_DISPATCH" LDFLAGS=-fsanitize=address
if nm lassolit/kernels/*.so lassolit/kernels/*/*.so | grep x86_64_v3; then exit 1; fi
check "LD_PRELOAD=$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0

build "clang, with the limited API, as on macOS" CC=clang "LDSHARED=clang -shared" LASSOLIT_ABI3=1
check
