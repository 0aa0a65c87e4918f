"""FaceStyle live: skin from keyframes, the painter's own features bent onto it, and the rest in strokes."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from stylecam.arrays import LEVELS, LUMA, TONE, Floats, Grey, Image, Size, Ycc, ramp
from stylecam.engine.compose import lay_part
from stylecam.engine.layer_settings import FACE, REBUILT_FACE
from stylecam.engine.layer_sources import LayerSources, SkinPaint
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.settings import Settings
from stylecam.engine.stack import Stack
from stylecam.kernels import Device, render
from stylecam.methods.facestyle.assembly import skin_cover
from stylecam.methods.facestyle.brushes import PortraitBrushes, portrait_brushes
from stylecam.methods.facestyle.method import keyframe
from stylecam.methods.facestyle.openings import Openings
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.renderer import Faces, FeatureStrokes, StrokeRenderer
from stylecam.methods.strokes.sheet import Mender
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.style.sitter import Sitter
from stylecam.system.priority import background_worker
from stylecam.system.stopwatch import Stopwatch

_USUAL_FACE = 0.45  # of a frame's long side
_LINES = ramp(render.NO_GAP - LEVELS, 10, 30)  # by luma less tone: of the frame's detail, only dark lines are drawn
_OBEY = 256 * 0.6 * ramp(LEVELS, 0, 130)  # by focus: how closely the paint takes the tones of the eyes and mouth
_EASING = 0.15  # of the way to a new complexion, each frame


class FaceStyleWorker:
    parts = (Part.SKIN,)
    clearance = 1.0

    def __init__(self, style: Style, settings: Settings, punctual: bool) -> None:
        self._style, self._settings, self.punctual = style, settings, punctual
        self._thread = background_worker("stylecam-keyframe")
        self._latest: Future[Image] = Future()

    def can_paint(self, scene: Scene) -> bool:
        return any(face.presence == 1 for face in scene.faces)

    def order(self, scene: Scene, where: Grey, *, first: bool) -> Future[Image]:
        self._latest.cancel()  # if it is still waiting, its shot is over
        self._latest = self._thread.submit(keyframe, _study_for(self._style, scene.size), scene, where, self._settings)
        return self._latest


class PortraitRenderer(StrokeRenderer):
    _needs_maps = True

    def __init__(self, style: Style, settings: Settings, *, punctual: bool) -> None:
        mender = Mender(ThreadPoolExecutor(1, "stylecam-strokes"), punctual)
        super().__init__(style, settings, mender, portrait_brushes(style))
        self._worker = FaceStyleWorker(style, settings, punctual)

    def _new_sources(self, size: Size) -> LayerSources:
        study = _study_for(self.style, size)
        sitter, is_bold = Sitter(study.portrait.faces[0], study.marks), portrait_brushes(self.style).boldness > 1 / 2
        features = [Part.EYES] if is_bold else [part for part in Part if part != Part.LIPS or not study.was_bearded]
        skin = SkinPaint(study.portrait.image, sitter, REBUILT_FACE if study.is_rebuilt else FACE, features)
        return LayerSources(self.style, size, self.settings.stroke_size, skin)

    def _new_faces(self, sources: LayerSources, scene: Scene, device: Device) -> Faces:
        brushes, stack = (
            portrait_brushes(self.style),
            Stack(sources, scene, self.settings.seed, self._worker, device, [Part.SKIN]),
        )
        openings = Openings(brushes, self.settings)
        return _Skin(stack, brushes, FeatureStrokes(openings), first=self._size is None)


class _Skin:
    def __init__(self, stack: Stack, brushes: PortraitBrushes, openings: FeatureStrokes, *, first: bool) -> None:
        self._stack, self._brushes, self._openings, self._first = stack, brushes, openings, first
        self._changes: Floats | None = None

    def tend(self, scene: Scene, watch: Stopwatch) -> None:
        at_once, self._first = self._first, False
        self._stack.tend(scene, watch, at_once=at_once)

    def lay(self, scene: Scene, ycc: Ycc, key: Key, picture: Picture) -> None:
        self._openings.lay(scene, ycc, key, picture)
        shading = self._shading(key)
        if self._stack.features:
            self._stack.features.lay(scene, picture, shading)
        cover = picture.maps.device.pictures.stretched(
            skin_cover(scene.shares, scene, self._brushes.strokes_on_face(key)), scene.size
        )
        lay_part(self._stack, picture, Part.SKIN, self._stack.parts[Part.SKIN], cover, shading)

    def _shading(self, key: Key) -> Shading:
        """The skin's, with the sitter's complexion and without the photograph's fine detail."""
        shading, changes = self._stack.parts[Part.SKIN].tint.advance(), self._brushes.complexion(key).changes
        self._changes = changes if self._changes is None else self._changes + _EASING * (changes - self._changes)
        tables, palette = shading.tables.copy(), shading.palette.copy()
        tables[render.DETAIL] = tables[render.FOCUS_DETAIL] = _LINES * tables[render.DETAIL]
        tables[render.OBEY], tables[render.WIPE] = _OBEY, 0
        palette[:, LUMA] = np.minimum(palette[:, LUMA], np.tile(np.maximum(LEVELS, self._brushes.gamut.darkest), 2))
        palette[render.GOALS :, :TONE] += np.rint(self._changes).astype(np.int16)
        return Shading(tables, palette)


def _study_for(style: Style, frame: Size) -> Study:
    return study_of(style, _USUAL_FACE * max(frame))
