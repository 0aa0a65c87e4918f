"""When freed memory is handed back to the system."""

from __future__ import annotations

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MOST_ARENAS = -1, -3, -8  # glibc's numbers for those settings
_LARGEST_KEPT = 32 << 20  # bytes
_MANY_MODULES = 50


def trim_heap() -> None:
    """glibc keeps freed pages that lie between used ones until it is asked. With any other C library, do nothing."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


@cache
def settle_libraries() -> None:
    """Spare the garbage collector all that exists now. Going through Numba's objects would stop two frames.

    Only the first call counts. Make it before anything large is made that is later let go.
    """
    gc.freeze()


@contextmanager
def without_collecting() -> Iterator[None]:
    """For work that makes many small objects and keeps most: looking for garbage among them adds a fifth to it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def importing() -> Iterator[None]:
    """For a program's slow imports. What they make lasts for good, so the garbage collector never looks at it."""
    modules = len(sys.modules)
    with without_collecting():
        yield
        if len(sys.modules) > modules + _MANY_MODULES:
            gc.freeze()


def share_one_heap() -> None:
    """Among all threads that start later. glibc would give each its own."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_MOST_ARENAS, 1)


def keep_freed_pictures() -> None:
    """Have glibc reuse the memory of frames. It would hand each back at once, and pay for every page of the next.

    All threads that start later share one heap, or each would keep the most that it has ever needed.
    """
    share_one_heap()
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_MMAP_THRESHOLD, _LARGEST_KEPT)
        tune(_TRIM_THRESHOLD, 2 * _LARGEST_KEPT)
