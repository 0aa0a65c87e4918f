"""Arithmetic on opacities from 0 to 255, and on the pictures under them."""

from __future__ import annotations

from functools import cache

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Box, Bytes, Floats, Grey, Plane, ramp, size_of
from stylecam.perception.blobs import disc


@cache
def _ramp(low: float, high: float) -> Grey:
    return np.rint(255 * ramp(LEVELS, low, high)).astype(np.uint8)


def stretched(mask: Grey, low: float, high: float) -> Grey:
    """0 at `low`, and 255 at `high`."""
    return cv2.LUT(mask, _ramp(low, high))


def both(mask: Grey, other: Grey) -> Grey:
    return cv2.multiply(mask, other, scale=1 / 255)


def masses(mask: Grey, radius: int) -> Grey:
    """Without what is too thin to hold a disc of `radius`."""
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, disc(radius))


def as_share(mask: Grey) -> Plane:
    return mask * np.float32(1 / 255)


def mixed(over: Bytes, under: Bytes, opacity: Grey) -> Bytes:
    share = opacity if over.ndim == 2 else cv2.merge([opacity] * over.shape[2])
    return cv2.add(both(over, share), both(under, cv2.bitwise_not(share)))


def box_of(mask: Grey) -> Box:
    """Rows and columns around all that is not 0."""
    left, top, width, height = cv2.boundingRect(mask)
    return np.s_[top : top + height, left : left + width]


def greatest(picture: Bytes) -> Grey:
    """Of the first three channels."""
    first, second, third, *_ = cv2.split(picture)
    return cv2.max(cv2.max(first, second), third)


def filled_in(picture: Bytes | Floats, known: Plane) -> Floats:
    """`picture` where `known` is 1, continued smoothly where it is 0."""
    values = np.atleast_3d(picture).astype(np.float32)
    pyramid = [np.dstack([values * known[..., None], known])]
    while max(pyramid[-1].shape[:2]) > 1:
        pyramid.append(cv2.pyrDown(pyramid[-1]))
    filled = np.zeros_like(pyramid[-1])
    for level in reversed(pyramid):
        filled = level + cv2.resize(filled, size_of(level)) * (1 - level[..., -1:])
    return (filled[..., :-1] / (filled[..., -1:] + 1e-9)).reshape(picture.shape)
