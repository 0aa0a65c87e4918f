"""The colours for the inside of a mouth or an eye that was painted shut. They are the painted face's own."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Floats, Grey, Image, Pixels, size_of
from stylecam.models.face import LIPS, OVAL, Face
from stylecam.perception.outlines import draw

_LIGHT = np.array([[0, 0.5, 0.5]])  # teeth and whites have more green and blue than a tongue or a lid
_DARKEST, _LIGHTEST = 0.005, 0.995  # of the face's paints, in order
_DEEPER, _WHITER = 0.45, 0.35  # how far those are taken on towards black and white
_MOUTH, _EYE = (0.3, 0.65, 1.15), (0.45, 0.7, 0.95)  # times the skin's light: dark, middling and light


class Openings(NamedTuple):
    mouth: Pixels  # a table from light to paint
    eye: Pixels
    gain: Floats  # of each channel of a frame, to the photograph's light

    def painted(self, image: Image, *, is_eye: bool) -> Pixels:
        light = cv2.transform(image, _LIGHT * self.gain)
        return cv2.LUT(cv2.merge([light] * 4), self.eye if is_eye else self.mouth)


def openings_of(painting: Image, photograph: Image, face: Face) -> Openings | None:
    """None if the face is too small to tell."""
    skin, lips = (_within(painting, face, outline) > 0 for outline in (OVAL, LIPS))
    if not lips.any() or not skin.any():
        return None
    paints = painting[skin]
    order = np.argsort(paints.sum(axis=1), kind="stable")
    dark, light = paints[order[(np.array([_DARKEST, _LIGHTEST]) * len(order)).astype(int)]].astype(float)
    dark, light = dark * (1 - _DEEPER), light + _WHITER * (255 - light)
    usual = max(1.0, float(np.median(cv2.transform(photograph, _LIGHT)[skin])))

    def table(steps: tuple[float, ...], middling: Floats) -> Pixels:
        colours = np.column_stack([[dark, middling, light], [255] * 3])
        return np.rint([np.interp(LEVELS / usual, steps, each) for each in colours.T]).T[None].astype(np.uint8).copy()

    tongue, lid = (0.75 * np.median(painting[each], axis=0) for each in (lips, skin))
    return Openings(table(_MOUTH, tongue), table(_EYE, lid), np.ones(3))


def _within(painting: Image, face: Face, outline: list[int]) -> Grey:
    mask = np.zeros(size_of(painting)[::-1], np.uint8)
    draw(mask, face, [outline], 255, smooth=False)
    return mask
