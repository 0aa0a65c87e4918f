"""The figure's matte in each frame of a shot, held steady along the motion."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Size
from stylecam.perception.matte import matte_of
from stylecam.perception.scene import Scene

_MEMORY = 0.6  # the weight of the last matte, where the flow explains the frame


class Outline:
    def __init__(self, size: Size) -> None:
        self._size, self._was_carried = size, False
        self.matte: Grey | None = None

    def follow(self, scene: Scene) -> Grey:
        """While the flow is sure, every other matte is only the last one carried along."""
        if self.matte is None or scene.presence < 1:
            self.matte, self._was_carried = matte_of(scene, self._size), True
            return self.matte
        self.matte = cv2.extractChannel(
            scene.motion.carry(cv2.cvtColor(self.matte, cv2.COLOR_GRAY2RGBA)), 0
        )  # quicker so
        self._was_carried = not (self._was_carried or scene.motion.is_eventful)
        if not self._was_carried:
            held = cv2.resize(np.float32(_MEMORY) * (1 - scene.motion.surprise), self._size)
            self.matte = cv2.blendLinear(self.matte, matte_of(scene, self._size), held, 1 - held)
            cv2.threshold(self.matte, 2, 0, cv2.THRESH_TOZERO, self.matte)  # rounding would leave a trace for ever
        return self.matte
