"""A keyframe's eyes and mouths, slid onto a frame's as painting over slides them."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Array, Box, Flow, Image, Pixels, Plane, size_of
from stylecam.methods.paint_over.features import Slide, slides_of
from stylecam.methods.paint_over.heads import Match
from stylecam.methods.paint_over.masks import mixed
from stylecam.offline.video.faces import Held
from stylecam.offline.video.keyframe import Keyframe


class Feature(NamedTuple):
    match: Match
    slide: Slide
    box: Box  # of the frame
    hold: Plane  # 0..1, within that

    def shift(self, offsets: Flow) -> None:
        offsets[self.box] += self._cut(self.slide.shift) * self.hold[..., None]

    def open(self, paint: Pixels, frame: Image, keyframe: Keyframe) -> None:
        """Paint its inside, if it has opened wider than it was painted. Where the face is left bare, so is that."""
        if self.slide.anew and (inside := keyframe.insides[self.match.painted]):
            opened = self.slide.opened(frame, inside.openings, self.match.face)
            opened = cv2.convertScaleAbs(self._cut(opened), alpha=inside.cover / 255)
            share = cv2.convertScaleAbs(self._cut(self.slide.inside) * self.hold, alpha=255 * self.slide.anew)
            paint[self.box] = mixed(opened, paint[self.box], share)

    def _cut(self, tiles: Array) -> Array:
        """Whole tiles may reach past the frame."""
        return tiles[: self.hold.shape[0], : self.hold.shape[1]]


def features_of(held: Held, offsets: Flow) -> list[Feature]:
    """`offsets` has one for each pixel."""
    frame, features = size_of(offsets), []
    skin = cv2.resize(cv2.blur(cv2.erode(held.skin * np.uint8(255), None), (3, 3)), frame)
    for match in held.matches:
        for slide in slides_of(match, offsets, frame):
            (x, y), (width, height) = slide.corner, size_of(slide.near)
            box = np.s_[y : y + height, x : x + width]
            features.append(Feature(match, slide, box, skin[box] * np.float32(slide.shown / 255)))
    return features
