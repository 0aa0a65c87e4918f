"""Which tiles of a stream's frames to search for small faces, since there is time for only a few in each."""

from __future__ import annotations

from itertools import chain, islice

import cv2
import numpy as np

from stylecam.arrays import Image, resized, size_of, size_within
from stylecam.perception.tiles import Tile, tile_levels

_LEAST_FACE = 1 / 64  # of the frame's long side; in a photograph of a whole class, a face is about a 35th
_SWEEP = 60  # frames in which every tile is searched once, as the whole of a calm frame is
_HURRIED = 2  # tiles a frame beside those, where the picture has changed
_GLIMPSE_SIDE = 256  # pixels, at which the least face covers 16
_CHANGE, _LEAST_CHANGED = 16, 8  # levels, and pixels of a glimpse: above a camera's noise, and half of that face


class Sweep:
    """For one shot, from its first `image`, in which all the `tiles` are to be searched."""

    def __init__(self, image: Image) -> None:
        size = size_of(image)
        self.tiles = list(chain(*tile_levels(size, _LEAST_FACE * max(size))))
        self._size = size_within(size, _GLIMPSE_SIDE)
        zoom, glimpse = _GLIMPSE_SIDE / max(size), resized(image, self._size)
        self._parts = [tuple(np.s_[int(zoom * at.start) : int(zoom * at.stop)] for at in tile) for tile in self.tiles]
        self._searched = dict.fromkeys(range(len(self.tiles)), glimpse)  # as each last was, the longest ago first
        self._swept = self._hurried = 0.0  # tiles

    def due(self, image: Image, patience: int) -> list[Tile]:
        """Those to search in the next `image`."""
        glimpse, count = resized(image, self._size), len(self.tiles)
        swept, self._swept = self._swept, self._swept + count / (_SWEEP * patience)
        hurried, self._hurried = self._hurried, self._hurried + _HURRIED / patience
        calm = [each % count for each in range(int(swept), int(self._swept))]
        changed = (each for each in self._searched if each not in calm and self._has_changed(each, glimpse))
        numbers = [*calm, *islice(changed, int(self._hurried) - int(hurried))]
        for number in numbers:
            del self._searched[number]
            self._searched[number] = glimpse
        return [self.tiles[number] for number in numbers]

    def _has_changed(self, number: int, glimpse: Image) -> bool:
        part = self._parts[number]
        gap = cv2.absdiff(glimpse[part], self._searched[number][part]).max(axis=2)
        return bool(np.count_nonzero(gap > _CHANGE) >= _LEAST_CHANGED)
