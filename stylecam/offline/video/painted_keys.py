"""Keyframes painted by one of the still methods, each begun from the last one's paint."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Image, Mask, Pixels, Plane, Size, blurred, grown, ramp, resized, size_of
from stylecam.offline.video.joining import mixed, mottle
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.propagation import Propagated
from stylecam.offline.video.shots import KeyframePainter
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.perception.stream import Perception

_SHORTEST, _LONGEST = 4, 9  # keyframes for which moving paint lasts: it is never all renewed at once
_MISMATCH, _STRAIN = 9.0, 0.25  # levels, and the stretch, at which it is renewed sooner
_AGEING = 0.5  # of the shortest life, that paint loses in one interval at that stretch
_DUE, _OVERDUE = (0.9, 1.1), 2  # of its life: where renewal begins and is full, and the most that counts
_SURELY, _POSSIBLY = 0.5, 0.1  # shares of figure
_NEGLIGIBLE = 0.002  # of the frame: not worth painting a keyframe for
_MASK_SLACK = 4  # pixels of the flow by which two masks of one figure may differ


class PaintedKeys:
    """One at each end of every shot, and one every `interval` steps between."""

    def __init__(self, painter: KeyframePainter, interval: int, seed: int) -> None:
        self._painter, self._interval, self._seed = painter, interval, seed
        self._since = 0
        self._figure: Plane | None = None  # 0..1, at the flow's size: where the paint was made for a person

    def at(self, step: Step, carried: Propagated | None) -> Keyframe | None:
        self._since += 1
        if self._figure is not None and step.link:
            self._figure = step.link.trace().carry(self._figure)
        if not self._is_due(step, has_paint=carried is not None):
            return None
        self._since, scene = 0, Perception().see(step.image)
        figure = _figure_in(scene, size_of(step.view))
        if carried is None or step.changeover > 0:
            self._painter.begin({"opening": step.image})
            self._figure = figure
            return Keyframe(step.guide, _opaque(self._painter.paint(scene)), np.zeros(step.view.shape, np.float32))
        before = figure if self._figure is None else self._figure
        wear = carried.wear() + _SHORTEST * carried.tracked.strain / _STRAIN * _AGEING
        renewed = self._worn(carried, wear, stray=(before > _SURELY) & ~grown(figure > _POSSIBLY, _MASK_SLACK))
        if renewed.mean() < _NEGLIGIBLE:
            return Keyframe(step.guide, carried.paint, wear)
        self._figure = before + renewed * (figure - before)
        fresh = self._painter.repaint(scene, cv2.cvtColor(carried.paint, cv2.COLOR_RGBA2RGB), 1 - renewed)
        return Keyframe(step.guide, mixed(carried.paint, _opaque(fresh), renewed), wear * (1 - renewed))

    def follow(self, step: Step) -> bool:
        return True

    def state(self) -> State:
        return self._painter.state() | ({} if self._figure is None else {"figure": self._figure})

    def resume(self, state: State) -> None:
        self._painter.begin(state)
        self._figure, self._since = state.get("figure"), 0

    def _is_due(self, step: Step, *, has_paint: bool) -> bool:
        if step.is_passing:  # the backward pass from the next keyframe will paint it
            return step.ends_shot and not has_paint
        is_late = self._since >= self._interval or (step.ends_shot and 2 * self._since > self._interval)
        return is_late or step.changeover > 0 or not has_paint

    def _worn(self, carried: Propagated, wear: Plane, stray: Mask) -> Plane:
        """0..1: where paint is renewed. `stray` is a person's paint on what has turned out to be background."""
        lifetime = _SHORTEST + (_LONGEST - _SHORTEST) * mottle(size_of(wear), self._seed)
        misfit = np.maximum(carried.tracked.mismatch / _MISMATCH, carried.tracked.strain / _STRAIN)
        due = np.maximum(wear / lifetime, misfit)
        due[grown(stray, _MASK_SLACK)] = _OVERDUE
        without_specks = blurred(np.minimum(due, _OVERDUE), 1.5)
        widened = cv2.dilate(without_specks, np.ones((5, 5), np.uint8))
        return ramp(blurred(widened, 1.5), *_DUE)


def _opaque(picture: Image) -> Pixels:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA)


def _figure_in(scene: Scene, size: Size) -> Plane:
    return (255 - resized(cv2.extractChannel(scene.shares, Part.BACKGROUND), size)) * np.float32(scene.presence / 255)
