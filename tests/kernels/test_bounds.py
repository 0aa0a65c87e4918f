"""No kernel reads or writes outside its arrays. A fault is a crash, so the checks run in processes of their own.

Their kernels are compiled for a generic processor, which also shows that they need no newer instructions.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# Numba's cache does not record whether bounds were checked, so these kernels are kept apart.
CHECKED = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(HERE / "__pycache__" / "checked")}
GENERIC = {"NUMBA_CPU_NAME": "generic", "NUMBA_OPT": "1"}  # the lower level compiles sooner

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the guard pages need mprotect")


def checked(*arguments):
    settings = {"cwd": HERE.parents[1], "env": os.environ | CHECKED | GENERIC, "text": True}
    return subprocess.run(
        [sys.executable, "-m", *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **settings
    )


def test_no_kernel_leaves_its_arrays():
    result = checked("pytest", "-n0", "-xs", str(HERE / "guarded.py"))
    assert result.returncode == 0, result.stdout[-9000:]


def test_the_guards_would_catch_each_kind_of_stray_access():
    endings = {way: checked("tests.kernels.astray", way) for way in ("none", "index", "after", "before", "scratch")}
    assert endings.pop("none").returncode == 0
    assert "IndexError" in endings.pop("index").stdout
    assert {-each.returncode for each in endings.values()} <= {
        signal.SIGSEGV,
        signal.SIGBUS,
        signal.SIGILL,
        signal.SIGTRAP,
    }
