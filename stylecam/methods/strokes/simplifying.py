"""A picture's tones without its pores, weave and stray hairs.

A picture's `coarseness` is the size of its pixels, over that of the painting's.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Plane, Size, size_of
from stylecam.kernels import NODE
from stylecam.kernels.cpu.strokes import smoothing

COARSE = 1.25  # pixels that are so much larger than usual need fewer passes
_FIRST, _FLATTENING = (1, 24), ((2, 30), (4, 20))  # each pass's reach in pixels, and the levels that make an edge in it
_MELTING = 3, 5  # the reaches, in the painting's pixels, by which wet paint is drawn out


class EdgeField:
    """The way that a picture's edges run: its structure tensor, which is found at half its size."""

    def __init__(self, tones: Plane) -> None:
        half = halved(tones)
        x, y = (cv2.Sobel(half, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
        cos, sin = (cv2.GaussianBlur(each, (5, 5), 1.2) for each in ((y - x) * (y + x), np.float32(-2) * x * y))
        total = 3 * (np.abs(cos) + np.abs(sin)) + np.float32(3)
        self._ways = cv2.resize(cos / total, size_of(tones)), cv2.resize(sin / total, size_of(tones))

    def along(self, plane: Plane, *reaches: int) -> Plane:
        """Smoothed along them, by a pass for each reach in pixels."""
        for reach in reaches:
            plane, source = np.empty(plane.shape, np.float32), np.ascontiguousarray(plane)
            smoothing.along(source, *self._ways, reach, plane, work=plane.size // 2)
        return plane

    def melted(self, plane: Plane, amount: float, coarseness: float) -> Plane:
        """Drawn out along them, as wet paint is by a long stroke."""
        drawn_out = self.along(plane, *(max(round(each / coarseness), 1) for each in _MELTING))
        return cv2.addWeighted(plane, 1 - amount, cv2.GaussianBlur(drawn_out, (5, 5), 0.8 / coarseness), amount, 0)


def finely_flattened(tones: Plane) -> Plane:
    return _flattened(tones, *_FIRST)


def broadly_flattened(fine: Plane, coarseness: float) -> Plane:
    for reach, edge in _FLATTENING[: 1 if coarseness > COARSE else None]:
        fine = _flattened(fine, reach, edge)
    return fine


def half_of(size: Size) -> Size:
    return max(size[0] // 2, NODE), max(size[1] // 2, NODE)


def halved(plane: Plane) -> Plane:
    return cv2.resize(plane, half_of(size_of(plane)))


def _flattened(plane: Plane, reach: int, edge: float) -> Plane:
    out = np.empty_like(plane)
    smoothing.flatten(plane, reach, edge, out, work=plane.size // 2)
    return out
