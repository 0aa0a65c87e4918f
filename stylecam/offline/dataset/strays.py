"""Finds lumps of wall that were taken for the person, and painted as such."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import Image, Mask, Plane, Shares, blurred, grown, resized, size_of, size_within
from stylecam.perception.parts import Part

_SIDE = 256  # pixels, at which all this is measured
_FLAT = 1.4  # levels a pixel: a white shirt's outline on a white wall is steeper
_GAP = 9  # a break in an outline must be as wide for the wall to pass through it
_SLACK = 3  # by which any mask may overshoot
_STANDS_OUT = 2, 0.5  # times the slope of the painted wall, and levels a pixel more


def stray_share(photograph: Image, painted: Image, shares: Shares) -> float:
    """How much of the figure is bare wall in the photograph, and yet set off from the wall in the painting."""
    size = size_within(size_of(photograph), _SIDE)
    figure = cv2.resize(cv2.extractChannel(shares, Part.BACKGROUND), size) < 128
    slope, stray = _slope(resized(painted, size), 2), 0
    for wall in _walls(resized(photograph, size), figure):
        count, lumps = cv2.connectedComponents((wall & ~grown(~figure, _SLACK)).view(np.uint8))
        usual = np.median(slope[wall & ~figure])
        for lump in (lumps == number for number in range(1, count)):
            border = grown(lump, _SLACK + 1) & grown(~figure, 1) & grown(figure, 1)
            if border.any() and np.median(slope[border]) > _STANDS_OUT[0] * usual + _STANDS_OUT[1]:
                stray += int(np.count_nonzero(lump))
    return stray / max(1, int(np.count_nonzero(figure)))


def _walls(photograph: Image, figure: Mask) -> Iterator[Mask]:
    """The stretches with no edge in them that lie mostly outside the figure, and partly in it."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (_GAP, _GAP))
    flat = cv2.morphologyEx((_slope(photograph, 1) < _FLAT).view(np.uint8), cv2.MORPH_OPEN, disc)
    count, stretches = cv2.connectedComponents(flat, connectivity=4)
    inside, outside = (np.bincount(stretches[where], minlength=count) for where in (figure, ~figure))
    return (stretches == number for number in range(1, count) if 0 < inside[number] < outside[number])


def _slope(image: Image, blur: float) -> Plane:
    """In levels a pixel, of the channel in which it is steepest."""
    smooth = blurred(image.astype(np.float32), blur)
    across, down = (cv2.Sobel(smooth, cv2.CV_32F, x, 1 - x, scale=1 / 8) for x in (1, 0))
    return reduce(cv2.max, cv2.split(cv2.magnitude(across, down)))
