"""Starting another process of this Python."""

from __future__ import annotations

import os
import sys

_THREAD_LIMITS = ("STYLECAM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def python_with(*arguments: str) -> list[str]:
    return [sys.executable, "-P", *arguments]


def for_one_core() -> dict[str, str]:
    """An environment in which it imports what this process would, and keeps to one thread."""
    return os.environ | dict.fromkeys(_THREAD_LIMITS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
