"""The layers of one shot: skin, hair, clothes and background, or scenery with nobody in view."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Plane, Size, resized, size_of
from stylecam.engine.drape import Drape, stride_for
from stylecam.engine.face_paint import FacePaint
from stylecam.engine.keyframe import Keyframes, KeyframeWorker
from stylecam.engine.layer import Layer
from stylecam.engine.layer_settings import SCENERY
from stylecam.engine.layer_sources import LayerSources
from stylecam.kernels import CELL, Device
from stylecam.perception.masks import PARTS
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

_TURNS = (Part.SKIN, Part.HAIR, Part.CLOTHES, Part.SKIN, Part.BACKGROUND)  # one layer is repaired at a time
_CALM = 0.01  # a scene is calm once the flow is lost in less of the frame than this
_CALM_PACE, _SCENERY_PACE = 3, 2  # frames to a repair: in a calm scene, and of scenery
FIGURE_STIFFNESS, GROUND_STIFFNESS = 0.1, 0.08


class Stack:
    def __init__(
        self, sources: LayerSources, scene: Scene, seed: int, worker: KeyframeWorker | None, device: Device
    ) -> None:
        self.sources, self._seed, self.device = sources, seed, device
        stride = CELL << sources.depth - 1
        self._figure, self._ground = (
            Drape(scene.size, stride, stiffness, device) for stiffness in (FIGURE_STIFFNESS, GROUND_STIFFNESS)
        )
        self.keyframes = [
            Keyframes(worker, drape, keyed)
            for drape, own in ((self._figure, PARTS[:-1]), (self._ground, PARTS[-1:]))
            if worker and (keyed := [part for part in own if part in worker.parts])
        ]
        self.parts: dict[Part, Layer] = {}
        self.scenery: Layer | None = None
        self.faces = FacePaint(sources)
        self._frames = self._repairs = 0
        self._calm = len(_TURNS)  # frames since the flow was last lost

    def tend(self, scene: Scene, watch: Stopwatch, *, at_once: bool) -> None:
        """Bring it up to the next frame. With `at_once`, a keyframe is due now."""
        self._follow(scene)
        watch.lap("propagate")
        self._repair(scene)
        watch.lap("repair")
        self._tend_keyframes(scene, at_once=at_once)
        watch.lap("keyframes")

    def _follow(self, scene: Scene) -> None:
        """Move the canvases with the scene."""
        for drape, share in zip((self._figure, self._ground), shares_of_drapes(scene), strict=True):
            layers = [layer for layer in (*self.parts.values(), self.scenery) if layer and layer.drape is drape]
            if layers and any(roll := drape.follow(scene.motion, share)):
                for layer in layers:
                    layer.canvas.roll(*roll)
                for keyframes in self.keyframes:
                    if keyframes.drape is drape:
                        keyframes.roll(*roll)

    def _repair(self, scene: Scene) -> None:
        """Add layers as they are needed, and repair those whose turn it is."""
        self.faces.fit(scene, self.parts.get(Part.SKIN))
        self._add_layers(scene)

        def tend(layer: Layer, part: Part | None, due: bool) -> None:
            if due or layer.canvas.is_blank:
                self._repair_layer(layer, part, scene)
            layer.canvas.fade()

        if scene.presence > 0:
            self._calm = self._calm + 1 if scene.motion.lost_share < _CALM and not scene.relit else 0
            resting = self._frames % (scene.patience * (_CALM_PACE if self._calm > len(_TURNS) else 1))
            for part, layer in self.parts.items():
                tend(layer, part, not resting and part == _TURNS[self._repairs % len(_TURNS)])
            self._repairs += not resting
        if scene.presence < 1 and self.scenery:
            tend(self.scenery, None, self._frames % (_SCENERY_PACE * scene.patience) == 0)
        self._frames += 1

    def _tend_keyframes(self, scene: Scene, *, at_once: bool) -> None:
        layers = self.parts if scene.presence > 0 else {Part.BACKGROUND: self.scenery} if self.scenery else {}
        for keyframes in self.keyframes:
            if all(part in layers for part in keyframes.parts):
                keyframes.tend(scene, {part: layers[part].tint.curve for part in keyframes.parts}, at_once=at_once)

    def _repair_layer(self, layer: Layer, part: Part | None, scene: Scene) -> None:
        everywhere = np.full(scene.shares.shape[:2], 255, np.uint8)
        share = everywhere if part is None else cv2.extractChannel(scene.shares, part)
        layer.observe(scene, scene.maps.guide, share, self.sources.tones, favouring_faces=part == Part.SKIN)
        layer.repair(scene, scene.maps.guide, share, self.sources.face)

    def _add_layers(self, scene: Scene) -> None:
        """Paint is ordered ahead of need: for people in the second frame, and for scenery once no face is seen."""
        if not self.parts and (scene.presence > 0 or self._frames == 1):
            orders = {part: self.sources.source(part, self.faces.size) for part in PARTS}
            for part in PARTS if scene.presence > 0 else ():
                drape = self._ground if part == Part.BACKGROUND else self._figure
                self.parts[part] = Layer(
                    self.sources.layer_settings[part], orders[part].result(), drape, self._seed + part
                )
        if not self.scenery and (scene.presence < 1 or not scene.faces):
            order = self.sources.scenery()
            if scene.presence < 1:
                self.scenery = Layer(SCENERY, order.result(), self._ground, self._seed)


def figure_drape(frame: Size) -> Drape:
    return Drape(frame, stride_for(frame), FIGURE_STIFFNESS)


def shares_of_drapes(scene: Scene) -> tuple[Plane, Plane]:
    """What the figure's drape moves with, and the ground's."""
    background = resized(cv2.extractChannel(scene.shares, Part.BACKGROUND), size_of(scene.motion.back))
    background = background.astype(np.float32) / 255
    return 1 - background, cv2.erode(background, np.ones((7, 7), np.uint8))  # flow spills past a moving outline
