"""A painted frame, ready to have its paint looked up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    LUMA,
    Floats,
    Flow,
    Grey,
    Image,
    Pixels,
    Plane,
    blurred,
    reduced,
    resized,
    size_of,
    size_within,
)
from stylecam.methods.paint_over.openings import Openings, openings_of
from stylecam.methods.patches.search import Catalogue
from stylecam.models.face import OVAL, Face
from stylecam.offline.video.field import looked_up, rimmed
from stylecam.perception.outlines import draw
from stylecam.perception.sighting import Look, faces_seen

_RESPONSE_SIDE, _RESPONSE_BLUR = 160, 4  # pixels
_FLAT = 8.0  # levels of local contrast, under which the paint's usual response outweighs that nearby
_MOST_RESPONSE = 2
_LEAST_FACE, _MOST_FACES = 32, 6  # pixels; and how many of the largest are followed
_LOBES = 4  # of the Lanczos filter


class Inside(NamedTuple):
    """How to paint the mouth and the eyes of a face, when they open."""

    openings: Openings
    cover: float  # the opacity of most of its paint


def soft_luma(guide: Pixels) -> Grey:
    return cv2.GaussianBlur(cv2.extractChannel(guide, LUMA), (3, 3), 0)


@dataclass(frozen=True, eq=False)
class Keyframe:
    guide: Pixels  # the step's
    paint: Pixels  # premultiplied RGBA, of the same size
    wear: Plane  # at the flow's size: how much the paint has been through since it was fresh

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.guide)

    @cached_property
    def colours(self) -> Image:
        return cv2.cvtColor(self.paint, cv2.COLOR_RGBA2RGB)

    @cached_property
    def faces(self) -> list[Face]:
        """In its frame."""
        found: list[Face] = []
        for look in (Look(far=True), Look(far=False)):
            for face in faces_seen(self._frame, look, lambda x, y: any(each.overlaps(x, y) for each in found)):
                found.append(face)
        return sorted((face for face in found if face.size >= _LEAST_FACE), key=lambda face: -face.size)[:_MOST_FACES]

    @cached_property
    def insides(self) -> dict[Face, Inside | None]:
        return {face: self._inside(face) for face in self.faces}

    def _inside(self, face: Face) -> Inside | None:
        oval, alpha = np.zeros(self.paint.shape[:2], np.uint8), cv2.extractChannel(self.paint, ALPHA)
        draw(oval, face, [OVAL], 255, smooth=False)
        openings = openings_of(cv2.divide(self.colours, cv2.merge([alpha] * 3), scale=255), self._frame, face)
        return Inside(openings, float(np.median(alpha[oval > 0]))) if openings else None

    @cached_property
    def _frame(self) -> Image:
        return cv2.cvtColor(cv2.cvtColor(self.guide, cv2.COLOR_RGBA2RGB), cv2.COLOR_YCrCb2RGB)

    @cached_property
    def response(self) -> Floats:
        """By how much each channel of the paint changes for a level of the frame's luma, nearby: at a reduced size."""
        size = size_within(size_of(self.guide), _RESPONSE_SIDE)
        luma = cv2.merge([resized(cv2.extractChannel(self.guide, LUMA), size).astype(np.float32)] * 4)
        paint = resized(self.paint, size).astype(np.float32)
        luma, paint = (each - blurred(each, _RESPONSE_BLUR) for each in (luma, paint))
        both, spread = blurred(luma * paint, _RESPONSE_BLUR), blurred(luma * luma, _RESPONSE_BLUR)
        usual = both.mean(axis=(0, 1)) / (spread.mean() + 1)  # for where the frame is too flat to tell
        response = np.clip((both + _FLAT**2 * usual) / (spread + _FLAT**2), -_MOST_RESPONSE, _MOST_RESPONSE)
        response[..., ALPHA] = 0
        return (response * resized(self.paint[..., ALPHA], size)[..., None] / 255).astype(np.float32)

    @cached_property
    def rough_guide(self) -> Pixels:
        """At the flow's size."""
        return reduced(self.guide, size_of(self.wear))

    @cached_property
    def luma(self) -> Grey:
        return soft_luma(self.guide)

    def render(self, offsets: Flow, modes: Grey) -> Pixels:
        """Both are as `field.enlarged` gives them."""
        return looked_up(self._doubled, offsets, modes)

    @cached_property
    def _doubled(self) -> Pixels:
        """With Lanczos samples between the pixels, paint is as crisp there as on them, and exact on them."""
        width, height = size_of(self.paint)
        halves, centre = np.arange(0.5 - _LOBES, _LOBES), _LOBES - 1
        between = np.sinc(halves) * np.sinc(halves / _LOBES)
        taps = (np.eye(2 * _LOBES)[centre], between / between.sum())
        doubled = np.empty((2 * height, 2 * width, 4), np.uint8)
        for y, x in np.ndindex(2, 2):
            doubled[y::2, x::2] = cv2.sepFilter2D(self.paint, -1, taps[x], taps[y], anchor=(centre, centre))
        return rimmed(doubled)
