"""FaceStyle live: a figure in strokes, with skin painted over it, and small strokes between its lids and lips."""

from __future__ import annotations

from concurrent.futures import Future

from stylecam.arrays import Grey, Image, Size
from stylecam.engine.drape import Drape
from stylecam.engine.layer_settings import FACE, REBUILT_FACE
from stylecam.engine.layer_sources import LayerSources, SkinPaint
from stylecam.engine.settings import Settings
from stylecam.methods.facestyle.method import keyframe
from stylecam.methods.facestyle.openings import Openings
from stylecam.methods.facestyle.preparation import portrait_brushes
from stylecam.methods.facestyle.skin import Skin
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.renderer import StrokeRenderer
from stylecam.methods.strokes.sheet import live_mender
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.style.sitter import Sitter
from stylecam.system.priority import background_worker

_USUAL_FACE = 0.45  # of a frame's long side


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
        self._worker, self._has_begun = FaceStyleWorker(settings, punctual), False

    def _new_sources(self, size: Size) -> LayerSources:
        study = self._worker.study = study_of(self.style, _USUAL_FACE * max(size))
        sitter, is_bold = Sitter(study.portrait.faces[0], study.marks), portrait_brushes(self.style).boldness > 1 / 2
        features = [Part.EYES] if is_bold else [part for part in Part if part != Part.LIPS or not study.was_bearded]
        skin = SkinPaint(study.portrait.image, sitter, REBUILT_FACE if study.is_rebuilt else FACE, features)
        return LayerSources(self.style, size, self.settings.stroke_size, skin)

    def _new_features(self) -> Openings:
        return Openings(portrait_brushes(self.style), self.settings)

    def _new_overpaint(self, sources: LayerSources, drape: Drape) -> Skin:
        brushes, first, self._has_begun = portrait_brushes(self.style), not self._has_begun, True
        worker = self._worker if brushes.boldness < 1 else None  # keyframes spare the eyes
        return Skin(sources, drape, brushes, worker, self.settings.seed, at_once=first)
