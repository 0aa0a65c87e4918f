"""What is behind a figure in strokes: whole passages of the painting, placed by the room's tones.

The frame chooses the passages, and none of its own lines are drawn over them.
"""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import TONE, Grey
from stylecam.engine.drape import Drape
from stylecam.engine.layer import Layer
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.picture import Picture
from stylecam.kernels import NODE
from stylecam.perception.maps import Maps, guide_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_REST, _CALM_REST = 5, 15  # frames between repairs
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

    def tend(self, scene: Scene, maps: Maps) -> None:
        calm = scene.motion.lost_share < _CALM and not scene.relit
        self._rested += 1
        if self._layer.canvas.is_blank or self._rested >= scene.patience * (_CALM_REST if calm else _REST):
            share = cv2.extractChannel(scene.shares, Part.BACKGROUND)
            guide = guide_of(maps.working, scene.shares, maps.device)
            self._layer.observe(scene, guide, share, self._tones)
            self._layer.repair(scene, guide, share, None)
            self._layer.settings, self._rested = self._settled, 0
        self._layer.canvas.fade()

    def roll(self, x: int, y: int) -> None:
        self._layer.canvas.roll(x, y)

    def luma(self) -> Grey:
        """Of the paint that is in the frame, roughly."""
        drape = self.drape
        size, margin = (drape.canvas[0] // NODE, drape.canvas[1] // NODE), drape.margin // NODE
        small = drape.device.get(drape.device.pictures.stretched(self._layer.canvas.shown, size))
        return np.ascontiguousarray(small[margin:-margin, margin:-margin, TONE])

    def lay(self, picture: Picture) -> None:
        drape = self.drape
        cover = drape.device.full(drape.frame[::-1], np.uint8, 255)
        picture.lay_plain(self._layer.canvas.shown, picture.on(drape), cover)
