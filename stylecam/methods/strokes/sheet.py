"""A canvas of strokes that hangs on a drape. It is carried whole, and mended on a worker while the loop goes on."""

from __future__ import annotations

import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Ints, Pixels, reduced
from stylecam.engine.drape import Drape, Hanging
from stylecam.engine.fading import Fading
from stylecam.engine.last_pass import Hung
from stylecam.engine.settings import Settings
from stylecam.kernels import NODE
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.canvas import StrokeCanvas
from stylecam.methods.strokes.heads import Heads, Overpaint
from stylecam.methods.strokes.key import Key, key_for
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.target import StrokeTarget, target_for
from stylecam.methods.strokes.upkeep import MOST_FADED_WEAR, SOME_WEAR, Mend, Upkeep
from stylecam.methods.strokes.wall import Wall
from stylecam.methods.strokes.wanted import wanted_figure, wanted_scenery
from stylecam.methods.strokes.wear import Glance, Wear
from stylecam.perception.maps import People
from stylecam.perception.scene import Scene

_LATE_FADE = 3  # a mend that took several frames fades in over as many, up to this


@dataclass(frozen=True)
class Mender:
    """Where mends are made. With no `worker` they are made at once, and show from the frame that they are for."""

    worker: Executor | None = None
    punctual: bool = True  # whether a worker's are taken up at fixed frames, even if that means waiting
    planned_pixels: float = 2.1e6  # the most on which strokes are planned. They are drawn at the frame's own size.


def live_mender(*, punctual: bool) -> Mender:
    return Mender(ThreadPoolExecutor(1, "stylecam-strokes"), punctual, planned_pixels=0.53e6)


class _Brief(NamedTuple):
    """All that one mend is given."""

    scene: Scene
    hanging: Hanging
    roll: Ints  # x, y by which the drape has been rolled since the last
    strokes: Mend | None
    worn: Grey | None  # the tiles whose strokes are looked at, unless all are
    ground: Grey | None  # the wall's luma
    heads: Mend | None
    frames: int  # since the heads were last overpainted

    @property
    def due(self) -> int:
        return min(each.pace.due for each in (self.strokes, self.heads) if each)


class _Mended(NamedTuple):
    paint: Pixels
    fades: Grey  # for each tile, the frames over which it comes in; 0 if it is as it was
    key: Key


class Sheet:
    def __init__(
        self,
        drape: Drape,
        brushes: Brushes,
        look: Settings,
        mender: Mender,
        overpaint: Overpaint | None,
        *,
        scenery: bool,
    ) -> None:
        self.drape, self._brushes, self._mender, self._overpaint = drape, brushes, mender, overpaint
        self._scale = _planning_scale(drape, mender.planned_pixels)
        planned = round(drape.frame[0] * self._scale), round(drape.frame[1] * self._scale)
        self._sizes = Sizes(planned, look.stroke_size, scenery)
        self._canvas = StrokeCanvas(drape.canvas, self._scale, self._sizes, brushes, look.seed)
        self._fading, self._wear, self._upkeep = Fading(drape.device), Wear(drape.canvas), Upkeep()
        self._heads = Heads(drape) if overpaint else None
        self._unrolled = np.zeros(2, int)  # x, y by which the drape has been rolled since the last mend began
        self._order: tuple[_Brief, Future[_Mended]] | None = None
        self._waited = 0  # frames since then
        self._faces = 0  # that the strokes were last laid for
        self._target: StrokeTarget | None = None
        self.key: Key | None = None

    @property
    def hung(self) -> Hung:
        return Hung(self._fading.shown, self.drape, self._heads.pins if self._heads else None)

    def tend(self, scene: Scene, wall: Wall | None) -> None:
        """With a `wall` behind it the sheet is a figure's, and otherwise scenery."""
        self._waited += 1
        self._upkeep.wait()
        if self._heads:
            self._heads.upkeep.wait()
            self._heads.keep_sharp(scene)
        if self._order:
            ordered, mended = self._order
            if self._waited >= ordered.due if self._mender.punctual else mended.done():
                self._order = None
                self._take_up(ordered, mended.result())
        if self._order is None and (brief := self._brief(scene, wall)):
            self._unrolled, self._waited = np.zeros(2, int), 0
            if self.key and self._mender.worker and (brief.due or not self._mender.punctual):
                self._order = brief, self._mender.worker.submit(on_this_thread()(partial(self._mended, brief)))
            else:
                self._take_up(brief, self._mended(brief))
        self._fading.advance()
        if self._heads:
            self._heads.pins.follow(scene)

    def roll(self, x: int, y: int) -> None:
        self._unrolled += (x, y)
        for each in (self._wear, self._fading, self._heads):
            if each:
                each.roll(x, y)

    def _brief(self, scene: Scene, wall: Wall | None) -> _Brief | None:
        """For whatever is due."""
        heads = self._heads if self._heads and self._heads.matter(scene) else None
        upkeeps = [self._upkeep, heads.upkeep] if heads else [self._upkeep]
        if self.key and not any(each.may_be_due(scene.patience) for each in upkeeps):
            return None
        hanging, frames = self.drape.hanging, upkeeps[-1].rested
        glance = Glance(scene, hanging, self.key.curve if self.key else None)
        strokes = self._strokes_due(scene, glance, figure=wall is not None)
        renewal = heads.due(scene, glance, must=bool(strokes and self._unrolled.any())) if heads else None
        if not strokes:
            return _Brief(scene, hanging, self._unrolled, None, None, None, renewal, frames) if renewal else None
        worn = self._wear.clear(glance, hanging.origins, everywhere=strokes.everywhere)
        return _Brief(scene, hanging, self._unrolled, strokes, worn, wall.luma() if wall else None, renewal, frames)

    def _strokes_due(self, scene: Scene, glance: Glance, *, figure: bool) -> Mend | None:
        if self.key is None:
            wear = 1.0
        else:
            shows_faces = self._brushes.strokes_on_face(self.key) > 0
            wear = self._wear.measure(glance, glance.figure(faces=shows_faces) if figure else glance.everything())
            if not scene.motion.lost_share:  # it is the masks that have changed, so there is no hurry
                wear = min(wear, MOST_FADED_WEAR)
        before, self._faces = self._faces, sum(face.presence == 1 for face in scene.faces) * figure
        if before != self._faces or self.key is None:  # the canvas takes over their eyes, or gives them up
            return self._upkeep.due(max(wear, SOME_WEAR), scene.patience, everywhere=True)
        return self._upkeep.due(wear, scene.patience)

    def _mended(self, brief: _Brief) -> _Mended:
        """The only step that touches the strokes and the overpaint, and one runs at a time."""
        key, fades = self.key, np.zeros(np.floor_divide(self.drape.canvas[::-1], NODE), np.uint8)
        if brief.roll.any():
            self._canvas.roll(*brief.roll.tolist())
        if brief.strokes:
            tiles, key = self._mend_strokes(brief)
            fades = tiles * np.uint8(brief.strokes.pace.fade)
        assert key
        paint = self._canvas.paint.copy()
        if self._overpaint:
            if brief.heads:
                tiles = np.zeros_like(fades)
                self._overpaint.renew(brief.scene, brief.hanging, key, brief.roll, brief.frames, tiles)
                fades[(tiles > 0) & ((fades == 0) | (fades > brief.heads.pace.fade))] = brief.heads.pace.fade
            self._overpaint.lay_on(paint)
        return _Mended(paint, fades, key)

    def _mend_strokes(self, brief: _Brief) -> tuple[Grey, Key]:
        scene, origins, worn, ground = brief.scene, brief.hanging.origins, brief.worn, brief.ground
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
        last = None if brief.roll.any() else self._target
        self._target = target_for(wanted, faces, scene.shares, origins, worn, self._sizes, last)
        return self._canvas.mend(self._target, key), key

    def _take_up(self, brief: _Brief, mended: _Mended) -> None:
        (paint, fades, self.key), (x, y), least = mended, self._unrolled.tolist(), min(self._waited, _LATE_FADE)
        if x or y:
            paint, fades = np.roll(paint, (y, x), (0, 1)), np.roll(fades, (y // NODE, x // NODE), (0, 1))
        self._fading.take(paint, np.maximum(fades, least) * (fades > 0))
        if self._heads and brief.heads:
            faces = [brief.hanging.on_canvas(face).moved(x, y) for face in brief.scene.faces]
            self._heads.pins.take(faces, max(brief.heads.pace.fade, least))


def _planning_scale(drape: Drape, most_pixels: float) -> float:
    """The largest at which a stride of the canvas is still whole tiles."""
    tiles = drape.stride // NODE
    return min(1, max(1, math.floor(tiles * math.sqrt(most_pixels / math.prod(drape.frame)))) / tiles)
