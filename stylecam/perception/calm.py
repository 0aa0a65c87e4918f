"""Tells the frames that hold nothing new.

The last scene's luma is laid over the frame's, as it is or moved by the flow. They must agree at every pixel, so a lip,
a lid or a glance is enough to have the frame painted.
"""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Box, Grey, size_of
from stylecam.models.face import EYES, LIPS, Face
from stylecam.perception.flow import Motion
from stylecam.perception.outlines import box_around

# As the eye and the tone maps have it, a level counts for more in the darks. A unit is from 0.4 of one to 2.
_EVEN = np.rint(141 * np.log1p(LEVELS / 50)).astype(np.uint8)
# Units. A firm edge that is out by one pixel in 1280 makes about 12. Strokes are looser than that, but not features.
_MOVED, _FEATURES_MOVED, _STILL = 24, 13, 8
_FEATURES, _AROUND = [*EYES[0], *EYES[1], *LIPS], 0.06  # landmarks, and face sizes
_MOST_GLIDES = 2  # frames in a row: whatever fades or eases does so only in those that are painted
_SETTLED, _MOST_RESTS = 150, 29  # after so many still frames all that has ended, and so many may pass unpainted
_INNER = np.s_[4:-4, 4:-4]  # no flow tells what comes in at the sides
_STIFFNESS = 0.1  # as of the figure's canvas


class Calm:
    def __init__(self) -> None:
        self._key: Grey | None = None
        self._features: list[Box] = []
        self._passed = self._still = 0  # frames since the last scene, and since anything moved

    def begin(self, luma: Grey, faces: Sequence[Face], *, is_settled: bool, was_still: bool) -> None:
        """From a scene with that reduced `luma`, and those `faces` in it. Unless it is settled, none may pass."""
        self._key, self._passed = cv2.LUT(luma, _EVEN) if is_settled else None, 0
        self._features = [box for face in faces if (box := box_around(face, _FEATURES, _AROUND, size_of(luma)))]
        self._still *= was_still

    def is_still(self, luma: Grey) -> bool:
        """Ask once for each frame."""
        key = self._key
        still = key is not None and key.shape == luma.shape and _gaps(luma, key).max() < _STILL
        self._passed, self._still = self._passed + 1, (self._still + 1) * still
        return still

    @property
    def may_pass(self) -> bool:
        """Whether it is not yet time to paint one all the same."""
        return self._key is not None and self._passed <= (_MOST_RESTS if self._still > _SETTLED else _MOST_GLIDES)

    def explained(self, luma: Grey, motion: Motion) -> Motion | None:
        """The `motion` since the last scene, made as smooth as paint follows it, if that is all that has happened."""
        if self._key is None or motion.cut or motion.is_eventful:
            return None
        smooth = motion.of(np.ones_like(motion.texture), _STIFFNESS)
        gaps = _gaps(luma, smooth.carry_grey(self._key))
        fits = gaps[_INNER].max(initial=0) < _MOVED and all(gaps[box].max() < _FEATURES_MOVED for box in self._features)
        return smooth if fits else None


def _gaps(luma: Grey, key: Grey) -> Grey:
    """Over squares of four pixels, which evens out a sensor's noise."""
    return cv2.convertScaleAbs(cv2.blur(cv2.subtract(cv2.LUT(luma, _EVEN), key, dtype=cv2.CV_16S), (2, 2)))
