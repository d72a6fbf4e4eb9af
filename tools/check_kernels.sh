#!/usr/bin/env bash
# Build the kernels in three other ways, each in a copy, and run the tests that reach them.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

build() {
  echo "== $1"
  rm -rf "${work:?}/copy" && mkdir "$work/copy" && cd "$root"
  git ls-files -z --cached --others --exclude-standard | tar --null -T - --ignore-failed-read -cf - | tar -xf - -C "$work/copy"
  cd "$work/copy"
  env "${@:2}" python setup.py --quiet build_ext --inplace
}
# `python -m` puts the copy ahead of the installed checkout.
check() {
  env "$@" python -c 'import os, lassolit; assert lassolit.__file__.startswith(os.getcwd())'
  env "$@" python -m pytest -q -n 2 tests/kernels tests/solver/test_routes.py tests/package/test_published.py
}

build "bounds checks and AddressSanitizer" CC=gcc LASSOLIT_CHECKED=1 "CFLAGS=-fsanitize=address" "LDFLAGS=-fsanitize=address"
check "LD_PRELOAD=$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0

build "without AVX2 dispatch" CC=gcc CFLAGS=-DLASSOLIT_NO_DISPATCH
if nm lassolit/kernels/active_set*.so | grep x86_64_v3; then exit 1; fi
check

build "clang" CC=clang "LDSHARED=clang -shared"
check
