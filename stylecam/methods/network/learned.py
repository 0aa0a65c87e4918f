"""Painting with a network that `stylecam learn` made."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Bytes, Image, size_of
from stylecam.errors import StylecamError
from stylecam.methods.network.carried_marks import CarriedMarks
from stylecam.methods.network.labels import INPUT, Labels
from stylecam.methods.network.look import Look, Shot, padded
from stylecam.methods.network.planes import CHANNELS, MULTIPLE, Exposure, labels_of, parts_of, planes_of
from stylecam.perception.scene import Scene

_LARGER = 1.5  # times the size of its pairs
_METERING = 0.06  # of each frame in the exposure: a raised hand must not make the face flash
_RIM = 8  # pixels that are mirrored round the picture, since a network paints a faint frame


class LearnedLook(Look):
    def __init__(self, model: bytes, labels: Labels, threads: int, name: str) -> None:
        super().__init__(model, threads, name)
        self.tiles, self.backdrop = labels.tiles, labels.backdrop
        self.largest_side = max(Look.largest_side, round(_LARGER * labels.side))
        trial = self._run({INPUT: np.zeros((1, 2 * MULTIPLE, MULTIPLE, CHANNELS), np.uint8)})
        if np.shape(trial) != (1, 2 * MULTIPLE, MULTIPLE, 3) or trial.dtype != np.uint8:
            raise StylecamError(f"{name}: is damaged")

    def shot(self, seed: int) -> Shot:
        return _LearnedShot(self, seed)

    def painted(self, picture: Image, exposure: Exposure, parts: Image, marks: Image) -> Image:
        """All are of one size."""
        height, width = picture.shape[:2]
        picture, parts, marks = (_framed(each) for each in (picture, parts, marks))
        painted = self._run({INPUT: planes_of(picture, exposure, parts, marks)[None]})[0]
        return np.ascontiguousarray(painted[_RIM : _RIM + height, _RIM : _RIM + width])


class _LearnedShot:
    def __init__(self, look: LearnedLook, seed: int) -> None:
        self._look, self._marks = look, CarriedMarks(look.tiles, seed)
        self._exposure: Exposure | None = None

    def __call__(self, picture: Image, scene: Scene) -> Image:
        parts = parts_of(scene.shares, scene.faces, scene.size)
        exposure = Exposure.of(picture, parts)
        self._exposure = self._exposure.towards(exposure, _METERING) if self._exposure else exposure
        parts = cv2.resize(parts, size_of(picture))
        return self._look.painted(picture, self._exposure, parts, self._marks.follow(scene, labels_of(parts)))


def _framed(picture: Image) -> Bytes:
    return padded(cv2.copyMakeBorder(picture, _RIM, _RIM, _RIM, _RIM, cv2.BORDER_REFLECT), MULTIPLE)
