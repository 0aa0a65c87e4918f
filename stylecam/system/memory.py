"""Running out of memory, which each library reports in its own way, and some only by ending the process."""

from __future__ import annotations

import errno
import mmap
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from stylecam.errors import StylecamError
from stylecam.system.heap import share_one_heap

# OpenCV's, C++'s, ONNX Runtime's and the C library's words, and the loader's for a library that it has no room for
_SIGNS = re.compile(
    r"insufficient memory|bad[_ ]alloc|failed to allocate|cannot allocate memory|out of memory|failed to map segment",
    re.I,
)
_SCANT = 128 << 20  # bytes: with less left, threads do not start and networks fail without saying why


class MemoryShortageError(StylecamError, MemoryError):
    """To be caught as either."""


def make_room(size: int) -> None:
    """Call it before native code that would abort for want of `size` bytes: under a cap, it raises instead."""
    if is_capped():
        share_one_heap()  # each thread's own would take 64 MB of the cap, which is 700 for MediaPipe on two cores
        if not _has_room(size):
            raise MemoryError


def is_out_of_memory(error: BaseException) -> bool:
    """Whether that is the cause of `error`, even of one that blames a file. Ask while it is being handled."""
    if isinstance(error, StylecamError) and "GPU" in str(error):  # whose memory is another matter
        return False
    causes = list(_causes(error))
    is_explained = isinstance(causes[-1], StylecamError) or getattr(causes[-1], "errno", None) == errno.ENOENT
    return any(map(_tells_of_memory, causes)) or (not is_explained and is_capped() and not _has_room(_SCANT))


def pass_on_shortage(error: BaseException, most: int | None = None) -> None:
    """Call it where `error` is about to be forgiven as damage: it raises if the data is not to blame.

    Sound data asks for `most` bytes at once. If those are to be had, it was a damaged length that asked for more.
    """
    if is_out_of_memory(error) and not (most and _has_room(most)):
        raise MemoryError from error


@contextmanager
def explaining_memory(remedy: str) -> Iterator[None]:
    """Within the block, or the function that it decorates, running out of memory is one line that names `remedy`."""
    try:
        yield
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        raise MemoryShortageError(f"out of memory: {remedy}") from error


def is_capped() -> bool:
    if sys.platform != "linux":  # no other system enforces these limits
        return False
    else:
        import resource

        limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        return any(resource.getrlimit(each)[0] != resource.RLIM_INFINITY for each in limits)


def _has_room(size: int) -> bool:
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, MemoryError):
        return False
    return True


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__context__


def _tells_of_memory(error: BaseException) -> bool:
    if isinstance(error, OSError):  # its words, like ours, may hold any file's name
        return error.errno == errno.ENOMEM or (error.errno is None and bool(_SIGNS.search(str(error))))
    return isinstance(error, MemoryError) or (not isinstance(error, StylecamError) and bool(_SIGNS.search(str(error))))
