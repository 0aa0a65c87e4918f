"""A canvas of borrowed paint. It hangs on a warp, and is repainted on a worker where it no longer fits."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import Grey, Ints, Pixels, Plane, sampled, size_of
from stylecam.engine.fading import Fading
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.engine.warp import Warp
from stylecam.kernels import CPU, NODE
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.plate import Plate
from stylecam.methods.paint_over.repainting import Need, Repainted, Repainter
from stylecam.perception.flow import Motion

_STRIDE = 16  # times a small pixel's side
_STIFFNESS = 0.1
_DUE, _FADE = 3, 4  # frames


class Infill:
    """Unless the `scheduler` is live, a figure's is painted in finer detail."""

    def __init__(self, grid: Grid, plate: Plate, look: Settings, scheduler: Scheduler) -> None:
        self._grid, self._scheduler = grid, scheduler
        step = 1 << int(np.log2(max(1, grid.step.max())))
        self.warp = Warp(grid.frame, max(_STRIDE * step, 2 * NODE), _STIFFNESS)
        self._step = step if scheduler.is_live or plate.side.is_ground else max(1, step // 2)
        self._repainter = Repainter(plate, self.warp.canvas, self._step, look)
        self._fading = Fading(CPU)
        self._order: Future[Repainted | None] | None = None
        self._waited, self._left, self._unrolled = 0, 0, np.zeros(2, int)
        self._expected: Pixels
        self._coming: Pixels
        self._is_resting = False  # whether the last look found nothing to repaint
        self.changes = 0  # counts the frames in which the canvas has changed

    @property
    def hung(self) -> tuple[Pixels, Ints]:
        return CPU.get(self._fading.shown), self.warp.hanging.fixed_places()

    def follow(self, motion: Motion, share: Plane) -> None:
        if any(roll := self.warp.follow(motion, share)):
            self._fading.roll(*roll)
            self._expected, self._coming = (self._rolled(each, roll) for each in (self._expected, self._coming))
            self._unrolled += roll

    def tend(self, need: Need, patience: int) -> None:
        self._waited += 1
        if not self.changes:
            first = self._repainter.repainted(need, self.warp.hanging, self._unrolled) or self._repainter.blank()
            self._take(first)
            self._expected, self.changes = first.expected, 1
        self._take_any_ready()
        if (
            not self._order
            and self._waited >= _DUE * patience * (1 + self._is_resting)
            and cv2.countNonZero(need.lacking)
        ):
            brief, self._waited, self._unrolled = (need, self.warp.hanging, self._unrolled), 0, np.zeros(2, int)
            self._order = self._scheduler.order(partial(self._repainter.repainted, *brief))
            if not self._scheduler.is_live:
                self._take_any_ready()
        if self._left:
            self._fading.advance()
            self._expected = cv2.addWeighted(self._coming, 1 / self._left, self._expected, 1 - 1 / self._left, 0)
            self._left, self.changes = self._left - 1, self.changes + 1

    def expected(self) -> Pixels:
        """As a plate's, at the frame's small pixels."""
        grid, hanging = self._grid, self.warp.hanging
        shift = sampled(hanging.shift, grid.places / np.float32(hanging.spacing))
        to_canvas = np.column_stack([np.diag(grid.step), grid.step / 2 + hanging.margin]) / self._step - (0, 0, 0.5)
        return sampled(self._expected, cv2.transform(grid.small_places(shift), to_canvas))

    def _take_any_ready(self) -> None:
        if self._order and self._scheduler.is_ready(self._order, due=self._waited >= _DUE):
            repainted, self._order = self._order.result(), None
            self._take(repainted)

    def _take(self, repainted: Repainted | None) -> None:
        self._is_resting = repainted is None
        if repainted is None:
            return
        paint, changed, self._coming, roll = repainted.paint, repainted.changed, repainted.expected, self._unrolled
        if roll.any():
            paint, changed, self._coming = (self._rolled(each, roll) for each in (paint, changed, self._coming))
        self._fading.take(paint, changed * np.uint8(_FADE))
        self._left = _FADE

    def _rolled(self, picture: Pixels | Grey, roll: Ints | tuple[int, int]) -> Pixels:
        x, y = np.multiply(roll, size_of(picture)) // self.warp.canvas
        return np.roll(picture, (y, x), (0, 1))
