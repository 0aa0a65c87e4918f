"""FaceStyle live: skin from keyframes, the painter's own features bent onto it, and the rest in strokes."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from stylecam.arrays import LEVELS, LUMA, TONE, Floats, Grey, Image, Size, ramp
from stylecam.engine.compose import lay_part
from stylecam.engine.last_pass import whole_tiles
from stylecam.engine.layer_settings import FACE, REBUILT_FACE
from stylecam.engine.layer_sources import LayerSources, SkinPaint
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.settings import Settings
from stylecam.engine.stack import Stack
from stylecam.kernels import Device, render
from stylecam.methods.facestyle.assembly import skin_cover
from stylecam.methods.facestyle.brushes import PortraitBrushes
from stylecam.methods.facestyle.method import keyframe
from stylecam.methods.facestyle.openings import Openings
from stylecam.methods.facestyle.preparation import portrait_brushes
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.faces import Faces, lay_patches
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.renderer import StrokeRenderer
from stylecam.methods.strokes.sheet import live_mender
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.perception.window import Window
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

    def __init__(self, settings: Settings, punctual: bool) -> None:
        self._settings, self.punctual = settings, punctual
        self._thread = background_worker("stylecam-keyframe")
        self._latest: Future[Image] = Future()
        self.study: Study  # for the size of the frames

    def can_paint(self, scene: Scene) -> bool:
        return any(face.presence == 1 for face in scene.faces)

    def order(self, scene: Scene, where: Grey, *, first: bool) -> Future[Image]:
        self._latest.cancel()  # if it is still waiting, its shot is over
        self._latest = self._thread.submit(keyframe, self.study, scene, where, self._settings)
        return self._latest


class PortraitRenderer(StrokeRenderer):
    def __init__(self, style: Style, settings: Settings, *, punctual: bool) -> None:
        super().__init__(style, settings, live_mender(punctual=punctual), portrait_brushes(style))
        self._worker = FaceStyleWorker(settings, punctual)

    def _new_sources(self, size: Size) -> LayerSources:
        study = self._worker.study = study_of(self.style, _USUAL_FACE * max(size))
        sitter, is_bold = Sitter(study.portrait.faces[0], study.marks), portrait_brushes(self.style).boldness > 1 / 2
        features = [Part.EYES] if is_bold else [part for part in Part if part != Part.LIPS or not study.was_bearded]
        skin = SkinPaint(study.portrait.image, sitter, REBUILT_FACE if study.is_rebuilt else FACE, features)
        return LayerSources(self.style, size, self.settings.stroke_size, skin)

    def _new_faces(self, sources: LayerSources, scene: Scene, device: Device) -> Faces:
        def new_stack(view: Scene) -> Stack:
            worker = self._worker if portrait_brushes(self.style).boldness < 1 else None  # keyframes spare the eyes
            return Stack(sources, view, self.settings.seed, worker, device, [Part.SKIN])

        return _Skin(new_stack, portrait_brushes(self.style), self.settings, first=self._size is None)


class _Skin:
    """It is painted in a window around the faces."""

    # These are there once a face has been seen, and so there is a window.
    _stack: Stack
    _view: Scene

    def __init__(
        self, new_stack: Callable[[Scene], Stack], brushes: PortraitBrushes, look: Settings, *, first: bool
    ) -> None:
        self._new_stack, self._brushes, self._openings, self._first = new_stack, brushes, Openings(brushes, look), first
        self._window: Window | None = None
        self._changes: Floats | None = None

    def tend(self, scene: Scene, watch: Stopwatch) -> None:
        at_once, self._first = self._first, False
        if self._window and self._window.holds(scene):
            self._view = self._window.on(scene)
        elif scene.faces:
            self._window = Window(scene, whole=self._window is not None)  # so that it is begun again only once
            self._view = self._window.on(scene)
            self._stack = self._new_stack(self._view)
        else:
            return
        self._stack.tend(self._view, watch, at_once=at_once)

    def laid(self, scene: Scene, key: Key) -> Picture | None:
        if self._window is None or not scene.faces:
            return None
        view, stack, shading = self._view, self._stack, self._shading(key)
        picture = Picture(view.maps, whole_tiles(view.size), self._window.corner)
        skin = skin_cover(view.shares, view, self._brushes.strokes_on_face(key))
        cover = stack.device.pictures.stretched(skin, view.size)
        lay_patches(list(self._openings.patches(view.working, view.faces, view.hands, key)), picture)
        if stack.features:
            stack.features.lay(view, picture, shading)
        lay_part(stack, picture, Part.SKIN, stack.parts[Part.SKIN], cover, shading)
        return picture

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
