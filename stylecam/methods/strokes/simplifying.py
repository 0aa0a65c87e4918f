"""A picture's tones without its pores, weave and stray hairs, and the lines that a draughtsman would find in it.

Lines are a difference of Gaussians, smoothed along the edges (Kang, Lee and Chui 2007; Winnemöller et al. 2012), and
measured against their surroundings, so that a pale shirt on a pale wall is outlined as firmly as dark hair.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Plane, Size, size_of
from stylecam.kernels import NODE
from stylecam.kernels.cpu.strokes import smoothing

_FIRST, _FLATTENING = (1, 24), ((2, 30), (4, 20))  # each pass's reach in pixels, and the levels that make an edge in it
_COARSE = 1.25  # pixels that are so much larger than usual need fewer passes
_BUSY, _CLUTTER = 1.5, np.float32(0.8)  # levels of difference all around, past which foliage is only suggested
_GRAINY = np.float32(6)  # times the difference in the calmest places, which is a photograph's grain
_SPECK = np.float32(0.7)  # of a faint line: with less than this around it, a mark is a speck and is left out
_THINNEST = 0.7  # pixels: the least for the finer Gaussian
_FAINT, _FAINT_ON_FACE = 1.1, 2.2  # levels of a difference that are half a line; and more on bare skin


class Simplifier:
    """`coarseness` is the size of the pixels of `tones`, over that of the painting's."""

    def __init__(self, tones: Plane, coarseness: float) -> None:
        self._coarseness, self.half = coarseness, halved(tones)
        self._ways = _ways(self.half, size_of(tones))
        self.fine = self._along(_flattened(tones, *_FIRST), 1)

    def broad(self) -> Plane:
        is_coarse, broad = self._coarseness > _COARSE, self.fine
        for reach, edge in _FLATTENING[: 1 if is_coarse else None]:
            broad = _flattened(broad, reach, edge)
        return broad if is_coarse else self._along(broad, 2)

    def lines(self, shape: Plane, width: float, bare: Grey) -> Plane:
        """Over about 1/2 on the dark side of an edge of `shape`, and along a dark ridge. Fewer where `bare`."""
        sigma = max(width / self._coarseness, _THINNEST)
        narrow, wide = ((2 * round(1.9 * each * sigma) + 1,) * 2 for each in (1, 1.45))
        sharp = cv2.GaussianBlur(shape, narrow, sigma)
        depth = cv2.GaussianBlur(sharp, wide, 1.45 * sigma) - sharp
        for reach in (1, 2) if self._coarseness > _COARSE else (2, 3):
            depth = self._along(depth, reach)
        usual = cv2.GaussianBlur(np.abs(halved(depth)), (5, 5), 1.75)
        calm = np.sort(usual[::4, ::4], axis=None)
        faint = max(np.float32(_FAINT), min(_GRAINY * calm[len(calm) // 8], np.float32(2 * _FAINT)))
        alone = faint * np.maximum(_SPECK * faint / (usual + np.float32(0.05)), 1)
        usual += _CLUTTER * np.maximum(cv2.blur(usual, (15, 15)) - np.float32(_BUSY), 0)
        usual += cv2.resize(bare, size_of(usual)) * np.float32(_FAINT_ON_FACE / 255) + alone
        return cv2.divide(depth, cv2.resize(usual, size_of(depth)))

    def _along(self, plane: Plane, reach: int) -> Plane:
        out = np.empty_like(plane)
        smoothing.along(plane, *self._ways, reach, out, work=plane.size // 2)
        return out


def half_of(size: Size) -> Size:
    return max(size[0] // 2, NODE), max(size[1] // 2, NODE)


def halved(plane: Plane) -> Plane:
    return cv2.resize(plane, half_of(size_of(plane)))


def _ways(half: Plane, size: Size) -> tuple[Plane, Plane]:
    """The direction of the edges, as `along` takes it: the structure tensor of a picture at `half` its `size`."""
    x, y = (cv2.Sobel(half, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
    cos, sin = cv2.GaussianBlur((y - x) * (y + x), (5, 5), 1.2), cv2.GaussianBlur(x * y, (5, 5), 1.2) * np.float32(-2)
    total = 3 * (np.abs(cos) + np.abs(sin)) + np.float32(3)
    return cv2.resize(cos / total, size), cv2.resize(sin / total, size)


def _flattened(plane: Plane, reach: int, edge: float) -> Plane:
    out = np.empty_like(plane)
    smoothing.flatten(plane, reach, edge, out, work=plane.size // 2)
    return out
