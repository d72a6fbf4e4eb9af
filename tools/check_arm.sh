#!/usr/bin/env bash
# Build the kernels for Linux on arm64, and run the kernel and solver tests under qemu.
# Arguments, if any, go to pytest instead. It needs Debian 12 or later.
# An arm64 Python and its packages are unpacked in build/arm; the system's own stay as they are.
set -euo pipefail
cd "$(dirname "$0")/.."
unset PYTHONPATH
root=$PWD
bash tools/need_debian.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
arm=$root/build/arm
system=$arm/system

if [ ! -e "$system/.complete" ]; then
  echo "== Unpacking Debian's Python for arm64"
  apt=$(mktemp -d)
  mkdir -p "$apt/lists/partial" "$apt/archives/partial" "$system"
  touch "$apt/status"
  private=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$apt" -o Dir::State::status="$apt/status" -o Dir::Cache="$apt" -o Debug::NoLocking=1)
  apt-get "${private[@]}" update
  apt-get "${private[@]}" install -y --download-only --no-install-recommends \
    python3 libpython3-dev libstdc++6
  for package in "$apt"/archives/*.deb; do dpkg-deb --extract "$package" "$system"; done
  rm -rf "$apt"
  # From Debian 13 on, a package that we do not unpack makes this link.
  [ -e "$system/lib" ] || ln -s usr/lib "$system/lib"
  touch "$system/.complete"
fi

# This script passes itself off as the interpreter, so that Python's children are emulated too.
# The processor is one without SVE, which qemu emulates very slowly.
cat >"$arm/python" <<'SCRIPT'
#!/bin/sh
arm=$(dirname "$0")
export PYTHONHOME="$arm/system/usr" PYTHONPATH="$arm/packages:$arm/copy"
exec qemu-aarch64 -cpu neoverse-n1 -L "$arm/system" -0 "$0" "$arm/system/usr/bin/python3" -s "$@"
SCRIPT
chmod +x "$arm/python"
version=$("$arm/python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')

python tools/requirements.py package sklearn test >"$arm/wanted.txt"
if ! cmp -s "$arm/wanted.txt" "$arm/installed.txt"; then
  echo "== Fetching the dependencies for arm64"
  rm -rf "$arm/packages"
  python -m pip install --quiet --target "$arm/packages" --only-binary :all: --python-version "$version" \
    --platform manylinux2014_aarch64 --platform=manylinux_2_{24,26,27,28,31,34}_aarch64 \
    --requirement "$arm/wanted.txt"
  cp "$arm/wanted.txt" "$arm/installed.txt"
fi

echo "== Compiling the kernels"
rm -rf "$arm/copy"
python tools/copy_tree.py "$arm/copy"
python tools/cross_compile.py arm64 "$system/usr/include" "$version" "$arm/copy/lassolit/kernels"

cd "$arm/copy"
"$arm/python" -c 'import platform, lassolit; assert platform.machine() == "aarch64"'
if [ $# -eq 0 ]; then set -- tests/kernels tests/solver tests/package/test_published.py; fi
"$arm/python" -m pytest -q -n 2 "$@"
