"""What is behind a figure in strokes: whole passages of the painting, placed by the room's tones.

The frame chooses the passages, and none of its own lines are drawn over them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import TONE, Floats, Grey, reduced, size_within
from stylecam.engine.drape import Drape
from stylecam.engine.last_pass import Hung
from stylecam.engine.layer import Layer
from stylecam.engine.layer_settings import LayerSettings
from stylecam.engine.layer_sources import LayerSources
from stylecam.kernels import NODE
from stylecam.perception.maps import guide_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_REST, _CALM_REST = 10, 30  # frames between repairs
_GUIDE_SIDE = 640  # pixels
_LENIENCE = 2.5  # on the slack after the first coat: each repair cuts a passage, and the wall need only echo the room
_CALM = 0.01  # share of the frame in which the flow may be lost


class Wall:
    def __init__(self, sources: LayerSources, drape: Drape, seed: int) -> None:
        self.drape, self._tones = drape, sources.tones
        self._layer = Layer(
            sources.layer_settings[Part.BACKGROUND], sources.source(Part.BACKGROUND, None).result(), drape, seed
        )
        self._settled = replace(self._layer.settings, slack=_LENIENCE * self._layer.settings.slack)
        self._rested = 0
        self._steps: Iterator[None] = iter(())  # of the repair that is under way

    def tend(self, scene: Scene) -> None:
        calm = scene.motion.lost_share < _CALM and not scene.relit
        self._rested += 1
        is_blank = self._layer.canvas.is_blank
        if is_blank or self._rested >= scene.patience * (_CALM_REST if calm else _REST):
            self._steps, self._rested = _repairing(self._layer, scene, self._tones, self._settled), 0
        if is_blank:
            self._finish_repair()
        next(self._steps, None)
        self._layer.canvas.fade()

    def roll(self, x: int, y: int) -> None:
        self._finish_repair()
        self._layer.canvas.roll(x, y)

    def _finish_repair(self) -> None:
        for _ in self._steps:
            pass

    def luma(self) -> Grey:
        """Of the paint that is in the frame, roughly."""
        drape = self.drape
        size, margin = (drape.canvas[0] // NODE, drape.canvas[1] // NODE), drape.margin // NODE
        small = drape.device.get(drape.device.pictures.stretched(self._layer.canvas.shown, size))
        return np.ascontiguousarray(small[margin:-margin, margin:-margin, TONE])

    @property
    def hung(self) -> Hung:
        return Hung(self._layer.canvas.shown, self.drape)


def _repairing(layer: Layer, scene: Scene, tones: Floats, settled: LayerSettings) -> Iterator[None]:
    """A step for each frame. All at once, it would make one frame as late again."""
    device, hanging = layer.drape.device, layer.drape.hanging
    share = cv2.extractChannel(scene.shares, Part.BACKGROUND)
    size = size_within(scene.size, min(max(scene.size), _GUIDE_SIDE))
    guide = guide_of(device.put(reduced(scene.working, size)), scene.shares, device)
    layer.observe(scene, guide, share, tones)
    yield
    target = layer.target(scene, guide, share, None, hanging)
    layer.settings = settled
    yield
    yield from layer.canvas.repairing(layer.source, target)
