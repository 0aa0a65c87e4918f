"""A portrait's skin, painted onto a live figure's canvas whenever a face has changed.

It is keyframes where they still fit, patches elsewhere, and the painter's own features in front; all shaded from the
frame. Until the next time, the drape carries it and pins hold its lips and lids.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, TONE, Floats, Grey, Ints, Packed, Pixels, packed, ramp, size_of
from stylecam.engine.compose import RAGGED
from stylecam.engine.drape import Drape, Hanging
from stylecam.engine.face_paint import FacePaint
from stylecam.engine.features import Bent
from stylecam.engine.keyframe import Keyframes, KeyframeWorker, following
from stylecam.engine.layer import Layer
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.picture import Shading
from stylecam.engine.window import Window
from stylecam.kernels import NODE, render
from stylecam.kernels.cpu import skin
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.methods.facestyle.assembly import skin_cover
from stylecam.methods.facestyle.brushes import PortraitBrushes
from stylecam.methods.strokes.key import Key
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_LINES = ramp(render.NO_GAP - LEVELS, 10, 30)  # by luma less tone: of the frame's detail, only dark lines are drawn
_OBEY = 256 * 0.6 * ramp(LEVELS, 0, 130)  # by focus: how closely the paint takes the tones of the eyes and mouth
_EASING = 0.15  # of the way to a new complexion, each frame
_REST, _CALM_REST = 4, 16  # frames between repairs of the patches
_CALM = 0.01  # share of the frame in which the flow may be lost
_LONGEST_FADE = 8  # frames


class Skin:
    # These are there once a face has been seen, and so there is a window.
    _layer: Layer
    _keyframes: Keyframes | None
    _paint: Packed
    _opacity: Grey

    def __init__(
        self,
        sources: LayerSources,
        drape: Drape,
        brushes: PortraitBrushes,
        worker: KeyframeWorker | None,
        seed: int,
        *,
        at_once: bool,
    ) -> None:
        """With `at_once`, a keyframe is due in the first frame."""
        self._sources, self._drape, self._brushes = sources, drape, brushes
        self._worker, self._seed, self._at_once = worker, seed, at_once
        self._faces = FacePaint(sources)
        self._window: Window | None = None
        self._covered: Grey | None = None  # the tiles of the canvas, if there are any
        self._changes: Floats | None = None
        self._rested = 0

    def renew(self, scene: Scene, hanging: Hanging, key: Key, roll: Ints, frames: int, changed: Grey) -> None:
        at_once, self._at_once = self._at_once and frames == 1, False
        if self._covered is not None:
            changed |= np.roll(self._covered, roll[::-1] // NODE, (0, 1)) if roll.any() else self._covered
            self._covered = None
        if not scene.faces:
            return
        window = self._window_on(scene, hanging, roll)
        view = window.on(scene, hanging)
        self._tend(view, frames, at_once=at_once)
        self._paint, self._opacity = self._painted(view, key, frames, window.halvings)
        self._covered, (left, top) = np.zeros_like(changed), window.corner // NODE
        tiles = cv2.dilate(self._opacity[NODE // 2 :: NODE, NODE // 2 :: NODE].clip(0, 1), np.ones((3, 3)))
        self._covered[top : top + tiles.shape[0], left : left + tiles.shape[1]] = tiles
        changed |= self._covered

    def lay_on(self, canvas: Pixels) -> None:
        if self._window and self._covered is not None:
            skin.mix(self._paint, self._opacity, *self._window.corner[::-1], packed(canvas))

    def _window_on(self, scene: Scene, hanging: Hanging, roll: Ints) -> Window:
        """Faces that outgrow one get another, and are painted afresh."""
        faces = [hanging.on_canvas(face) for face in scene.faces]
        if self._window and self._window.holds(faces):
            if any(moved := self._window.follow(faces, roll)):
                self._layer.canvas.roll(*moved)
                if self._keyframes:
                    self._keyframes.roll(*moved)
            return self._window
        self._window = Window(faces, self._drape.canvas, self._drape.stride)
        self._faces.fit(scene, None)
        flat = Drape(self._window.size, self._drape.stride, 0, strides=0)
        source = self._sources.source(Part.SKIN, self._faces.size).result()
        self._layer = Layer(self._sources.layer_settings[Part.SKIN], source, flat, self._seed + Part.SKIN)
        self._keyframes = Keyframes(self._worker, flat, [Part.SKIN]) if self._worker else None
        return self._window

    def _tend(self, view: Scene, frames: int, *, at_once: bool) -> None:
        layer, calm = self._layer, view.motion.lost_share < _CALM and not view.relit
        self._faces.fit(view, layer, frames)
        self._rested += frames
        if layer.canvas.is_blank or self._rested >= view.patience * (_CALM_REST if calm else _REST):
            share, self._rested = cv2.extractChannel(view.shares, Part.SKIN), 0
            layer.observe(view, view.guide, share, self._sources.tones, favouring_faces=True)
            layer.repair(view, view.guide, share, self._sources.face)
        for _ in range(min(frames, _LONGEST_FADE)):
            layer.canvas.fade()
        if self._keyframes:
            self._keyframes.tend(view, {Part.SKIN: layer.tint.curve}, at_once=at_once, frames=frames)

    def _painted(self, view: Scene, key: Key, frames: int, halvings: int) -> tuple[Packed, Grey]:
        """The window's paint, and its opacity."""
        paint, size = np.array(self._layer.canvas.shown), size_of(view.guide)
        cover = cv2.resize(skin_cover(view.shares, view, self._brushes.strokes_on_face(key)), size)
        keyed = np.zeros_like(cover)
        if self._keyframes and (shown := self._keyframes.shown) is not None:
            keyed = cv2.resize(shown, size)
            skin.mix(packed(np.asarray(self._keyframes.canvas)), cv2.resize(keyed, view.size), 0, 0, packed(paint))
        if features := self._faces.features:
            for bent in features.bent(view, frames):
                _lay_features(features.paint, bent, paint, halvings, cover, keyed)

        shading, changes = self._shading(key, frames), np.empty(cover.shape, np.uint64)
        tables = shading.tables, following(shading).tables, shading.palette
        skin.shade(paint, halvings, view.guide, view.focus, cover, keyed, *tables, changes)
        opacity = np.empty(paint.shape[:2], np.uint8)
        skin.finish(changes, halvings, RAGGED, packed(paint), opacity)
        return packed(paint), opacity

    def _shading(self, key: Key, frames: int) -> Shading:
        """The skin's, with the sitter's complexion and without the photograph's fine detail."""
        shading, changes = self._layer.tint.advance(frames), self._brushes.complexion(key).changes
        before = changes if self._changes is None else self._changes
        self._changes = changes + (1 - _EASING) ** frames * (before - changes)
        tables, palette = shading.tables.copy(), shading.palette.copy()
        tables[render.DETAIL] = tables[render.FOCUS_DETAIL] = _LINES * tables[render.DETAIL]
        tables[render.OBEY] = _OBEY
        palette[:, LUMA] = np.minimum(palette[:, LUMA], np.tile(np.maximum(LEVELS, self._brushes.gamut.darkest), 2))
        palette[render.GOALS :, :TONE] += np.rint(self._changes).astype(np.int16)
        return Shading(tables, palette)


def _lay_features(features: Pixels, bent: Bent, paint: Pixels, halvings: int, cover: Grey, keyed: Grey) -> None:
    """On `paint`. Where they show, the `cover` is raised and the paint is no longer `keyed`."""
    (left, top), (width, height), opacity = bent.corner, bent.size, cv2.resize(bent.cover, bent.size)
    borrowed = np.empty((height, width, 4), np.uint8)
    skin.warp(features, bent.places, bent.node_bits, opacity, CUBIC, borrowed)
    skin.mix(packed(borrowed), opacity, top, left, packed(paint))
    box = np.s_[top >> halvings : top + height >> halvings, left >> halvings : left + width >> halvings]
    rest = ~cv2.resize(bent.cover, size_of(cover[box]))
    cover[box], keyed[box] = (
        ~cv2.multiply(~cover[box], rest, scale=1 / 255),
        cv2.multiply(keyed[box], rest, scale=1 / 255),
    )
