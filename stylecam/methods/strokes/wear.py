"""Where the frame has parted from the one that the paint over it was laid for, as when a head turns."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from stylecam.arrays import Bytes, Grey, Places, Size, Ycc, pixel_grid, reduced, sampled, size_of, size_within
from stylecam.engine.drape import Hanging
from stylecam.kernels import NODE
from stylecam.models.face import EYES, LIPS, OVAL
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SIDE = 80  # pixels, at which frames are compared
_ALL_THREE = np.ones((1, 3))
_MOST_BACKGROUND = 40  # of 255, in what counts as the figure
_CHANGED = 16  # levels, summed over luma and the chromas, in a picture of the painted contrast
_FACE, _ELSEWHERE = 4, 1  # how much wear counts there
_FRESH = 0.03  # face sizes around the eyes and lips, which are painted in every frame
_SPREAD = 0.035  # of the frame's longer side: how far around wear the strokes are looked at
_FAITHFUL = cv2.INTER_CUBIC  # the way to the canvas and back must not blur an edge, or that would count as wear
_AS_IT_IS = np.arange(256, dtype=np.uint8)


class Glance:
    """A frame, at the size at which wear is measured."""

    def __init__(self, scene: Scene, hanging: Hanging, curve: Bytes | None) -> None:
        """`curve` takes its luma to the paint's."""
        self._scene, self.size = scene, size_within(scene.size, _SIDE)
        self.seen: Ycc = cv2.GaussianBlur(reduced(scene.small, self.size), (3, 3), 0.5)
        self.table = cv2.merge([_AS_IT_IS if curve is None else curve, _AS_IT_IS, _AS_IT_IS])
        self.painted = cv2.LUT(self.seen, self.table)
        self._zoom = np.divide(self.size, scene.size)
        self.tiles = _in_tiles(hanging.places_of(_middles(self.size, scene.size)))  # of each pixel

    def at(self, picture: Bytes, origins: Places, interpolation: int = _FAITHFUL) -> Bytes:
        """A `picture` of this size, as it lies on the canvas."""
        matrix = np.column_stack([np.diag(self._zoom), (self._zoom - 1) / 2])
        return sampled(picture, cv2.transform(origins, matrix), interpolation)

    def everything(self) -> Grey:
        return np.ones(self.size[::-1], np.uint8)

    def figure(self, *, faces: bool) -> Grey:
        """The weight of wear on each pixel of the figure, with or without its `faces`."""
        background = cv2.resize(cv2.extractChannel(self._scene.shares, Part.BACKGROUND), self.size)
        weights = cv2.threshold(background, _MOST_BACKGROUND, _ELSEWHERE, cv2.THRESH_BINARY_INV)[1]
        return self._with_faces(weights, _FACE * faces)

    def faces(self) -> Grey:
        return self._with_faces(np.zeros(self.size[::-1], np.uint8), 1)

    def _with_faces(self, weights: Grey, weight: int) -> Grey:
        for face in self._scene.faces:
            small = face.scaled(self._zoom)
            draw(weights, small, [OVAL], weight, smooth=False)
            if weight:
                draw(weights, small, [*EYES, LIPS], 0, grow=_FRESH, smooth=False)
        return weights


class Wear:
    def __init__(self, canvas: Size) -> None:
        self._record: Ycc = np.zeros((canvas[1] // NODE, canvas[0] // NODE, 3), np.uint8)
        self._worn: Grey

    def measure(self, glance: Glance, weights: Grey) -> float:
        """The share of what `weights` marks whose paint no longer fits."""
        then = cv2.LUT(sampled(self._record, glance.tiles, _FAITHFUL), glance.table)
        change = cv2.transform(cv2.absdiff(glance.painted, then), _ALL_THREE)
        self._worn = cv2.multiply(weights, (change > _CHANGED).view(np.uint8))
        return cv2.sumElems(self._worn)[0] / (cv2.sumElems(weights)[0] + 1)

    def clear(self, glance: Glance, origins: Places, *, everywhere: bool) -> Grey | None:
        """Count the worn places as mended, and return them as the canvas's tiles; or all places, and return None."""
        seen = glance.at(glance.seen, origins)
        if everywhere:
            self._record = seen
            return None
        reach = round(_SPREAD * max(size_of(self._worn)))
        tiles = glance.at(cv2.dilate(self._worn, np.ones((2 * reach + 1,) * 2)), origins, cv2.INTER_NEAREST)
        cv2.copyTo(seen, tiles, self._record)
        return tiles

    def roll(self, x: int, y: int) -> None:
        self._record = np.roll(self._record, (y // NODE, x // NODE), (0, 1))


def _in_tiles(places: Places) -> Places:
    return ((places + 0.5) / NODE - 0.5).astype(np.float32, copy=False)


@lru_cache(maxsize=4)
def _middles(size: Size, frame: Size) -> Places:
    return ((pixel_grid(size) + 0.5) * np.divide(frame, size) - 0.5).astype(np.float32)
