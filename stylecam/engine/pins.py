"""Holds the lips and lids that are painted on a canvas to their landmarks. The flow is too coarse to carry them."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Floats, Ints, Places, sampled, size_of
from stylecam.engine.drape import Drape
from stylecam.kernels import bend
from stylecam.models.face import EYES, INNER_MOUTH, LIPS, Face
from stylecam.perception.scene import Scene

_GROUPS = (*EYES, [*LIPS, *INNER_MOUTH])
_PINNED = np.concatenate(_GROUPS)
_PARTS = [slice(end - len(each), end) for each, end in zip(_GROUPS, np.cumsum([*map(len, _GROUPS)]), strict=True)]
_REACHES = 0.018, 0.018, 0.035  # face sizes from a lone pin, at which it has half its pull: glasses must not blink
_SAME_FACE = 0.3  # face sizes


class Pins:
    def __init__(self, drape: Drape) -> None:
        self._drape = drape
        self._shown: list[Places] = []  # for each face, where its pins are on the canvas
        self._coming: list[Places] = []
        self._fading = 0
        self._pulls: list[tuple[Face, Places]] = []
        self.strain = 0.0  # how far the pins of any eye or mouth have had to pull, in their reach

    def take(self, faces: Sequence[Face], fade: int) -> None:
        """The `faces` have been painted on the canvas there, and that paint comes in over `fade` frames."""
        before, self._coming, self._fading = self._shown, [face.points[_PINNED] for face in faces], fade
        nearest = (_nearest(before, pins, face) for pins, face in zip(self._coming, faces, strict=True))
        self._shown = [new if old is None else old for old, new in zip(nearest, self._coming, strict=True)]

    def roll(self, x: int, y: int) -> None:
        roll = np.array([x, y], np.float32)
        self._shown, self._coming = ([pins + roll for pins in each] for each in (self._shown, self._coming))

    def follow(self, scene: Scene) -> None:
        if self._fading:
            pairs = zip(self._shown, self._coming, strict=True)
            self._shown, self._fading = [old + (new - old) / self._fading for old, new in pairs], self._fading - 1
        self._pulls, self.strain = [], 0.0
        for face in scene.faces:
            points = face.points[_PINNED]
            carried = self._drape.hanging.places_of(points)
            if (pins := _nearest(self._shown, carried, face)) is not None:
                pulls = (pins - carried) * _freedom(points, scene) * np.float32(face.presence)
                self._pulls.append((face, pulls))
                for part, reach in zip(_PARTS, _REACHES, strict=True):
                    spread = cv2.norm(pulls[part]) / len(pulls[part]) ** 0.5
                    self.strain = max(self.strain, spread / (reach * face.size))

    def pull(self, places: Ints) -> None:
        """Bend the drape's `places`, which are as the kernels take them."""
        for face, pulls in self._pulls:
            points = face.points[_PINNED]
            for part, reach in zip(_PARTS, _REACHES, strict=True):
                bend.pin(points[part], pulls[part], reach * face.size, places)


def _nearest(known: Sequence[Places], pins: Places, face: Face) -> Places | None:
    return next((each for each in known if np.abs(each - pins).max() < _SAME_FACE * face.size), None)


def _freedom(points: Places, scene: Scene) -> Floats | float:
    """From 0 to 1. The landmarks under a hand are a guess, and would drag its paint about."""
    if scene.hands is None:
        return 1.0
    places = points * np.divide(size_of(scene.hands), scene.size, dtype=np.float32)
    return 1 - sampled(scene.hands, places[:, None]) / np.float32(255)
