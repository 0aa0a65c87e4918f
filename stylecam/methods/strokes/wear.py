"""Where the frame has parted from the one that the strokes over it were laid for, as when a head turns."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Bytes, Grey, Places, Ycc, blurred, resized, sampled, size_of, size_within
from stylecam.engine.drape import Drape
from stylecam.kernels import NODE
from stylecam.models.face import EYES, LIPS, OVAL
from stylecam.perception.nodes import at_nodes
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SIDE = 80  # pixels, at which frames are compared
_BOTH_CHROMAS = np.array([[0.0, 1, 1]])
_MOST_BACKGROUND = 40  # of 255, in what counts as the figure
_CHANGED = 16  # levels, summed over luma and the chromas, in a picture of the painted contrast
_FACE, _ELSEWHERE = 4, 1  # how much wear counts there
_FRESH = 0.03  # face sizes around the eyes and lips, which are painted in every frame
_SPREAD = 0.035  # of the frame's longer side: how far around wear the strokes are looked at


class Wear:
    def __init__(self, drape: Drape) -> None:
        self._drape = drape
        self._record: Ycc = np.zeros((drape.canvas[1] // NODE, drape.canvas[0] // NODE, 3), np.uint8)
        self._seen: Ycc = self._record  # the frame last measured, at its nodes
        self._worn: Grey = self._record[..., LUMA]

    def measure(self, scene: Scene, curve: Bytes | None, *, figure: bool, faces: bool) -> float:
        """The share of the figure, or of the whole frame, whose paint no longer fits. `faces` is whether those show."""
        size = size_within(scene.size, _SIDE)
        seen = resized(cv2.resize(scene.working, (2 * size[0], 2 * size[1])), size)
        seen = blurred(cv2.cvtColor(seen, cv2.COLOR_RGB2YCrCb), 0.5)
        self._seen = at_nodes(seen, scene.size)
        if curve is None:
            return 1.0
        tiles = (self._drape.places() + 0.5) / NODE - 0.5
        then = sampled(self._record, tiles.astype(np.float32, copy=False))
        lumas = (cv2.LUT(cv2.extractChannel(each, LUMA), curve) for each in (self._seen, then))
        change = cv2.add(cv2.absdiff(*lumas), cv2.transform(cv2.absdiff(self._seen, then), _BOTH_CHROMAS))
        weights = _weights(scene, faces) if figure else np.ones(change.shape, np.uint8)
        self._worn = cv2.multiply(weights, (change > _CHANGED).view(np.uint8))
        return cv2.sumElems(self._worn)[0] / (cv2.sumElems(weights)[0] + 1)

    def clear(self, origins: Places, *, everywhere: bool) -> Grey | None:
        """Count the worn places as mended, and return them as the canvas's tiles; or all places, and return None."""
        nodes = origins / np.float32(NODE)
        seen = sampled(self._seen, nodes)
        if everywhere:
            self._record = seen
            return None
        reach = round(_SPREAD * max(size_of(self._worn)))
        tiles = cv2.dilate(sampled(self._worn, nodes, cv2.INTER_NEAREST), np.ones((2 * reach + 1,) * 2))
        cv2.copyTo(seen, tiles, self._record)
        return tiles

    def roll(self, x: int, y: int) -> None:
        self._record = np.roll(self._record, (y // NODE, x // NODE), (0, 1))


def _weights(scene: Scene, faces: bool) -> Grey:
    background = at_nodes(cv2.extractChannel(scene.shares, Part.BACKGROUND), scene.size)
    weights = cv2.threshold(background, _MOST_BACKGROUND, _ELSEWHERE, cv2.THRESH_BINARY_INV)[1]
    for face in scene.faces:
        small = face.scaled(1 / NODE).moved(0.5, 0.5)
        draw(weights, small, [OVAL], _FACE * faces, smooth=False)
        if faces:
            draw(weights, small, [*EYES, LIPS], 0, grow=_FRESH, smooth=False)
    return weights
