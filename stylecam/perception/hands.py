"""Follows hands, which the face mesh does not notice: it goes on finding lips behind them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Array, Floats, Grey, Image, blurred, size_of
from stylecam.models.face import Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.flow import Motion

# The hand network costs half a frame's time, so it runs often only while a hand is at a face or may be coming.
_LOOK_EVERY, _LOOK_EVERY_ALERT = 61, 4  # out of step with the search for faces
_ALERT = 8  # frames after a disturbance: a hand on its way in is too blurred to be found
_DISTURBED = 0.04  # share of a face's surroundings in which the flow fails
_PALM = [0, 1, 2, 5, 9, 13, 17]
_FINGERS = [list(range(base, base + 4)) for base in range(1, 21, 4)]
_FORGETTING = 0.5  # what is left of a hand after a look that misses it


class HandTracker:
    def __init__(self) -> None:
        self._mask: Array | None = None
        self._waited = self._alert = 0

    def follow(self, small: Image, faces: Sequence[Face], motion: Motion, patience: int = 1) -> Grey | None:
        """A uint8 mask of the hands in a reduced frame, or None if there are none."""
        if motion.cut:
            self._mask, self._waited = None, patience * _LOOK_EVERY
        elif self._mask is not None:
            self._mask = motion.carry(self._mask)
        self._waited += 1
        self._alert = _ALERT if any(self._is_beset(face, motion) for face in faces) else max(0, self._alert - 1)
        interval = _LOOK_EVERY_ALERT if self._alert else _LOOK_EVERY
        if self._waited >= patience * interval and (faces or self._mask is not None):
            self._waited = 0
            seen = _drawn(NETWORKS.find_hands(small), small)
            if self._mask is not None:
                seen = cv2.max(seen, cv2.convertScaleAbs(self._mask, alpha=_FORGETTING))
            self._mask = seen if seen.max() > 40 else None
        return self._mask

    def _is_beset(self, face: Face, motion: Motion) -> bool:
        if self._mask is not None and _around(face, self._mask, motion).any():
            return True
        lost = _around(face, motion.lost, motion)
        return bool(np.count_nonzero(lost) > _DISTURBED * lost.size)


def _around(face: Face, picture: Array, motion: Motion) -> Array:
    corners = (face.centre + np.array([[-0.5, -0.4], [0.5, 0.7]]) * face.size) * size_of(picture) / motion.frame
    (left, top), (right, bottom) = np.maximum(corners, 0).astype(int)
    return picture[top:bottom, left:right]


def _drawn(hands: Sequence[Floats], small: Image) -> Grey:
    mask = np.zeros(small.shape[:2], np.uint8)
    for hand in hands:
        joints = np.rint(hand).astype(np.int32)
        width = max(2, round(max(0.4 * math.dist(hand[5], hand[17]), 0.28 * math.dist(hand[0], hand[9]))))
        cv2.fillPoly(mask, [joints[_PALM]], (255,))
        cv2.polylines(mask, [joints[line] for line in (*_FINGERS, [*_PALM, 0])], False, (255,), width)
    return blurred(mask, 1.5) if hands else mask
