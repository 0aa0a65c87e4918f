"""FaceStyle live: keyframes of the skin, carried over the default look wherever they still fit."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Grey, Ints, size_of
from stylecam.engine.carried import Sheet
from stylecam.engine.keyframes import Keyframes, LiveKeyframe
from stylecam.engine.renderer import Layer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.guides.features import EYES_AND_LIPS, Feature, without
from stylecam.methods.facestyle.assembly import skin_changes, skin_cover, skin_tone
from stylecam.methods.facestyle.method import keyframe
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import LIVE
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch

_USUAL_FACE = 0.45  # of a frame's long side
_FEATURES = [Feature(EYES_AND_LIPS, 0.03)]  # are left to the default look


class SkinLayers:
    """FaceStyle's `Layers`."""

    def __init__(self, style: Style, scheduler: Scheduler) -> None:
        self._style, self._scheduler, self._has_begun = style, scheduler, False
        self._strokes = StrokeLayers(style, LIVE, lightened=False)

    def __call__(self, scene: Scene, look: Settings) -> Layer:
        at_once, self._has_begun = not self._has_begun, True
        keyframes = Keyframes(self._scheduler, scene.device, [Part.SKIN], at_once=at_once)
        return _SkinLayer(self._strokes, study_of(self._style, _USUAL_FACE * max(scene.size)), keyframes, scene, look)


class _SkinLayer:
    def __init__(self, strokes: StrokeLayers, study: Study, keyframes: Keyframes, scene: Scene, look: Settings) -> None:
        self._under, self._keyframes, self._look = strokes(scene, look), keyframes, look
        self._study, self._tints = study, lru_cache(1)(partial(_tints, study, strokes.hand))

    @property
    def matte(self) -> Grey | None:
        return self._under.matte

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        picture = self._under.paint(scene, watch, with_room=with_room)
        has_face = any(face.presence == 1 for face in scene.faces)
        self._keyframes.tend(scene, partial(self._brief, scene) if has_face else None)
        watch.lap("keyframes")
        if (skin := self._keyframes.figure) and skin.shown is not None and scene.faces:
            cover = without(skin_cover(scene.shares, scene), _FEATURES, scene)
            cover = cv2.multiply(cover, cv2.resize(skin.shown, size_of(cover)), scale=1 / 255)
            sheet = Sheet(picture, scene.device.full(picture.shape[:2]))
            skin.lay(sheet, cover, tints=self._tints(self._under.tone_map))
        return picture

    def _brief(self, scene: Scene, where: Grey, first: bool) -> Callable[[], LiveKeyframe]:
        def paint() -> LiveKeyframe:
            skin = keyframe(self._study, scene, where, self._look)
            tone = skin_tone(cv2.cvtColor(skin, cv2.COLOR_RGB2GRAY), scene.faces)
            return LiveKeyframe(cv2.merge([*cv2.split(skin), tone]))

        return paint


def _tints(study: Study, hand: Hand, tone_map: ToneMap) -> Ints:
    """The sitter's complexion."""
    changes = skin_changes(tone_map, study, hand)[None] + np.array([0, 0.5, 0.5], np.float32)  # grey, to OpenCV
    return np.rint(cv2.cvtColor(changes, cv2.COLOR_YCrCb2RGB)[0]).astype(np.int16)
