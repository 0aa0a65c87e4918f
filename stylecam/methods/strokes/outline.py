"""The figure's matte in each frame of a shot, held steady along the motion."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Size, between, blended, ramp
from stylecam.perception.matte import matte_of
from stylecam.perception.scene import Scene

_ROUNDING = 1.3  # pixels by which a cut edge is smoothed
_FIRM = (70, 200)  # the levels of opacity between which a cut edge lies
_MEMORY = 0.6  # the weight of the last matte, where the flow explains the frame


class Outline:
    """By its `firmness`, from 0 to 1, a soft edge is cut to a clean one that can take a line."""

    def __init__(self, size: Size, firmness: float) -> None:
        self._size, self._was_carried = size, False
        self._firmness = firmness
        self._firmed = np.rint(between(LEVELS, 255 * ramp(LEVELS, *_FIRM), firmness)).astype(np.uint8)
        self._soft: Grey | None = None

    def forget(self) -> None:
        self._soft = None

    def follow(self, scene: Scene) -> Grey:
        """While the flow is sure, every other matte is only the last one carried along."""
        if self._soft is None or scene.presence < 1:
            self._soft, self._was_carried = matte_of(scene, self._size), True
            return self._soft if scene.presence < 1 else self._cut(self._soft)
        self._soft = scene.motion.carry_grey(self._soft)
        self._was_carried = not (self._was_carried or scene.motion.is_eventful)
        if not self._was_carried:
            self._soft = blended(self._soft, matte_of(scene, self._size), _MEMORY * (1 - scene.motion.surprise))
            cv2.threshold(self._soft, 2, 0, cv2.THRESH_TOZERO, self._soft)  # rounding would leave a trace for ever
        return self._cut(self._soft)

    def _cut(self, soft: Grey) -> Grey:
        if not self._firmness:
            return soft
        return cv2.LUT(cv2.GaussianBlur(soft, (7, 7), _ROUNDING * self._firmness), self._firmed)
