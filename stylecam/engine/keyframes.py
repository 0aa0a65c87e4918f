"""A shot's keyframes: when one is ordered, and when it is taken up."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Bytes, Grey, Pixels
from stylecam.engine.carried import CarriedPaint
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.warp import shares_of_warps
from stylecam.kernels import Device
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_WORN = 0.25  # the share of a side without a keyframe that calls for another
_REST, _SLOW_REST = 45, 90  # frames between keyframes, at the least
_OPEN_EYES, _PATIENCE = 0.2, 1.5  # their height over their width, which is waited for until so many rests have passed
_DUE = 30  # frames after which a keyframe is waited for, where every run must give the same pixels
_CALM = 0.03  # the share of the frame in which the flow may be lost when one is ordered; more if overdue
_UNTROUBLED, _CALM_REST = 0.01, 3  # with less of it lost than this, the fit is judged once in so many frames


class LiveKeyframe(NamedTuple):
    paint: Pixels  # RGB and TONE, at the working size
    shifts: Sequence[Bytes] = ()  # for the layer beneath, as `ColourMatch` takes them


# From where paint is wanted, and whether it is a side's first, to the work of painting the frame. That may run later.
Brief = Callable[[Grey, bool], Callable[[], LiveKeyframe]]


class Keyframes:
    """Keeps paint on the `parts`. With `at_once`, the first keyframe is due in the first frame, and shows whole.

    One that `is_slow` must last, so it is ordered less often, and of a frame with open eyes.
    """

    def __init__(
        self, scheduler: Scheduler, device: Device, parts: Sequence[Part], *, at_once: bool, is_slow: bool = False
    ) -> None:
        self._scheduler, self._device, self._parts = scheduler, device, parts
        self._at_once, self._is_slow, self._rest = at_once, is_slow, _SLOW_REST if is_slow else _REST
        self._order: Future[LiveKeyframe] | None = None
        self._frames, self._judged, self._ordered, self._taken = 0, 0, 0, -self._rest  # the numbers of frames
        self.ground: CarriedPaint | None = None
        self.figure: CarriedPaint | None = None  # while somebody is in view

    @property
    def sides(self) -> list[CarriedPaint]:
        """From the back."""
        return [each for each in (self.ground, self.figure) if each]

    def tend(self, scene: Scene, brief: Brief | None) -> LiveKeyframe | None:
        """Go on to the next frame, which has no `brief` if it is unfit for a keyframe. Returns any taken up."""
        at_once, self._at_once, taken = self._at_once, False, None
        self._follow(scene)
        is_calm = scene.motion.lost_share < _UNTROUBLED and self._frames > 0
        if not is_calm or self._frames - self._judged >= _CALM_REST * scene.patience:
            taken, self._judged = self._judge(scene, brief, at_once=at_once), self._frames
        for side in self.sides:
            side.advance(at_once=at_once)
        self._frames += 1
        return taken

    def _follow(self, scene: Scene) -> None:
        for side, share in zip((self.figure, self.ground), shares_of_warps(scene), strict=True):
            if side:
                side.follow(scene.motion, share)
        if not self.ground and Part.BACKGROUND in self._parts:
            self.ground = CarriedPaint(scene.size, [Part.BACKGROUND], self._device)
        if not scene.presence:
            self.figure = None
        elif not self.figure:
            parts = [part for part in self._parts if part != Part.BACKGROUND]
            self.figure = CarriedPaint(scene.size, parts, self._device)

    def _judge(self, scene: Scene, brief: Brief | None, *, at_once: bool) -> LiveKeyframe | None:
        sides, taken = self.sides, None
        for side in sides:
            side.look_at(scene)
        if brief and not self._order and self._needs_keyframe(scene):
            wanted = reduce(np.logical_or, [side.order() for side in sides]).view(np.uint8)
            where = cv2.resize(wanted, scene.size, interpolation=cv2.INTER_NEAREST)
            first = any(side.is_blank for side in sides)
            self._order, self._ordered = self._scheduler.order(brief(where, first)), self._frames
        if self._order and self._scheduler.is_ready(self._order, due=at_once or self._frames - self._ordered >= _DUE):
            taken, self._order, self._taken = self._order.result(), None, self._frames
            for side in sides:
                side.take(taken.paint)
        for side in sides:
            side.judge(scene)
        return taken

    def _needs_keyframe(self, scene: Scene) -> bool:
        rests = (self._frames - self._taken) / self._rest
        if self._is_slow and rests < _PATIENCE and any(face.eye_opening < _OPEN_EYES for face in scene.faces):
            return False
        return rests >= 1 and scene.motion.lost_share < _CALM * rests and any(side.worn > _WORN for side in self.sides)
