"""Strokes on video: the live painter, with each mend made in the frame that calls for it."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Image, resized
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.offline.still import Still
from stylecam.offline.strokes.easel import StrokeEasel
from stylecam.offline.video.steps import State, Step

_CHANGEOVER = 8  # frames over which the strokes of a resumed job take over from the last picture of the broken one


class MovingStrokes:
    def __init__(self, still: Still, scene: Scene, state: State | None) -> None:
        self._easel = StrokeEasel(still.styles[0], Settings(stroke_size=still.look.stroke_size, seed=still.look.seed))
        self._last = state["picture"] if state else None
        self._changing = _CHANGEOVER if state else 0

    def paint(self, step: Step, scene: Scene) -> Image:
        picture = resized(self._easel.paint(scene), scene.size)
        if self._changing and self._last is not None:
            held = cv2.resize(scene.motion.reliability * np.float32(1 - 1 / self._changing), scene.size)
            picture = cv2.blendLinear(scene.motion.carry(self._last), picture, held, 1 - held)
            self._changing -= 1
        self._last = picture
        return picture

    def state(self) -> State:
        assert self._last is not None
        return {"picture": self._last}
