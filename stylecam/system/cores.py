"""How many of the processor's cores to use."""

from __future__ import annotations

import os

import cv2

from stylecam.errors import StylecamError
from stylecam.system.heap import keep_freed_pictures

MOST_THREADS = 8  # beyond this, handing out the work costs more than it saves


def core_count() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """`STYLECAM_THREADS` if it is set, or else one for each core."""
    chosen = os.environ.get("STYLECAM_THREADS")
    if not chosen:
        return min(MOST_THREADS, _CORES)
    if not chosen.isdecimal() or int(chosen) < 1:
        raise StylecamError(f"STYLECAM_THREADS must be a whole number above zero, not {chosen!r}")
    return int(chosen)


def spare_the_live_loop() -> None:
    """Keep OpenCV's pool off the two cores that the loop fills, and its frames in the heap.

    No other thread may be using OpenCV meanwhile.
    """
    keep_freed_pictures()
    cv2.setNumThreads(max(1, thread_count() - 2))


_CORES = core_count()
