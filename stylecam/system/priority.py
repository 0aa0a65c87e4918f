"""Letting background threads give way to the live loop."""

from __future__ import annotations

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

_NICENESS = 7  # about a fifth of an ordinary thread's share of a busy core


def give_way() -> None:
    """Lower this thread's priority for good, and that of those it starts. Only Linux can do so for one thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            usual = os.getpriority(os.PRIO_PROCESS, os.getpid())
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), min(19, usual + _NICENESS))


def background_worker(name: str) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, name, initializer=give_way)
