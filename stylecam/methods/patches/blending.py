"""Patches that are grown past their leaves: how well they agree where they overlap, and their blend.

A corner is the y, x in the source of a leaf's own upper left pixel.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Ints, Mask, Pixels, Size, Ycc
from stylecam.kernels import call
from stylecam.kernels.cpu.patches import blend as blend_kernel
from stylecam.kernels.cpu.patches import labels
from stylecam.methods.patches.quadtree import CORNER, SIDE, Leaves

_LEAST_SEAM = 2  # pixels to either side of a border that are compared


def margins_of(leaves: Leaves, overlap: float) -> Ints:
    """By how many pixels each leaf grows: `overlap` of its side."""
    return np.ceil(leaves[:, SIDE] * overlap).astype(np.int32)


def overlap_costs(source: Ycc | Image, leaves: Leaves, margins: Ints, pairs: Ints, corners: Ints) -> Floats:
    """The RMS distance between the candidates of adjacent leaves where both lie, float32 (pairs, count, count).

    `corners` is (leaves, count, 2).
    """
    margins = np.maximum(margins, _LEAST_SEAM)[:, None]
    low = (leaves[:, CORNER] - margins)[pairs].max(axis=1)
    heights, widths = ((leaves[:, CORNER] + leaves[:, SIDE, None] + margins)[pairs].min(axis=1) - low).T
    boxes = np.column_stack([low, heights, widths & ~3]).astype(np.int32)  # the kernel reads four pixels at a time
    padded, pad = _padded(source, leaves, margins, corners)
    offsets = (corners - leaves[:, None, CORNER] + pad).astype(np.int32)
    costs = np.empty((len(pairs), corners.shape[1], corners.shape[1]), np.float32)
    pairs = np.ascontiguousarray(pairs, np.int32)
    call(labels.disagreement, padded, offsets, pairs, boxes, costs, work=16 * costs.size)
    return costs


def blend(
    source: Ycc | Image, leaves: Leaves, margins: Ints, corners: Ints, size: Size, shifts: Floats | None = None
) -> tuple[Ycc | Image, Mask]:
    """The picture of `size` that the patches make, faded into one another, and the mask of where any of them lies.

    `corners` is (leaves, 2). `shifts`, (leaves, 3), is added to each patch's colours.
    """
    padded, pad = _padded(source, leaves, margins, corners)
    shifts = np.zeros((len(leaves), 3)) if shifts is None else np.rint(shifts)
    picture, covered = np.empty((size[1], size[0], 3), np.uint8), np.empty(size[::-1], bool)
    tables = (np.ascontiguousarray(each, np.int32) for each in (leaves, margins, corners + pad, shifts))
    call(blend_kernel.blend, padded, *tables, picture, covered, work=covered.size)
    return picture, covered


def _padded(source: Ycc | Image, leaves: Leaves, margins: Ints, corners: Ints) -> tuple[Pixels, int]:
    """`source` with four bytes a pixel, mirrored out as far as any patch reaches, and how far that is."""
    past = (corners.T + leaves[:, SIDE]).T - source.shape[:2]
    pad = int(margins.max(initial=0) + max(past.max(initial=0), -corners.min(initial=0)))
    return cv2.copyMakeBorder(cv2.cvtColor(source, cv2.COLOR_RGB2RGBA), pad, pad, pad, pad, cv2.BORDER_REFLECT), pad
