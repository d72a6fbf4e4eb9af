"""Whatever threads and calls overlap, BLAS's threads are left as they were found.

The cases run in an interpreter of their own, whose main thread is its only one at the start.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="BLAS needs two cores")


def test_blas_threads_are_left_as_found():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    script = Path(__file__).with_name("overlapping_calls.py")
    done = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("left as found") == 8
