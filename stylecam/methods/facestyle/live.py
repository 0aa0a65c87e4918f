"""FaceStyle live: keyframes of the skin, carried over the default look wherever they still fit."""

from __future__ import annotations

from concurrent.futures import Future

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Image, size_of
from stylecam.engine.keyframe import Keyframes
from stylecam.engine.last_pass import as_it_hangs
from stylecam.engine.renderer import Asked
from stylecam.engine.settings import Settings
from stylecam.engine.stack import figure_drape, shares_of_drapes
from stylecam.kernels import CPU, Device
from stylecam.methods.facestyle.assembly import skin_cover, with_complexion
from stylecam.methods.facestyle.method import keyframe
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.renderer import StrokeRenderer
from stylecam.methods.strokes.shot import StrokeShot
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.priority import background_worker
from stylecam.system.stopwatch import Stopwatch

_USUAL_FACE = 0.45  # of a frame's long side


class FaceStyleWorker:
    parts = (Part.SKIN,)
    clearance = 0.5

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
        super().__init__(style, settings, live=True, lightened=False)
        self._worker = FaceStyleWorker(settings, punctual)

    def _new_shot(self, scene: Scene, device: Device) -> StrokeShot:
        self._worker.study = study_of(self.style, _USUAL_FACE * max(scene.size))
        return _PortraitShot(self._hand, scene, self.settings, self._worker, first=self._size is None)


class _PortraitShot(StrokeShot):
    def __init__(self, hand: Hand, scene: Scene, look: Settings, worker: FaceStyleWorker, *, first: bool) -> None:
        super().__init__(hand, scene, look, live=True)
        self._study, self._first = worker.study, first
        self._keyframes = Keyframes(worker, figure_drape(scene.size), worker.parts)

    def paint(self, scene: Scene, watch: Stopwatch, asked: Asked) -> Image:
        ycc, keyframes = super().paint(scene, watch, asked._replace(as_rgb=False)), self._keyframes
        if any(roll := keyframes.drape.follow(scene.motion, shares_of_drapes(scene)[0])):
            keyframes.roll(*roll)
        keyframes.tend(scene, {Part.SKIN: LEVELS}, at_once=self._first)
        self._first = False
        watch.lap("keyframes")
        if keyframes.shown is not None:
            cover = skin_cover(scene.shares, scene)
            cover = cv2.multiply(cover, cv2.resize(keyframes.shown, size_of(cover)), scale=1 / 255)
            self._lay_skin(ycc, cv2.resize(cover, scene.size), scene)
        return cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB) if asked.as_rgb else ycc

    def _lay_skin(self, ycc: Image, cover: Grey, scene: Scene) -> None:
        left, top, width, height = cv2.boundingRect(cover)
        if width and scene.faces:
            box = np.s_[top : top + height, left : left + width]
            skin = as_it_hangs(CPU.get(self._keyframes.canvas), self._keyframes.drape)[box]
            skin = with_complexion(skin, scene.faces, self.key, self._study, self._hand)
            opacity = cover[box] / np.float32(255)
            ycc[box] = cv2.blendLinear(skin, ycc[box], opacity, 1 - opacity)
