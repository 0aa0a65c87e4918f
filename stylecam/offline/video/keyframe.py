"""A painted frame, ready to have its paint looked up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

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
    Places,
    Plane,
    blurred,
    resized,
    size_of,
    size_within,
)
from stylecam.methods.patches.search import Catalogue
from stylecam.offline.video.field import feathering, looked_up, rimmed

_RESPONSE_SIDE, _RESPONSE_BLUR = 160, 4  # pixels
_FLAT = 8.0  # levels of local contrast, under which the paint's usual response outweighs that nearby
_MOST_RESPONSE = 2
_LOBES = 4  # of the Lanczos filter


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
        return response * resized(self.paint[..., ALPHA], size)[..., None] / np.float32(255)

    @cached_property
    def rough_guide(self) -> Pixels:
        """At the flow's size."""
        return resized(self.guide, size_of(self.wear))

    @cached_property
    def luma(self) -> Grey:
        return cv2.extractChannel(self.guide, LUMA)

    def response_at(self, places: Places) -> Floats:
        """`response` at a list of places in the keyframe."""
        size = size_of(self.response)
        x, y = (places * np.divide(size, size_of(self.guide))).clip(0, np.subtract(size, 1)).astype(int).T
        return self.response[y, x]

    def render(self, offsets: Flow) -> Pixels:
        return looked_up(self._doubled, offsets, feathering(offsets))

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
