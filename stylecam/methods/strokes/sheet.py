"""A canvas of strokes that hangs on a drape. It is carried whole, and mended on a worker while the loop goes on."""

from __future__ import annotations

import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Held, Ints, Pixels, Places, reduced
from stylecam.engine.drape import Drape
from stylecam.engine.last_pass import Hung
from stylecam.engine.settings import Settings
from stylecam.kernels import NODE
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.canvas import StrokeCanvas
from stylecam.methods.strokes.key import Key, key_for
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.target import target_for
from stylecam.methods.strokes.wall import Wall
from stylecam.methods.strokes.wanted import wanted_figure, wanted_scenery
from stylecam.methods.strokes.wear import Wear
from stylecam.perception.maps import People
from stylecam.perception.scene import Scene


class _Pace(NamedTuple):
    """All but the wear are in frames."""

    wear: float  # from which it applies
    rest: int  # from one mend to the next
    due: int  # after which a mend is waited for, where every run must give the same pixels
    fade: int  # over which it comes in


# Paint that is plainly wrong is replaced before it is noticed, and the rest too slowly to be noticed.
_PACES = (
    _Pace(wear=0.3, rest=1, due=0, fade=1),
    _Pace(wear=0.15, rest=2, due=1, fade=3),
    _Pace(wear=0.07, rest=3, due=1, fade=4),
    _Pace(wear=0.025, rest=5, due=2, fade=5),
)
_LATE_FADE = 3  # a mend that took several frames fades in over as many, up to this
_UPKEEP = _Pace(wear=0, rest=16, due=4, fade=8)  # of the whole canvas; the others mend only what is worn


@dataclass(frozen=True)
class Mender:
    """Where mends are made. With no `worker` they are made at once, and show from the frame that they are for."""

    worker: Executor | None = None
    punctual: bool = True  # whether a worker's are taken up at fixed frames, even if that means waiting
    planned_pixels: float = 2.1e6  # the most on which strokes are planned. They are drawn at the frame's own size.


def live_mender(*, punctual: bool) -> Mender:
    return Mender(ThreadPoolExecutor(1, "stylecam-strokes"), punctual, planned_pixels=0.53e6)


class _Order(NamedTuple):
    mended: Future[tuple[Pixels, Key]]
    pace: _Pace


class Sheet:
    # These two are there once it has been tended, and so has a key.
    shown: Held
    _coming: Held  # the last mend's paint, which `shown` fades to

    def __init__(self, drape: Drape, brushes: Brushes, look: Settings, mender: Mender, *, scenery: bool) -> None:
        self.drape, self._brushes, self._mender = drape, brushes, mender
        self._scale = _planning_scale(drape, mender.planned_pixels)
        planned = round(drape.frame[0] * self._scale), round(drape.frame[1] * self._scale)
        self._sizes = Sizes(planned, look.stroke_size, scenery)
        self._canvas = StrokeCanvas(drape.canvas, self._scale, self._sizes, brushes, look.seed)
        self._wear = Wear(drape)
        self._unrolled = np.zeros(2, int)  # x, y by which the drape has been rolled since the last mend began
        self._order: _Order | None = None
        self._rested = self._unkept = 0  # frames since the last mend, and since the last whole one
        self._fading = self._faces = 0
        self._was_unworn = False  # if so, it is measured in every other frame
        self.key: Key | None = None

    @property
    def hung(self) -> Hung:
        return Hung(self.shown, self.drape)

    def tend(self, scene: Scene, wall: Wall | None) -> None:
        """With a `wall` behind it the sheet is a figure's, and otherwise scenery."""
        self._rested, self._unkept = self._rested + 1, self._unkept + 1
        if order := self._order:
            is_due = self._rested >= order.pace.due
            if is_due if self._mender.punctual else order.mended.done():
                self._take_up(order)
        if self.key is None or (self._order is None and self._rested >= scene.patience):
            self._mend_if_due(scene, wall)
        if self._fading:
            mixed = self.drape.device.pictures.mixed
            self.shown = mixed(self._coming, self.shown, 1 / self._fading) if self._fading > 1 else self._coming
            self._fading -= 1

    def roll(self, x: int, y: int) -> None:
        self._unrolled += (x, y)
        self._wear.roll(x, y)
        if self.key:
            rolled = self.drape.device.pictures.rolled
            self.shown, self._coming = rolled(self.shown, y, x), rolled(self._coming, y, x)

    def _mend_if_due(self, scene: Scene, wall: Wall | None) -> None:
        if self._was_unworn and self._rested % 2 and self._unkept < _UPKEEP.rest * scene.patience:
            return
        shows_faces = self.key is None or self._brushes.strokes_on_face(self.key) > 0
        wear = self._wear.measure(
            scene, self.key.curve if self.key else None, figure=wall is not None, faces=shows_faces
        )
        pace = next((each for each in _PACES if wear >= each.wear), _UPKEEP)
        self._was_unworn = wear < _PACES[-1].wear / 2
        everywhere = self.key is None or self._unkept >= _UPKEEP.rest * scene.patience
        if (faces := sum(face.presence == 1 for face in scene.faces)) != self._faces and wall:
            self._faces = faces  # the canvas takes over their eyes, or gives them up
            pace, everywhere = max(pace, _PACES[-1]), True
        if not everywhere and self._rested < pace.rest * scene.patience:
            return
        origins = self.drape.origins()
        worn = self._wear.clear(origins, everywhere=everywhere)
        mend = partial(self._mended, scene, wall.luma() if wall else None, origins, worn, self._unrolled)
        self._unrolled, self._rested, self._unkept = np.zeros(2, int), 0, 0 if everywhere else self._unkept
        if self.key and self._mender.worker and (pace.due or not self._mender.punctual):
            self._order = _Order(self._mender.worker.submit(on_this_thread()(mend)), pace)
        else:
            self._show(*mend(), pace.fade if self.key else 1)

    def _mended(
        self, scene: Scene, ground: Grey | None, origins: Places, worn: Grey | None, roll: Ints
    ) -> tuple[Pixels, Key]:
        """The only step that touches the strokes, and one runs at a time."""
        if roll.any():
            self._canvas.roll(*roll.tolist())
        key, size = self.key, self._sizes.frame
        picture = cv2.cvtColor(reduced(scene.working, size), cv2.COLOR_RGB2YCrCb)
        faces = [] if ground is None else [face.scaled(np.divide(size, scene.size)) for face in scene.faces]
        if key is None or worn is None:  # a new key is for all the strokes at once
            key = key_for(picture, scene, self._brushes.gamut, key, figure=ground is not None)
        people = People(faces, scene.hands, scene.shares, scene.presence)
        wanted = wanted_scenery(picture, key) if ground is None else wanted_figure(picture, key, people, ground)
        if self._scale < 1:
            tiles = round(origins.shape[1] * self._scale), round(origins.shape[0] * self._scale)
            origins = (cv2.resize(origins, tiles) + np.float32(0.5)) * np.float32(self._scale) - np.float32(0.5)
            worn = None if worn is None else cv2.resize(worn, tiles)
        self._canvas.mend(target_for(wanted, faces, scene.shares, origins, worn, self._sizes), key)
        return self._canvas.paint.copy(), key

    def _take_up(self, order: _Order) -> None:
        self._order = None
        paint, key = order.mended.result()
        paint = np.roll(paint, tuple(self._unrolled[::-1]), (0, 1)) if self._unrolled.any() else paint
        self._show(paint, key, max(order.pace.fade, min(self._rested, _LATE_FADE)))

    def _show(self, paint: Pixels, key: Key, fade: int) -> None:
        self._coming, self.key, self._fading = self.drape.device.put(paint), key, fade


def _planning_scale(drape: Drape, most_pixels: float) -> float:
    """The largest at which a stride of the canvas is still whole tiles."""
    tiles = drape.stride // NODE
    return min(1, max(1, math.floor(tiles * math.sqrt(most_pixels / math.prod(drape.frame)))) / tiles)
