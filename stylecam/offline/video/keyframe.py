"""A painted frame, ready to have its paint looked up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Array, Floats, Flow, Grey, Pixels, Plane, Ycc, blurred, resized, size_of, size_within
from stylecam.methods.patches.search import Catalogue
from stylecam.offline.video.field import feathering, looked_up, rimmed

_RESPONSE_SIDE, _RESPONSE_BLUR, _FLAT = 160, 4, 8.0


@dataclass(frozen=True, eq=False)
class Keyframe:
    guide: Pixels  # the step's
    paint: Pixels  # premultiplied RGBA, of the same size
    wear: Plane  # float32, at the flow's size: how much the paint has been through since it was fresh

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.guide)

    @cached_property
    def colours(self) -> Ycc:
        return cv2.cvtColor(self.paint, cv2.COLOR_RGBA2RGB)

    @cached_property
    def response(self) -> Floats:
        """By how much each channel of the paint changes for a level of the frame's luma, nearby: at a reduced size."""
        size = size_within(size_of(self.guide), _RESPONSE_SIDE)
        luma: Array = cv2.merge([resized(cv2.extractChannel(self.guide, 0), size).astype(np.float32)] * 4)
        paint: Array = resized(self.paint, size).astype(np.float32)
        luma, paint = (each - blurred(each, _RESPONSE_BLUR) for each in (luma, paint))
        both, spread = blurred(luma * paint, _RESPONSE_BLUR), blurred(luma * luma, _RESPONSE_BLUR)
        usual = both.mean(axis=(0, 1)) / (spread.mean() + 1)  # for where the frame is too flat to tell
        response = np.clip((both + _FLAT**2 * usual) / (spread + _FLAT**2), -2, 2)
        response[..., 3] = 0
        return response * resized(self.paint[..., 3], size)[..., None] / np.float32(255)

    @cached_property
    def rough_guide(self) -> Pixels:
        """At the flow's size."""
        return resized(self.guide, size_of(self.wear))

    @cached_property
    def luma(self) -> Grey:
        return cv2.extractChannel(self.guide, 0)

    def render(self, offsets: Flow) -> Pixels:
        return looked_up(self._doubled, offsets, feathering(offsets))

    @cached_property
    def _doubled(self) -> Pixels:
        """With Lanczos samples between the pixels, paint is as crisp there as on them, and exact on them."""
        width, height = size_of(self.paint)
        between = np.sinc(np.arange(-3.5, 4)) * np.sinc(np.arange(-3.5, 4) / 4)
        taps = (np.eye(8)[3], between / between.sum())
        doubled = np.empty((2 * height, 2 * width, 4), np.uint8)
        for y, x in np.ndindex(2, 2):
            doubled[y::2, x::2] = cv2.sepFilter2D(self.paint, -1, taps[x], taps[y], anchor=(3, 3))
        return rimmed(doubled)
