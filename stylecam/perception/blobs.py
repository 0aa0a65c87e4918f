"""Masks of 0 and 255: their pieces, holes, edges and colours."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, cached_property

import cv2
import numpy as np

from stylecam.arrays import LEVELS, NEUTRAL, Floats, Grey, Ints, Mask, Plane, Ycc

_LUMAS, _CHROMAS = 12, 40  # bins. Those of chroma are narrow near grey, where most of a room is.
_BINS = _LUMAS * _CHROMAS**2
_CHROMA_BIN = np.floor(_CHROMAS / 2 * (1 + np.arcsinh((LEVELS - NEUTRAL) / 14) / 3))
_BIN_OF = np.dstack([LEVELS * _LUMAS // 256, _CHROMA_BIN, _CHROMA_BIN]).astype(np.uint16)
_STRIDES = np.array([[_CHROMAS**2, _CHROMAS, 1]], np.float32)
_STRAY = 0.2  # pixels: a colour that is seen in neither mask belongs to neither
_EDGE_WEIGHTS = np.array([[1, 2, 2]], np.float32)


@cache
def disc(radius: int) -> Grey:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1,) * 2)


def pieces(mask: Grey, least: float, most: float, connectivity: int = 8) -> Iterator[Grey]:
    """A mask for each piece of from `least` to `most` pixels."""
    if (box := box_of(mask)) is None:
        return
    _, labels = cv2.connectedComponents(mask[box], connectivity=connectivity)
    for label, area in enumerate(np.bincount(labels.ravel()).tolist()):
        if label and least <= area <= most:
            piece = np.zeros_like(mask)
            piece[box] = mask_of(labels == label)
            yield piece


def box_of(mask: Grey) -> tuple[slice, slice] | None:
    """With a margin, for filters, and because OpenCV takes a very small array for a scalar."""
    left, top, width, height = cv2.boundingRect(mask)
    return np.s_[max(0, top - 4) : top + height + 4, max(0, left - 4) : left + width + 4] if width else None


def share_of(mask: Grey, within: Grey) -> float:
    """How much of `mask` lies `within` the other; 0 if it is empty."""
    return cv2.countNonZero(mask & within) / max(1, cv2.countNonZero(mask))


def filled(mask: Grey) -> Grey:
    outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return cv2.drawContours(mask.copy(), outlines, -1, (255,), cv2.FILLED)


def edges_of(ycc: Ycc) -> Grey:
    """The levels by which each pixel's neighbours differ."""
    return cv2.transform(cv2.morphologyEx(ycc, cv2.MORPH_GRADIENT, disc(1)), _EDGE_WEIGHTS)


def touching(mask: Grey, other: Grey) -> Grey:
    """The pieces of `mask` that overlap `other`."""
    found = np.zeros_like(mask)
    if box := box_of(mask):
        count, labels = cv2.connectedComponents(mask[box])
        table = np.zeros(count, np.uint8)
        table[labels[(mask[box] & other[box]) > 0]] = 255
        found[box] = table.take(labels)
    return found


class Colours:
    """A picture's colours, sorted into bins when they are first asked about."""

    def __init__(self, ycc: Ycc) -> None:
        self._ycc = ycc

    def counted(self, mask: Grey) -> Floats:
        """How many pixels of each colour, or one like it, the `mask` has."""
        counts = cv2.calcHist([self._bins], [0], mask, [_BINS], [0, _BINS])
        counts = cv2.GaussianBlur(counts.reshape(_LUMAS, -1), (1, 3), 0)
        return cv2.GaussianBlur(counts.reshape(-1, _CHROMAS), (3, 3), 0).ravel()

    def owned(self, by: Floats, rather_than: Floats) -> Plane:
        """For each pixel, the share of its colour that is in the one count, of all that is in either."""
        return np.divide(by, by + rather_than + _STRAY, dtype=np.float32).take(self._bins)

    @cached_property
    def _bins(self) -> Ints:
        return cv2.transform(cv2.LUT(cv2.blur(self._ycc, (3, 3)), _BIN_OF), _STRIDES)


def mask_of(where: Mask) -> Grey:
    return where.view(np.uint8) * np.uint8(255)


def widened(mask: Grey, radius: int) -> Grey:
    """By a square, which is quick at any size."""
    return cv2.dilate(mask, np.ones((2 * radius + 1,) * 2, np.uint8))
