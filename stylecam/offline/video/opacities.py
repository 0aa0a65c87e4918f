"""The frames' transparency, kept from when they are read until they are written."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from stylecam.arrays import Grey
from stylecam.media.source import Frame


class Opacities:
    """They are held packed, since a frame may wait a minute of video for its keyframe."""

    def __init__(self) -> None:
        self._waiting: dict[int, tuple[bytes, tuple[int, ...]]] = {}

    def noted(self, frames: Iterable[Frame], first: int) -> Iterator[Frame]:
        """`frames`, which are numbered from `first`. They may be read on another thread."""
        for index, frame in enumerate(frames, first):
            if frame.alpha is not None:
                self._waiting[index] = zlib.compress(frame.alpha.tobytes(), 1), frame.alpha.shape
            yield frame

    def take(self, index: int) -> Grey | None:
        if index not in self._waiting:
            return None
        packed, shape = self._waiting.pop(index)
        return np.frombuffer(zlib.decompress(packed), np.uint8).reshape(shape)
