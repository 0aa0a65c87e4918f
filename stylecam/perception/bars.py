"""Finds the black bars of a letterboxed or pillarboxed frame.

Bars are flat black, come in a pair of one depth, and end at a straight edge. A dark room is not flat, and a black
backdrop ends at its sitter's outline.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Grey, Image, Size, size_of
from stylecam.kernels import Device

_SAMPLES = 48  # along each row or column
_GLANCE = 16  # pixels between the spots that are looked at first
_BLACK = 18  # levels: video's black is 16 in a file that does not state its range
_FLAT, _RINGING = 2, 14  # levels by which a bar's line may pass the bar's own: in the mean, and at any one spot
_LIT, _LEAST_LIT = 12, 0.6  # levels over the bar's; and the share of the picture's edge that must have them
_EDGE = 3  # pixels that scaling and a codec blur that edge over
_DEPTHS = 0.01, 0.42  # of the frame's side
_UNEVEN = 0.01  # of the frame's side, by which a pair's depths may differ
_BARE = 0.9  # the share of a bar that subtitles and logos leave black


class Bars(NamedTuple):
    """Their depths, in pixels."""

    top: int = 0
    bottom: int = 0
    left: int = 0
    right: int = 0

    def inside(self, size: Size) -> tuple[slice, slice]:
        """The rows and columns of the picture between them."""
        return slice(self.top, size[1] - self.bottom), slice(self.left, size[0] - self.right)

    def restored(self, picture: DeviceArray, frame: DeviceArray, device: Device) -> DeviceArray:
        """`picture` between the bars of `frame`, whose subtitles therefore stay."""
        inside = self.inside(size_of(frame))
        return device.pictures.pasted(picture[inside], frame, inside) if any(self) else picture


class BarTracker:
    """Bars that have been found are kept while they stay black, even if the picture's edge goes dark too."""

    def __init__(self) -> None:
        self._bars, self._size = Bars(), (0, 0)

    def follow(self, image: Image, *, cut: bool) -> Bars:
        known, self._size = self._bars if size_of(image) == self._size else Bars(), size_of(image)
        if not any(known) and not _may_have_bars(image):
            self._bars = known
            return known
        rows = _pair(_lines(image[:, known.inside(self._size)[1]], across=True), (known.top, known.bottom), cut=cut)
        between = image[rows[0] : len(image) - rows[1]]
        self._bars = Bars(*rows, *_pair(_lines(between, across=False), (known.left, known.right), cut=cut))
        return self._bars


def _may_have_bars(image: Image) -> bool:
    """Most frames are settled by a few spots along their sides."""
    sides = image[:: max(len(image) - 1, 1), ::_GLANCE], image[::_GLANCE, :: max(image.shape[1] - 1, 1)]
    return any(each.mean() <= 2 * _BLACK for each in sides)


def _lines(image: Image, *, across: bool) -> Grey:
    """The lightest channel at some spots of each row, or else of each column: a row of the result for each."""
    size = (_SAMPLES, image.shape[0]) if across else (image.shape[1], _SAMPLES)
    red, green, blue = cv2.split(cv2.resize(image, size, interpolation=cv2.INTER_NEAREST))
    lightest = cv2.max(cv2.max(red, green), blue)
    return lightest if across else lightest.T


def _pair(lines: Grey, known: tuple[int, int], *, cut: bool) -> tuple[int, int]:
    ends = lines, lines[::-1]
    level = max(float(each[0].mean()) for each in ends)
    if level > _BLACK:
        return 0, 0
    black = (lines.mean(axis=1) <= level + _FLAT) & (lines.max(axis=1) <= level + _RINGING)
    depths, slack = (int(black.argmin()), int(black[::-1].argmin())), max(2, round(_UNEVEN * len(lines)))

    def is_bare(end: Grey, depth: int) -> bool:
        return bool(np.mean(end[:depth] <= level + _FLAT) >= _BARE)

    def ends_straight(end: Grey, depth: int) -> bool:
        is_lit = end[depth : depth + _EDGE].max(axis=0) > level + _LIT
        return _DEPTHS[0] <= depth / len(end) <= _DEPTHS[1] and bool(is_lit.mean() >= _LEAST_LIT)

    holds = any(known) and all(map(is_bare, ends, known))
    if holds and any(abs(depth - old) <= slack for depth, old in zip(depths, known, strict=True)):
        return known
    for depth in sorted(depth for end, depth in zip(ends, depths, strict=True) if ends_straight(end, depth)):
        if abs(depths[0] - depths[1]) <= slack:
            return depths
        if all(is_bare(end, depth) for end in ends):
            return depth, depth
    is_black = black.all() or all(depth >= old - slack for depth, old in zip(depths, known, strict=True))
    return known if holds and (is_black or not cut) else (0, 0)
