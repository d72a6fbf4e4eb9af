#!/usr/bin/env bash
# Usage: make_env.sh PYTHON FOLDER. Make the virtual environment, or check the one that is there.
set -euo pipefail
python=$1
folder=$2

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }
version_of() { "$1" --version 2>&1 | grep '^Python' || echo "a Python that does not run"; }

if [ -e "$folder/pyvenv.cfg" ]; then
  if ! is_recent "$folder/bin/python"; then
    echo "$folder was made by $(version_of "$folder/bin/python"), and lassolit needs 3.11 or later." >&2
    echo "PYTHON= does not replace an environment. Remove it first:" >&2
    echo "    rm -rf $folder && make PYTHON=$(is_recent "$python" && echo "$python" || echo python3.11)" >&2
    exit 1
  fi
  if [ -x "$folder/bin/pip" ]; then exit 0; fi
fi

if ! is_recent "$python"; then
  echo "$python is $(version_of "$python"), and lassolit needs 3.11 or later. Name another:" >&2
  echo "    make PYTHON=python3.11" >&2
  exit 1
fi
echo "== Making a Python environment in $folder"
"$python" -m venv "$folder"
