#!/usr/bin/env bash
# Usage: show_steps.sh COMMAND...
# Run a long, wordy build, and show only a line for each kernel. If it fails, show all that it said.
set -uo pipefail
log=$(mktemp)
trap 'rm -f "$log"' EXIT

PYTHONUNBUFFERED=1 "$@" 2>&1 | tee "$log" | while IFS= read -r line; do
  if [[ $line =~ Cythonizing\ lassolit/kernels/(.*)\.pyx ]]; then
    echo "  translating ${BASH_REMATCH[1]} to C"
  elif [[ $line =~ building\ \'lassolit\.kernels\.(.*)\'\ extension ]]; then
    echo "  compiling ${BASH_REMATCH[1]//.//}"
  fi
done
status=${PIPESTATUS[0]}
if [ "$status" -ne 0 ]; then cat "$log" >&2; fi
exit "$status"
