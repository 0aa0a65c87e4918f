"""From a frame's paint to the finished frame."""

from __future__ import annotations

import cv2

from stylecam.arrays import ALPHA, Image, resized, size_of
from stylecam.engine.finish import finish
from stylecam.engine.settings import Settings
from stylecam.offline.video.painted import Painted
from stylecam.perception.stream import Perception


class Finisher:
    def __init__(self, look: Settings) -> None:
        self._look = look
        self._perception = Perception(as_shot=True) if look.keep_colors or look.region != "all" else None

    def __call__(self, painted: Painted) -> Image:
        frame = painted.step.image
        paint = resized(painted.paint, size_of(frame))
        picture, bare = cv2.cvtColor(paint, cv2.COLOR_RGBA2RGB), 255 - cv2.extractChannel(paint, ALPHA)
        if bare.any():
            picture = cv2.add(picture, cv2.multiply(frame, cv2.merge([bare] * 3), scale=1 / 255))
        if self._perception:
            return finish(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb), self._perception.see(frame), self._look)
        strength = self._look.strength
        return picture if strength == 1 else cv2.addWeighted(picture, strength, frame, 1 - strength, 0)
