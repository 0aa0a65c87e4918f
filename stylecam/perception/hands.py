"""Follows hands, which the face mesh does not notice: it goes on finding lips behind them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Mask, blurred, size_of
from stylecam.models.face import Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.background_job import BackgroundJob
from stylecam.perception.flow import Motion
from stylecam.perception.outlines import corners_around

# The hand network costs half a frame's time, so it runs often only while a hand is at a face or may be coming.
_LOOK_EVERY, _LOOK_EVERY_ALERT = 61, 4  # out of step with the search for faces
_DELAY = 3  # frames, of a look that expects no hand
_UNEVENTFUL = 0.5  # what a frame counts for, while there is no hand and nothing happens
_ALERT = 8  # frames after a disturbance: a hand on its way in is too blurred to be found
_DISTURBED = 0.04  # share of a face's surroundings in which the flow fails
_SURROUNDINGS = np.array([[-0.5, -0.4], [0.5, 0.7]])  # their corners, in face sizes from its middle
_WRIST, _INDEX_KNUCKLE, _MIDDLE_KNUCKLE, _LITTLE_KNUCKLE = 0, 5, 9, 17
_PALM = [0, 1, 2, 5, 9, 13, 17]
_FINGERS = [list(range(base, base + 4)) for base in range(1, 21, 4)]
_FORGETTING = 0.5  # what is left of a hand after a look that misses it
_FORGOTTEN = 40  # of 255
_FINGER_BY_BREADTH, _FINGER_BY_LENGTH = 0.4, 0.28  # its width by the palm's, either of which may be foreshortened


class HandTracker:
    def __init__(self) -> None:
        self._mask: Grey | None = None
        self._waited, self._alert = 0.0, 0
        self._scouting: BackgroundJob[list[Floats]] = BackgroundJob("hands", _DELAY)

    def follow(self, small: Image, faces: Sequence[Face], motion: Motion, patience: int = 1) -> Grey | None:
        """A mask of the hands in a reduced frame, or None if there are none."""
        if motion.cut:
            self._mask, self._waited = None, patience * _LOOK_EVERY
            self._scouting.forget()
        elif self._mask is not None:
            self._mask = motion.carry(self._mask)
        self._waited += 1 if motion.is_eventful or self._alert or self._mask is not None else _UNEVENTFUL
        self._alert = _ALERT if any(self._is_beset(face, motion) for face in faces) else max(0, self._alert - 1)
        interval = _LOOK_EVERY_ALERT if self._alert else _LOOK_EVERY
        is_due = self._waited >= patience * interval and (faces or self._mask is not None)
        if self._scouting.answer(motion) or (is_due and (motion.cut or self._alert or self._mask is not None)):
            self._look(small)
        elif is_due:
            self._waited = 0
            self._scouting.send(partial(NETWORKS.find_hands, small))
        return self._mask

    def _look(self, small: Image) -> None:
        self._waited, seen = 0, _drawn(NETWORKS.find_hands(small), small)
        if self._mask is not None:
            seen = cv2.max(seen, cv2.convertScaleAbs(self._mask, alpha=_FORGETTING))
        self._mask = seen if seen.max() > _FORGOTTEN else None

    def _is_beset(self, face: Face, motion: Motion) -> bool:
        if self._mask is not None and _around(face, self._mask, motion).any():
            return True
        if not motion.lost_share:
            return False
        lost = _around(face, motion.lost, motion)
        return bool(np.count_nonzero(lost) > _DISTURBED * lost.size)


def _around(face: Face, picture: Grey | Mask, motion: Motion) -> Grey | Mask:
    corners = corners_around(face, _SURROUNDINGS) * size_of(picture) / motion.frame
    (left, top), (right, bottom) = np.maximum(corners, 0).astype(int)
    return picture[top:bottom, left:right]


def _drawn(hands: Sequence[Floats], small: Image) -> Grey:
    mask = np.zeros(small.shape[:2], np.uint8)
    for hand in hands:
        joints = np.rint(hand).astype(np.int32)
        breadth = math.dist(hand[_INDEX_KNUCKLE], hand[_LITTLE_KNUCKLE])
        length = math.dist(hand[_WRIST], hand[_MIDDLE_KNUCKLE])
        width = max(2, round(max(_FINGER_BY_BREADTH * breadth, _FINGER_BY_LENGTH * length)))
        cv2.fillPoly(mask, [joints[_PALM]], (255,))
        cv2.polylines(mask, [joints[line] for line in (*_FINGERS, [*_PALM, _WRIST])], False, (255,), width)
    return blurred(mask, 1.5) if hands else mask
