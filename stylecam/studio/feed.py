"""The newest painted frame, for any number of viewers at any pace."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import cv2

from stylecam.arrays import Bytes, Pixels, size_of
from stylecam.media.transparency import off_green
from stylecam.realtime.roles import PaintedFrame
from stylecam.studio.previews import jpeg_of, png_of

LINGER = 3.0  # seconds for which a viewer counts after its last frame, so that a reload does not restart the camera


class Feed:
    """A sink that holds one frame. It queues nothing and waits for nobody, so no viewer can slow the loop."""

    def __init__(self) -> None:
        self.latest: PaintedFrame | None = None
        self._waiting: set[Callable[[], object]] = set()
        self._watched_until = 0.0

    @property
    def is_watched(self) -> bool:
        """A tab that is hidden or frozen asks for no frames, and so does not count."""
        return bool(self._waiting) or time.monotonic() < self._watched_until

    def write(self, painted: PaintedFrame) -> None:
        self.latest = painted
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


def message_of(painted: PaintedFrame, *, with_original: bool, as_jpeg: bool = False) -> bytes:
    """A frame as `page/stream.js` reads it.

    The pixels go as they are. Within one machine that costs less than JPEG, and leaves the brushwork exact.
    JPEG is for a page at the far end of a tunnel, and a transparent picture goes there as PNG.
    """
    captured = time.time() - (time.perf_counter() - painted.captured_at)
    first = (
        painted.image if painted.alpha is None else cv2.merge([off_green(painted.image, painted.alpha), painted.alpha])
    )
    pictures = (first, painted.frame.image)[: 1 + with_original]
    if as_jpeg:
        files = [(jpeg_of if picture.shape[2] == 3 else png_of)(picture) for picture in pictures]
        return b"".join([struct.pack("<dII", 1000 * captured, 0, len(files[0])), *files])
    header = struct.pack("<dII", 1000 * captured, *size_of(painted.image))
    return b"".join([header, *(_with_alpha(picture).data for picture in pictures)])


def _with_alpha(picture: Bytes) -> Pixels:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA) if picture.shape[2] == 3 else picture
