"""A method's keyframes, carried over another layer. That shows at the eyes and mouth, and where they wear off."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import LUMA, DeviceArray, Grey, Image, blended, resized, size_of
from stylecam.engine.carried import Sheet
from stylecam.engine.colour.matching import ColourMatch, shifts_between
from stylecam.engine.keyframes import Keyframes, LiveKeyframe
from stylecam.engine.renderer import Layer, Layers
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.guides.diffusion import diffuse
from stylecam.guides.features import EYES_AND_LIPS, OPENINGS, Feature, without
from stylecam.kernels import CPU, Device
from stylecam.perception.parts import FIGURE_PARTS
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

# How far the layer beneath shows at the eyes and mouth. What is left of the keyframe lends the lips its colour.
_LIVE = Feature(EYES_AND_LIPS, 0.015, 0.4), Feature(OPENINGS, 0.002, 0.8)
_SPREAD = (64, 64)
_WHITES = [Feature(OPENINGS, 0, 0.5)]  # and how far it keeps its own colours, for the whites and the teeth


@dataclass
class KeyframeLayers:
    """`Layers`. A `keyframe` is of the scene's working size. It is told whether it need match no earlier one."""

    keyframe: Callable[[Scene, bool], Image]
    under: Layers
    scheduler: Scheduler
    has_begun: bool = False  # only the very first frame waits for its keyframe

    def __call__(self, scene: Scene, look: Settings) -> Layer:
        at_once, self.has_begun = not self.has_begun, True
        keyframes = Keyframes(self.scheduler, scene.device, FIGURE_PARTS, at_once=at_once)
        return KeyframeLayer(self._keyframe, self.under(scene, look), keyframes, scene, at_once=at_once)

    def _keyframe(self, scene: Scene, beneath: Image, first: bool) -> Image:
        return self.keyframe(scene, first)


class KeyframeLayer:
    """Without `with_room`, it is for frames whose room is hidden, and its `keyframes` are of the figure alone."""

    def __init__(
        self,
        keyframe: Callable[[Scene, Image, bool], Image],
        under: Layer,
        keyframes: Keyframes,
        scene: Scene,
        *,
        at_once: bool,
        with_room: bool = True,
    ) -> None:
        self.device, self._with_room = scene.device, with_room
        self._keyframe, self._under, self._keyframes, self._at_once = keyframe, under, keyframes, at_once
        self._matching = ColourMatch(self.device)

    @property
    def matte(self) -> Grey | None:
        return self._under.matte

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        under, at_once, self._at_once = self._under.paint(scene, watch, with_room=self._with_room), self._at_once, False
        brief = partial(self._brief, scene, under) if scene.presence in (0, 1) else None
        if taken := self._keyframes.tend(scene, brief):
            self._matching.take(taken.shifts, at_once=at_once)
        watch.lap("keyframes")
        tones = _tones_of(scene, self.device)
        sheet, ground, figure = self._sheet(under, scene), self._keyframes.ground, self._keyframes.figure
        if ground and ground.shown is not None:
            ground.lay(sheet, ground.shown, tones=tones)
        if figure and figure.shown is not None:
            figure.lay(sheet, without(cv2.resize(figure.shown, size_of(scene.small)), _LIVE, scene), tones=tones)
        self._matching.apply(under, sheet, scene)
        return sheet.picture

    def _sheet(self, under: DeviceArray, scene: Scene) -> Sheet:
        matched = without(np.full(scene.small.shape[:2], 255, np.uint8), _WHITES, scene)
        return Sheet(self.device.copy(under), self.device.pictures.stretched(matched, scene.size))

    def _brief(self, scene: Scene, under: DeviceArray, where: Grey, first: bool) -> Callable[[], LiveKeyframe]:
        shown, matte = self.device.get(under), self.matte

        def paint() -> LiveKeyframe:
            beneath = shown if matte is None else _spread(shown, matte)
            painted = self._keyframe(scene, beneath, first)
            paint = cv2.merge([*cv2.split(painted), CPU.get(_tones_of(scene, CPU))])
            return LiveKeyframe(paint, shifts_between(beneath, painted, scene))

        return paint


def _tones_of(scene: Scene, device: Device) -> DeviceArray:
    """They are enlarged from a small copy, so none of the photograph's grain can come through the paint."""
    return device.pictures.stretched(cv2.extractChannel(scene.small, LUMA), scene.size)


def _spread(picture: Image, matte: Grey) -> Image:
    """The colours under the `matte` are continued beyond it."""
    beyond = diffuse(resized(picture, _SPREAD), resized(matte, _SPREAD) > 250)
    return blended(picture, cv2.resize(cv2.convertScaleAbs(beyond), size_of(picture)), matte.astype(np.float32) / 255)
