"""The newest painted frame, for any number of viewers at any pace."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

from stylecam.realtime.roles import Painted
from stylecam.studio.previews import jpeg

LINGER = 3.0  # seconds for which a viewer counts after its last frame, so that a reload does not restart the camera


class Shot:
    """A frame that is encoded only if somebody asks for it, and then once for all."""

    def __init__(self, painted: Painted) -> None:
        self.painted = painted

    def message(self, *, with_original: bool) -> bytes:
        """As `page/stream.js` reads it: the frame's age in milliseconds, the first JPEG's length, and the JPEGs."""
        pictures = [self._painting, self._original] if with_original else [self._painting]
        age = 1000 * (time.perf_counter() - self.painted.captured_at)
        return b"".join([struct.pack("<fI", age, len(pictures[0])), *pictures])

    @cached_property
    def _painting(self) -> bytes:
        return jpeg(self.painted.image)

    @cached_property
    def _original(self) -> bytes:
        return jpeg(self.painted.frame.image)


class Feed:
    """A sink that holds one frame. It queues nothing and waits for nobody, so no viewer can slow the loop."""

    def __init__(self) -> None:
        self.latest: Shot | None = None
        self._waiting: set[Callable[[], object]] = set()
        self._watched_until = 0.0

    @property
    def is_watched(self) -> bool:
        """A tab that is hidden or frozen asks for no frames, and so does not count."""
        return bool(self._waiting) or time.monotonic() < self._watched_until

    def write(self, painted: Painted) -> None:
        self.latest = Shot(painted)
        for wake in self._waiting.copy():
            wake()

    @contextmanager
    def awaited(self, wake: Callable[[], object]) -> Iterator[None]:
        """Within the block a viewer is waiting, and the painting thread calls `wake` after each frame."""
        self._waiting.add(wake)
        try:
            yield
        finally:
            self._watched_until = time.monotonic() + LINGER
            self._waiting.discard(wake)
