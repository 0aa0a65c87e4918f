"""Keeps a painted face on while the networks have lost its wearer. Before a bare wall, nothing else would hide them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Grey, Shares, blurred, resized, size_of, size_within
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.perception.scene import Scene

_FACE_SIDE = 16  # pixels, at which a head is searched for
_ALIKE = 0.7  # correlation from which it is taken to be there
_PATIENCE = 30  # frames for which it is searched for in vain


class _Sighting(NamedTuple):
    small: Grey  # the frame's luma
    frame: tuple[int, int]
    faces: list[Face]
    shares: Shares


class MaskKeeper:
    """Give it every scene, in order."""

    def __init__(self) -> None:
        self._last: _Sighting | None = None
        self._missed = 0

    def completed(self, scene: Scene) -> Scene:
        """With nobody fading in or out, and with the people last seen if the frame still shows their head."""
        faces, luma = [Face(each.points) for each in scene.faces], cv2.extractChannel(scene.small, LUMA)
        if scene.presence and any(each.presence == 1 for each in scene.faces):
            self._last, self._missed = _Sighting(luma, scene.size, faces, scene.shares), 0
        elif self._last and not (scene.presence and faces):
            last = self._last
            if (move := _move_of(last, luma)) is not None:
                self._missed, zoom = 0, np.divide(scene.size, last.frame)
                faces = [each.scaled(zoom).moved(*move * scene.size) for each in last.faces]
                return replace(scene, faces=faces, shares=_moved(last.shares, move, scene.shares), presence=1)
            self._missed += 1
            self._last = last if self._missed < _PATIENCE else None
        return replace(scene, faces=faces, presence=float(scene.presence > 0))


def _move_of(last: _Sighting, luma: Grey) -> Floats | None:
    """How far the largest head has gone, in shares of the frame's sides. Neither dimness nor blur hides it."""
    face = max(last.faces, key=lambda each: each.size)
    size = size_within(last.frame, min(max(size_of(luma)), max(last.frame) * _FACE_SIDE / face.size))
    if (box := box_around(face.scaled(np.divide(size, last.frame)), OVAL, 0.1, size)) is None:
        return None
    then, now = (blurred(resized(each.astype(np.float32), size), 0.7) for each in (last.small, luma))
    _, likeness, _, place = cv2.minMaxLoc(cv2.matchTemplate(now, then[box], cv2.TM_CCOEFF_NORMED))
    return np.subtract(place, (box[1].start, box[0].start)) / size if likeness > _ALIKE else None


def _moved(shares: Shares, move: Floats, like: Shares) -> Shares:
    size = size_of(like)
    matrix = np.column_stack([np.eye(2), move * size])
    return cv2.warpAffine(cv2.resize(shares, size), matrix, size, borderMode=cv2.BORDER_REPLICATE)
