#!/usr/bin/env bash
# Run the tests with each dependency at the floor that settings.ini declares. The wheel is built as a user's would be.
set -euo pipefail
cd "$(dirname "$0")/.."
unset PYTHONPATH
lowest=$PWD/.venv-lowest
test -x "$lowest/bin/pip" || python -m venv "$lowest"
python tools/requirements.py --lowest package sklearn polars dask tables test | "$lowest/bin/pip" install --quiet --requirement /dev/stdin
"$lowest/bin/pip" install --quiet --force-reinstall --no-deps .
# These two files need development tools, which this environment lacks.
"$lowest/bin/pytest" -q -n 2 --ignore tests/display/widgets/test_browser.py --ignore tests/package/test_typing.py "$@"
