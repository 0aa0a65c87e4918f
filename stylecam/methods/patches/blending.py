"""Patches that are grown past their leaves: how well they agree where they overlap, and their blend.

A source is any uint8 picture of three channels. A corner is the y, x in it of a leaf's own upper left pixel.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Ints, Mask, Pixels, Size, Ycc
from stylecam.kernels import call
from stylecam.kernels.cpu.patches import blend as blend_kernel
from stylecam.kernels.cpu.patches import labels

_LEAST_SEAM = 2  # pixels to either side of a border that are compared


def margins_of(leaves: Ints, overlap: float) -> Ints:
    """By how many pixels each leaf grows: `overlap` of its side."""
    return np.ceil(leaves[:, 2] * overlap).astype(np.int32)


def overlap_costs(source: Ycc, leaves: Ints, margins: Ints, pairs: Ints, corners: Ints) -> Floats:
    """The RMS distance between the candidates of adjacent leaves where both lie, float32 (pairs, count, count).

    `corners` is (leaves, count, 2).
    """
    margins = np.maximum(margins, _LEAST_SEAM)[:, None]
    low = (leaves[:, :2] - margins)[pairs].max(axis=1)
    extent = (leaves[:, :2] + leaves[:, 2:] + margins)[pairs].min(axis=1) - low
    boxes = np.concatenate([low, extent[:, :1], extent[:, 1:] & ~3], axis=1).astype(np.int32)
    padded, pad = _padded(source, leaves, margins, corners)
    offsets = (corners - leaves[:, None, :2] + pad).astype(np.int32)
    costs = np.empty((len(pairs), corners.shape[1], corners.shape[1]), np.float32)
    pairs = np.ascontiguousarray(pairs, np.int32)
    call(labels.disagreement, padded, offsets, pairs, boxes, costs, work=16 * costs.size)
    return costs


def blend(
    source: Ycc, leaves: Ints, margins: Ints, corners: Ints, size: Size, shifts: Floats | None = None
) -> tuple[Ycc, Mask]:
    """The picture of `size` that the patches make, faded into one another, and the mask of where any of them lies.

    `corners` is (leaves, 2). `shifts`, (leaves, 3), is added to each patch's colours.
    """
    padded, pad = _padded(source, leaves, margins, corners)
    shifts = np.zeros((len(leaves), 3)) if shifts is None else np.rint(shifts)
    picture, covered = np.empty((size[1], size[0], 3), np.uint8), np.empty(size[::-1], bool)
    tables = (np.ascontiguousarray(each, np.int32) for each in (leaves, margins, corners + pad, shifts))
    call(blend_kernel.blend, padded, *tables, picture, covered, work=covered.size)
    return picture, covered


def _padded(source: Ycc, leaves: Ints, margins: Ints, corners: Ints) -> tuple[Pixels, int]:
    """`source` with four bytes a pixel, mirrored out as far as any patch reaches, and how far that is."""
    past = (corners.T + leaves[:, 2]).T - source.shape[:2]
    pad = int(margins.max(initial=0) + max(past.max(initial=0), -corners.min(initial=0)))
    return cv2.copyMakeBorder(cv2.cvtColor(source, cv2.COLOR_RGB2RGBA), pad, pad, pad, pad, cv2.BORDER_REFLECT), pad
