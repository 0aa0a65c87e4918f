"""Paint from keyframes, shown over the engine's own layers wherever it still fits the frame.

A keyframe is laid on a canvas that hangs on the layers' drape, so by the time it arrives it has been carried to
the present. Only paint that no longer fits is replaced, and while it is out of sight, so the look never pulses.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Protocol

import cv2
import numpy as np

from stylecam.arrays import (
    NEUTRAL,
    TONE,
    Floats,
    Grey,
    Image,
    Ints,
    Pixels,
    Places,
    Plane,
    grown,
    pixel_grid,
    ramp,
    sampled,
    size_of,
)
from stylecam.engine.drape import Drape
from stylecam.engine.picture import GAPS, Shading
from stylecam.engine.summary import OPEN, STEP, agreement, summary_of, summary_size
from stylecam.kernels import NODE, render
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_BLEED = 4  # samples of the summary that are painted beyond what will be trusted, since trust has soft edges
_RISE, _FALL = 1 / 24, 1 / 6  # the most that trust changes in a frame
_DECISIVE = (0.2, 0.65)  # trust at which the paint begins to show, and wholly does: a mixture of two is dull
_WHOLE = 0.9  # trust below which paint is ordered afresh
_SEEN = 0.35  # trust above which paint is not replaced, as that would show
_RIM = 2  # samples around worn paint that are renewed with it
_WORN = 0.25  # the share of its parts without a keyframe that calls for another
_REST = 45  # frames between keyframes, at the least
_DUE = 30  # frames after which a keyframe is waited for, where every run must give the same pixels
_CALM = 0.03  # the share of the frame in which the flow may be lost when one is ordered; more if overdue
_UNTROUBLED, _CALM_REST = 0.01, 3  # with less of it lost than this, the fit is judged once in so many frames
_FOLLOWING, _DETAIL = 0.7, 0.4  # how much shows of the change since the keyframe, and of the frame's fine lines
_LEAST_WEIGHT = np.float32(0.05)  # of 255, so that a pixel of none of the parts has a tone too


class KeyframeWorker(Protocol):
    @property
    def punctual(self) -> bool:
        """Whether keyframes are taken up at fixed frames, even if that means waiting."""

    @property
    def parts(self) -> Sequence[Part]:
        """Those that its paint is used for."""

    @property
    def clearance(self) -> float:
        """The share of the usual margin that a figure's keyframe leaves around the eyes and mouth."""

    def can_paint(self, scene: Scene) -> bool: ...

    def order(self, scene: Scene, where: Grey, *, first: bool) -> Future[Image]:
        """The scene painted, at its working size, at least within the mask `where`. A `first` need match no other."""


@dataclass
class _Order:
    painted: Future[Image]
    tone: Grey  # what the shading made of that frame
    summary: Pixels
    origins: Places
    rolled: Ints  # x, y by which the canvas has been rolled since
    frame: int  # in which it was ordered


class Keyframes:
    def __init__(self, worker: KeyframeWorker, drape: Drape, parts: Sequence[Part]) -> None:
        self._worker, self.drape, self.parts = worker, drape, parts
        self._clearance = 1 if Part.BACKGROUND in parts else worker.clearance
        self._pictures = drape.device.pictures
        self.canvas = drape.device.full((*drape.canvas[::-1], 4), byte=NEUTRAL)
        self._record: Pixels = np.zeros((*summary_size(drape.canvas)[::-1], 4), np.uint8)  # a summary of the canvas
        self._trust: Plane = np.zeros(summary_size(drape.frame)[::-1], np.float32)
        self._fit = self._trust  # what trust is moving towards
        self._order: _Order | None = None
        self._rested, self._frames, self._judged = _REST, 0, 0
        self.shown: Grey | None = None  # how far their paint shows in the frame, reduced; None if nowhere

    def roll(self, x: int, y: int) -> None:
        self.canvas = self._pictures.rolled(self.canvas, y, x)
        self._record = np.roll(self._record, (y // STEP, x // STEP), (0, 1))
        if self._order:
            self._order.rolled += (x, y)

    def tend(self, scene: Scene, curves: Mapping[Part, Floats], *, at_once: bool) -> None:
        """Order a keyframe if one is needed, take up one that is ready, and judge where the paint still fits.

        `curves` are its parts' tone curves. With `at_once`, a keyframe is due now, and is shown whole.
        """
        self._rested, self._frames = self._rested + 1, self._frames + 1
        calm = scene.motion.lost_share < _UNTROUBLED and not at_once
        if calm and self._frames - self._judged < _CALM_REST * scene.patience:
            self._fit, trust = cv2.split(scene.motion.carry(cv2.merge([self._fit, self._trust])))
        else:
            self._judge(scene, curves, at_once=at_once)
            trust = self._fit if at_once else scene.motion.carry(self._trust)
        self._trust = np.minimum(np.maximum(self._fit, trust - _FALL), trust + _RISE)
        shown = cv2.convertScaleAbs(ramp(self._trust, *_DECISIVE), alpha=255)
        self.shown = shown if shown.any() else None

    def _judge(self, scene: Scene, curves: Mapping[Part, Floats], *, at_once: bool) -> None:
        summary = summary_of(scene, self.parts, self._clearance, self.drape.device)
        if self._order is None and self._needs_keyframe(scene, summary):
            self._order = self._ordered(scene, summary.copy(), curves)
        if order := self._order:
            due = at_once or self._frames - order.frame >= _DUE
            if due if self._worker.punctual else order.painted.done():
                self._take_up(order)
        self._fit, self._judged = self._fit_to(summary), self._frames

    def _needs_keyframe(self, scene: Scene, summary: Pixels) -> bool:
        if self._rested < _REST or not self._worker.can_paint(scene):
            return False
        worn = np.sum(summary[..., OPEN] * (1 - self._trust)) / (summary[..., OPEN].sum() + 1)
        return bool(worn > _WORN and scene.motion.lost_share < _CALM * self._rested / _REST)

    def _ordered(self, scene: Scene, summary: Pixels, curves: Mapping[Part, Floats]) -> _Order:
        summary[..., OPEN] *= grown((summary[..., OPEN] > 0) & (self._trust < _WHOLE), _RIM)
        wanted = grown(summary[..., OPEN] > 0, _BLEED)
        where = cv2.resize(wanted.view(np.uint8), scene.size, interpolation=cv2.INTER_NEAREST)
        painted = self._worker.order(scene, where, first=not self._record.any())
        return _Order(
            painted, _shaded(scene, curves), summary, self.drape.hanging.origins, np.zeros(2, int), self._frames
        )

    def _take_up(self, order: _Order) -> None:
        origins = np.roll(order.origins, tuple(order.rolled[::-1] // NODE), (0, 1))
        paint = cv2.merge([*cv2.split(cv2.cvtColor(order.painted.result(), cv2.COLOR_RGB2YCrCb)), order.tone])
        paint = sampled(paint, cv2.resize(origins, self.drape.canvas), cv2.INTER_CUBIC)
        beyond_frame = np.pad(order.summary, ((1, 1), (1, 1), (0, 0)))  # of which the keyframe knows nothing
        record = sampled(beyond_frame, self._record_places(origins) + np.float32(1))
        hidden = ramp(sampled(self._trust, self._record_places(self.drape.hanging.origins)), _SEEN, _DECISIVE[0])
        new = hidden * grown(record[..., OPEN] > 0, _BLEED - 2)
        self._record = cv2.blendLinear(record, self._record, new, 1 - new)
        self.canvas = self._pictures.blended(paint, self.canvas, new)
        self._order, self._rested = None, 0

    def _record_places(self, origins: Places) -> Places:
        """Where each sample of the record lies in a frame's summary."""
        return _in_samples(cv2.resize(origins, size_of(self._record)))

    def _fit_to(self, summary: Pixels) -> Plane:
        """0..1: how well the frame agrees with the one that the paint lying over it was made from."""
        on_canvas = self.drape.hanging.places_of(pixel_grid(size_of(summary)) * STEP + (STEP - 1) / 2)
        return agreement(summary, sampled(self._record, _in_samples(on_canvas)))


def _in_samples(places: Places) -> Places:
    """Places in a picture as places in its summary."""
    return ((places + 0.5) / STEP - 0.5).astype(np.float32, copy=False)


def following(shading: Shading) -> Shading:
    """A part's shading for keyframe paint, whose TONE is the one that was wanted when it was made."""
    tables = shading.tables.copy()
    tables[render.CORRECTION], tables[render.DETAIL] = _FOLLOWING * GAPS, _DETAIL * tables[render.DETAIL]
    return Shading(tables, shading.palette)


def _shaded(scene: Scene, curves: Mapping[Part, Floats]) -> Grey:
    tone = cv2.resize(cv2.extractChannel(scene.guide, TONE), scene.size)
    shaded, total = tone, np.zeros(tone.shape, np.float32)
    for part, curve in curves.items():
        weight = cv2.resize(cv2.extractChannel(scene.shares, part), scene.size) + _LEAST_WEIGHT
        shaded = cv2.blendLinear(cv2.LUT(tone, cv2.convertScaleAbs(curve)), shaded, weight, total)
        total += weight
    return shaded
