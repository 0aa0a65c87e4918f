"""A face as the mesh network's 478 landmarks, and which of them outline what."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylecam.arrays import Floats, Ints, Places, X, Y

# Closed outlines, in drawing order. Of each pair, the first is on the picture's left.
# fmt: off
OVAL = [10, 338, 297, 332, 284, 251, 389, 356, 454, 323, 361, 288, 397, 365, 379, 378, 400, 377,
        152, 148, 176, 149, 150, 136, 172, 58, 132, 93, 234, 127, 162, 21, 54, 103, 67, 109]
EYES = ([33, 246, 161, 160, 159, 158, 157, 173, 133, 155, 154, 153, 145, 144, 163, 7],
        [263, 466, 388, 387, 386, 385, 384, 398, 362, 382, 381, 380, 374, 373, 390, 249])
BROWS = ([70, 63, 105, 66, 107, 55, 65, 52, 53, 46], [300, 293, 334, 296, 336, 285, 295, 282, 283, 276])
NOSE = [6, 351, 437, 429, 358, 327, 326, 2, 97, 98, 129, 209, 217, 122]
LIPS = [61, 185, 40, 39, 37, 0, 267, 269, 270, 409, 291, 375, 321, 405, 314, 17, 84, 181, 91, 146]
INNER_MOUTH = [78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308, 324, 318, 402, 317, 14, 87, 178, 88, 95]
# fmt: on
NOSTRILS = NOSE[4:11]
JAW = [OVAL[8], 425, *NOSE[6:9], 205, *OVAL[28:8:-1]]  # all that a beard may cover
FOREHEAD, CHIN, NOSE_TIP = 10, 152, 1
CHEEKS = [234, 454]
EYE_CORNERS = [33, 263]
QUARTER_TURN = math.pi / 2
_TILT = math.radians(55)  # a head may lean so far on a body that is upright
_LANDMARKS = 478
_LEAST_BOX = 8.0  # pixels
_REACH = 0.55  # face sizes from its middle within which a point is on a face
_ALONG_BODY = 0.4  # what a step along the body counts for, beside one across it
_BOX_MARGIN = 1.5  # the mesh network was trained on boxes this much larger than the face


def _mirrored() -> Ints:
    opposite = np.arange(_LANDMARKS)
    for left, right in (EYES, BROWS):
        opposite[left], opposite[right] = right, left
    for outline, middle in ((OVAL, 0), (NOSE, 0), (LIPS, 5), (INNER_MOUTH, 5)):
        opposite[outline] = np.take(outline, 2 * middle - np.arange(len(outline)), mode="wrap")
    return opposite


MIRRORED = _mirrored()  # for each landmark on an outline, the one on the other side


@dataclass(frozen=True)
class FaceBox:
    """A turned square in which to look for landmarks: its centre and side in pixels, its angle in radians."""

    x: float
    y: float
    side: float
    angle: float

    @classmethod
    def around(cls, low: Floats, high: Floats, across_eyes: Floats) -> FaceBox:
        x, y = (low + high) / 2
        angle = np.arctan2(across_eyes[Y], across_eyes[X])
        return cls(float(x), float(y), max(_LEAST_BOX, float((high - low).max()) * _BOX_MARGIN), float(angle))

    def scaled(self, factor: float) -> FaceBox:
        return FaceBox(self.x * factor, self.y * factor, self.side * factor, self.angle)


@dataclass(frozen=True, eq=False)
class Face:
    points: Places  # one for each landmark
    presence: float = 1.0  # rises from 0 as a face is found and falls as it is lost

    @cached_property
    def size(self) -> float:
        """Forehead to chin in pixels, which turning the head hardly changes."""
        return max(1.0, math.dist(self.points[CHIN], self.points[FOREHEAD]))

    @cached_property
    def centre(self) -> Floats:
        return self.points[OVAL].mean(axis=0)

    @property
    def roll(self) -> float:
        """Radians clockwise from upright, from -pi to pi."""
        down = self.points[CHIN] - self.points[FOREHEAD]
        return math.atan2(-down[X], down[Y])

    @property
    def turns(self) -> int:
        """The quarter turns clockwise, 0 to 3, at which its body is taken to lie. `np.rot90` undoes as many."""
        return 0 if abs(self.roll) < _TILT else round(self.roll / QUARTER_TURN) % 4

    @cached_property
    def eye_opening(self) -> float:
        """The eyes' height over their width: about 0.3 open, 0.1 shut."""
        return (self._opening(EYES[0]) + self._opening(EYES[1])) / 2

    @property
    def mouth_opening(self) -> float:
        return self._opening(INNER_MOUTH)

    def _opening(self, outline: list[int]) -> float:
        corner, top, other_corner, bottom = self.points[outline[:: len(outline) // 4]].tolist()
        return math.dist(top, bottom) / (math.dist(corner, other_corner) + 1e-3)

    @property
    def box(self) -> FaceBox:
        left, right = self.points[EYE_CORNERS]
        return FaceBox.around(self.points.min(axis=0), self.points.max(axis=0), right - left)

    def scaled(self, factor: float | Floats) -> Face:
        """The same face in a picture resized by `factor`, one number or one for each of x and y."""
        return Face(((self.points + 0.5) * factor - 0.5).astype(np.float32), self.presence)

    def moved(self, x: float, y: float) -> Face:
        return Face(self.points + np.array([x, y], np.float32), self.presence)

    def mirrored(self, width: int) -> Face:
        """The same face in its picture flipped left to right. Only landmarks on the outlines keep their meaning."""
        return Face((self.points[MIRRORED] * (-1, 1) + (width - 1, 0)).astype(np.float32), self.presence)

    def body_distance(self, places: Places) -> Floats:
        """How far `places` lie from it, in face sizes. A body lies below its face more than beside it."""
        weights = np.array((_ALONG_BODY, 1) if self.turns % 2 else (1, _ALONG_BODY), np.float32)
        return np.hypot(*np.moveaxis((places - self.centre) * weights, -1, 0)) / self.size

    def overlaps(self, x: float, y: float) -> bool:
        return float(np.hypot(*(self.centre - (x, y)))) < _REACH * self.size
