"""Which way strokes run. A field holds the cosine and sine of twice the angle, so that opposite ways agree."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import Places, Plane, X, Y, blurred, size_of
from stylecam.models.face import OVAL, Face

Directions = NDArray[np.float32]  # such a field; the longer a vector, the surer its direction

# Lines on the face mesh along which a painter would model a head: each with its twin on the other side.
# fmt: off
_PLANES = (
    [168, 197, 5],  # the ridge of the nose
    [189, 114, 198, 49], [413, 343, 420, 279],  # its flanks
    [120, 101, 205, 207, 214], [349, 330, 425, 427, 434],  # down the cheeks from under the eyes
    [116, 147, 192], [345, 376, 416],  # under the cheekbones
    [104, 69, 108, 151, 337, 299, 333],  # across the forehead
    [105, 68, 21], [334, 298, 251],  # over the temples
    [211, 201, 200, 421, 431],  # the chin
    OVAL[6:31:2],  # the jaw
)
# fmt: on
_SEGMENTS = np.array([pair for line in _PLANES for pair in pairwise(line)])
_PLANES_WEIGHT = 0.9  # a clear edge in the picture weighs about 1.5
_REACH, _FACE_REACH = 0.08, 0.7  # in face sizes: of each line, and of them all from the middle
_FAR_WEIGHT = 1.2  # of distant edges, beside near ones
_WINDOW = 4  # pixels over which brushwork is measured


def field_of(tones: Plane, leading: Directions) -> Directions:
    """Along the edges in `tones`, and those further off where it has none. `leading`, at any size, is added."""
    near = _lines(tones, sigma=1.6, faint=0.9)
    half = cv2.pyrDown(near)
    far = _FAR_WEIGHT * blurred(half, 2.5) + cv2.resize(leading, size_of(half))
    return blurred(near, 1) + cv2.resize(far, size_of(near))


def stroke_directions(luma: Plane) -> tuple[Plane, Plane]:
    """The angle along which the brushwork runs at each pixel, and how clearly it does, from 0 to 1.

    They are the orientation and the coherence of the structure tensor, of a band as fine as bristles.
    """
    band = blurred(luma, 0.7) - blurred(luma, 2.5)
    x, y = (cv2.Scharr(band, cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0))
    cos, sin, energy = cv2.split(blurred(cv2.merge([y * y - x * x, -2 * x * y, x * x + y * y]), _WINDOW))
    return cv2.phase(cos, sin) / 2, cv2.magnitude(cos, sin) / (energy + 0.02)


def planes_of(faces: Sequence[Face], places: Places) -> Directions:
    """The field that the faces' own surfaces suggest, at `places` in the frame."""
    field = np.zeros(places.shape, np.float32)
    for face in faces:
        near = cv2.magnitude(*cv2.split(places - face.centre)) < _FACE_REACH * face.size
        if near.any():
            start, end = face.points[_SEGMENTS[:, 0]], face.points[_SEGMENTS[:, 1]]
            angles = 2 * np.arctan2(*(end - start).T[::-1])
            gaps = places[near][:, None] - (start + end) / 2
            weights = np.exp((gaps[..., X] ** 2 + gaps[..., Y] ** 2) * np.float32(-1 / (_REACH * face.size) ** 2))
            ways = weights @ np.stack([np.cos(angles), np.sin(angles)], axis=1)
            field[near] += _PLANES_WEIGHT * face.presence * ways / (weights.sum(axis=1, keepdims=True) + 0.3)
    return field


def _lines(luma: Plane, sigma: float, faint: float) -> Directions:
    """The structure tensor, turned to run along edges. Its length nears 1 for slopes well over `faint` a pixel."""
    x, y = (cv2.Scharr(luma, cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0))
    xx, yy = x * x, y * y
    size = 2 * round(2 * sigma) + 1
    cos, sin, energy = (cv2.GaussianBlur(each, (size, size), sigma) for each in (yy - xx, x * y, xx + yy))
    energy = energy + np.float32(faint**2)
    return cv2.merge([cv2.divide(cos, energy), cv2.divide(sin, energy, scale=-2)])
