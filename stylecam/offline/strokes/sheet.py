"""A canvas of strokes that hangs on a drape. It is carried whole, and mended on a worker while the loop goes on."""

from __future__ import annotations

from concurrent.futures import Executor, Future
from dataclasses import dataclass, field

import numpy as np

from stylecam.arrays import Array, Held
from stylecam.engine.perception import Scene
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.motion.drape import Drape
from stylecam.offline.strokes.brief import brief_for
from stylecam.offline.strokes.brushes import Brushes
from stylecam.offline.strokes.canvas import StrokeCanvas
from stylecam.offline.strokes.key import Key, key_for
from stylecam.offline.strokes.sizes import Sizes
from stylecam.offline.strokes.wall import Wall
from stylecam.offline.strokes.wanted import wanted_figure, wanted_scenery

_CALM = 0.01  # share of the frame in which the flow may be lost
_CALM_REST, _RESTLESS_REST = 9, 4  # frames from one mend to the next
_LONGEST_FADE = 6
_DUE = 3  # frames after which a mend is waited for, where every run must give the same pixels


@dataclass(frozen=True)
class Mender:
    """Where mends are made. With no `worker` they are made at once, and show from the frame that they are for."""

    worker: Executor | None = None
    punctual: bool = True  # whether a worker's are taken up at fixed frames, even if that means waiting


@dataclass
class _Order:
    mended: Future[tuple[Array, Key]]
    fade: int  # frames over which it is to come in
    age: int = 0
    rolled: Array = field(default_factory=lambda: np.zeros(2, int))  # x, y by which the drape has been rolled since


class Sheet:
    def __init__(self, drape: Drape, brushes: Brushes, sizes: Sizes, seed: int, mender: Mender) -> None:
        self.drape, self._brushes, self._sizes, self._mender = drape, brushes, sizes, mender
        self._canvas = StrokeCanvas(drape.canvas, sizes, brushes, seed)
        self._unrolled = np.zeros(2, int)  # x, y by which the strokes have yet to be rolled
        self._order: _Order | None = None
        self._rested = self._fading = 0
        self._coming: Held = None
        self.shown: Held = None
        self.key: Key | None = None

    def tend(self, scene: Scene, picture: Array, wall: Wall | None) -> None:
        """`picture` is the frame as YCrCb. With a `wall` behind it the sheet is a figure's, and otherwise all the frame's."""
        if self._order:
            self._order.age += 1
            if self._order.age >= _DUE if self._mender.punctual else self._order.mended.done():
                self._take_up(self._order)
        self._rested += 1
        calm = scene.motion.lost_share < _CALM and not scene.relit
        rest = (_CALM_REST if calm else _RESTLESS_REST) * scene.patience
        worker = None if self.shown is None else self._mender.worker
        if self.shown is None or (self._order is None and self._rested >= (rest if worker else rest // 2)):
            job = (scene, picture, wall.luma() if wall else None, self.drape.origins(), self._unrolled)
            self._unrolled, self._rested = np.zeros(2, int), 0
            if worker:
                self._order = _Order(worker.submit(on_this_thread()(self._mended), *job), rest)
            else:
                self._show(*self._mended(*job), rest // 2)
        if self._fading:
            self.shown = self.drape.device.pictures.mixed(self._coming, self.shown, 1 / self._fading)
            self._fading -= 1

    def roll(self, x: int, y: int) -> None:
        self._unrolled += (x, y)
        if self._order:
            self._order.rolled += (x, y)
        if self.shown is not None:
            rolled = self.drape.device.pictures.rolled
            self.shown, self._coming = rolled(self.shown, y, x), rolled(self._coming, y, x)

    def _mended(
        self, scene: Scene, picture: Array, ground: Array | None, origins: Array, roll: Array
    ) -> tuple[Array, Key]:
        """The only step that touches the strokes, and one runs at a time."""
        if roll.any():
            self._canvas.roll(*roll.tolist())
        key = key_for(picture, scene, self._brushes.palette, self.key, figure=ground is not None)
        if ground is None:
            brief = brief_for(wanted_scenery(picture, key), [], origins, self._sizes)
        else:
            brief = brief_for(wanted_figure(picture, key, scene, ground), scene.faces, origins, self._sizes)
        self._canvas.mend(brief, key)
        return self._canvas.paint.copy(), key

    def _take_up(self, order: _Order) -> None:
        self._order = None
        paint, key = order.mended.result()
        self._show(np.roll(paint, tuple(order.rolled[::-1]), (0, 1)) if order.rolled.any() else paint, key, order.fade)

    def _show(self, paint: Array, key: Key, fade: int) -> None:
        self._coming, self.key = self.drape.device.put(paint), key
        self.shown, self._fading = (self._coming, 0) if self.shown is None else (self.shown, min(fade, _LONGEST_FADE))
