"""What a learned network is shown: twelve planes of bytes, made alike for learning and for painting.

They are part of the file format. A change to any of them would spoil the networks that exist.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Grey, Image, Places, Shares, Size, between, blurred, size_of
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part

PLANES = ("picture", "levelled", "parts", "marks")  # three of each
CHANNELS = 3 * len(PLANES)
MULTIPLE = 16  # of which both sides must be
IMPORTANCE, HAIR, SKIN = range(3)  # the planes of the parts
TILE, MARK_LEVELS = 384, 40  # pixels after which the marks repeat, and their deviation
# From the shares of background, clothes, hair and skin
_PARTS = np.array([[0, 0.24, 0.24, 0.5], [0, 0, 1, 0], [0, 0, 0, 1]], np.float32)
_FEATURES, _AROUND_FEATURES = [*mesh.BROWS, *mesh.EYES, mesh.LIPS], 0.03  # face sizes
_FIGURE = 30  # half the importance of clothes
_THUMBNAIL = (48, 48)
_FLESH, _GREY = np.array([0.72, 0.55, 0.46]), 0.5
_ENOUGH_SKIN = 0.01  # of the picture, to be metered on alone
_OWN_TONE, _GREEN = 0.6, 1  # how far dark skin stays dark, and light skin light; and the plane that stands for luma
_LEAST_WHITE, _GAMMAS = 64, (0.35, 2.5)


class Exposure(NamedTuple):
    """Brings the lights to white and the skin towards one colour, whatever the camera and the lamp."""

    white: float
    gammas: Floats  # of red, green and blue

    @classmethod
    def of(cls, picture: Image, parts: Image) -> Exposure:
        """Both may be of any size."""
        small, skin = thumbnail_of(picture).reshape(-1, 3), thumbnail_of(parts)[..., SKIN].ravel() / np.float32(255)
        brightest = np.sort(small.max(axis=1))
        white = max(_LEAST_WHITE, float(brightest[-len(brightest) // 30 :].mean()))
        trust = min(1, float(skin.mean()) / _ENOUGH_SKIN)
        found = between(small.mean(), skin @ small / max(skin.sum(), 1e-3), trust) / white
        gammas = np.log(between(_GREY, _FLESH, trust)) / np.log(np.clip(found, 0.02, 0.95))
        return cls(white, np.clip(gammas / gammas[_GREEN] ** _OWN_TONE, *_GAMMAS))

    def towards(self, other: Exposure, share: float) -> Exposure:
        return Exposure(between(self.white, other.white, share), between(self.gammas, other.gammas, share))

    def levelled(self, picture: Image) -> Image:
        curves = 255 * np.minimum(LEVELS / self.white, 1)[:, None] ** self.gammas
        return cv2.LUT(picture, np.rint(curves).astype(np.uint8)[:, None])


def thumbnail_of(picture: Image) -> Image:
    return cv2.resize(picture, _THUMBNAIL)


def parts_of(shares: Shares, faces: Sequence[Face], frame: Size) -> Image:
    """At the size of `shares`; `faces` are in the pixels of `frame`. Importance is greatest at eyes, brows and lips."""
    parts, features = cv2.transform(shares, _PARTS), np.zeros(shares.shape[:2], np.uint8)
    for face in faces:
        draw(
            features,
            face.scaled(np.divide(size_of(shares), frame)),
            _FEATURES,
            255 * face.presence,
            grow=_AROUND_FEATURES,
        )
    parts[..., IMPORTANCE] = cv2.max(blurred(features, 1.5), cv2.extractChannel(parts, IMPORTANCE))
    return parts


def labels_of(parts: Image) -> Grey:
    """Each pixel's one of `FIGURE_PARTS`."""
    importance, hair, skin = cv2.split(parts)
    is_figure = (importance > _FIGURE).view(np.uint8)
    return np.maximum(is_figure, np.maximum((hair > 127) * np.uint8(Part.HAIR), (skin > 127) * np.uint8(Part.SKIN)))


def marks_at(places: Places, labels: Grey, tiles: Image) -> Image:
    """Brushwork for each pixel, from the tile of its part. `tiles` has one below the other."""
    turns = places * np.float32(1 / TILE)
    across, down = cv2.split(cv2.scaleAdd(np.floor(turns, out=turns), -TILE, places))  # OpenCV's own wrapping is slow
    down = cv2.addWeighted(np.minimum(down, TILE - 1, out=down), 1, labels, TILE, 0, dtype=cv2.CV_32F)
    return cv2.remap(tiles, across, down, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def planes_of(picture: Image, exposure: Exposure, parts: Image, marks: Image) -> Bytes:
    """Of shape (height, width, CHANNELS)."""
    return cv2.merge([picture, exposure.levelled(picture), parts, marks])
