"""A network's pictures, steadied: each is mixed with the last, as far as the flow explains the frame."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    DeviceArray,
    Grey,
    Image,
    Size,
    ramp,
    reduced,
    resized,
    size_within,
)
from stylecam.engine.gliding import moved
from stylecam.engine.settings import Settings
from stylecam.methods.network.look import Look
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

_MOST_PIXELS = 1920 * 1200  # that a network is given, which bounds its memory
_KEPT = 0.7  # of the last picture, at most
_UNEXPLAINED = 2.5, 9  # levels by which the frame differs from the last, carried: noise, and a blink
_KEEPING = (_KEPT * ramp(LEVELS, _UNEXPLAINED[1], _UNEXPLAINED[0])).astype(np.float32)


class NetworkLayer:
    matte = None

    def __init__(self, look: Look, scene: Scene, settings: Settings) -> None:
        self._shot, self._size = look.shot(settings.seed), _size_for(look, scene.size, settings.stroke_size)
        self._last: tuple[Grey, Image] | None = None  # the frame's luma, and its painting

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        picture = reduced(scene.working, self._size)
        painted = self._shot(picture, scene)
        watch.lap("network")
        luma = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
        if self._last:
            painted = _steadied(luma, painted, *self._last, scene)
        self._last = luma, painted
        return scene.device.put(resized(painted, scene.size).copy())


def _steadied(luma: Grey, painted: Image, last_luma: Grey, last: Image, scene: Scene) -> Image:
    unexplained = cv2.blur(cv2.absdiff(luma, scene.motion.carry(last_luma)), (3, 3))
    kept = cv2.LUT(cv2.blur(cv2.dilate(unexplained, None), (5, 5)), _KEEPING)
    return cv2.blendLinear(moved(last, scene.motion), painted, kept, 1 - kept)


def _size_for(look: Look, frame: Size, stroke_size: float) -> Size:
    """A network's marks have one size in pixels, so for broader ones it is given a smaller picture."""
    zoom = min(1, look.largest_side / min(frame)) / stroke_size
    return size_within(frame, max(frame) * min(zoom, math.sqrt(_MOST_PIXELS / math.prod(frame))))
