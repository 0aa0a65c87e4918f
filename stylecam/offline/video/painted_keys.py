"""Keyframes painted by one of the still methods, each begun from the last one's paint."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from stylecam.arrays import Array, Image, blurred, ramp, size_of
from stylecam.offline.video.joining import mixed, mottle
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.propagation import Carried
from stylecam.offline.video.steps import State, Step

ShotPainter = Callable[[Image], Array]  # a frame of the shot, to RGB at the working size
_LIFETIMES = (4, 9)  # keyframes for which moving paint lasts; they differ, so that it is never all renewed at once
_MISMATCH, _STRAIN = 9.0, 0.25  # levels, and the stretch, at which it is renewed sooner
_NEGLIGIBLE = 0.002  # of the frame: not worth painting a keyframe for


class PaintedKeys:
    """One at each end of every shot, and one every `interval` steps between."""

    def __init__(self, painter_for: Callable[[Image], ShotPainter], interval: int, seed: int) -> None:
        self._painter_for, self._interval, self._seed = painter_for, interval, seed
        self._since = 0

    def at(self, step: Step, carried: Carried | None) -> Keyframe | None:
        self._since += 1
        if carried is None:
            self._begin(step.image)
            return Keyframe(step.guide, self._fresh(step), np.zeros(step.view.shape, np.float32))
        if self._since < self._interval and not (step.ends_shot and 2 * self._since > self._interval):
            return None
        self._since = 0
        wear = carried.wear + _LIFETIMES[0] * carried.strain / _STRAIN * 0.5
        lifetime = _LIFETIMES[0] + (_LIFETIMES[1] - _LIFETIMES[0]) * mottle(size_of(wear), self._seed)
        due = np.maximum(wear / lifetime, np.maximum(carried.mismatch / _MISMATCH, carried.strain / _STRAIN))
        renewed = ramp(blurred(cv2.dilate(blurred(np.minimum(due, 2), 1.5), np.ones((5, 5), np.uint8)), 1.5), 0.9, 1.1)
        if renewed.mean() < _NEGLIGIBLE:
            return Keyframe(step.guide, carried.paint, wear)
        return Keyframe(step.guide, mixed(carried.paint, self._fresh(step), renewed), wear * (1 - renewed))

    def follow(self, step: Step) -> bool:
        return True

    def state(self) -> State:
        return {"opening": self._opening}

    def resume(self, state: State) -> None:
        self._begin(state["opening"])

    def _begin(self, opening: Image) -> None:
        self._opening, self._paint, self._since = opening, self._painter_for(opening), 0

    def _fresh(self, step: Step) -> Array:
        return cv2.cvtColor(self._paint(step.image), cv2.COLOR_RGB2RGBA)
