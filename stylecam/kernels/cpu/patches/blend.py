"""Laying overlapped patches, each fading out across its border."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import COLUMN, ROW, Bytes, Corners, Ints, Mask, Pixels
from stylecam.kernels.cpu.launch import inlined, kernel

_BAND = 32  # rows in a run on one thread
FULL = 64  # the weight of a patch's middle, along one axis
_WEIGHT = 3  # in `sums`, after the three colours


@inlined
def _fade(at: int, side: int, margin: int) -> int:
    """The weight `at` pixels into a leaf: a half at its border, and next to nothing `margin` outside it."""
    depth = min(at, side - 1 - at) + margin
    return min(FULL, max(1, (2 * depth + 1) * FULL // (4 * margin))) if margin else FULL


@kernel("u1[:,:,::1], i4[:,::1], i4[::1], i4[:,::1], i4[:,::1], u1[:,:,::1], b1[:,::1]")
def blend(
    first: int,
    step: int,
    source: Pixels,
    leaves: Ints,
    margins: Ints,  # pixels by which each patch reaches beyond its leaf
    corners: Corners,  # of the patches in `source`
    shifts: Ints,  # added to each patch's colour
    picture: Bytes,
    covered: Mask,
) -> None:
    """Fill three channels of `picture` with the weighted mean of the patches."""
    height, width = covered.shape
    sums, fades = np.empty((_BAND, width, 4), np.int32), np.empty(width, np.int32)
    for band in range(first * _BAND, height, step * _BAND):
        sums[:] = 0
        end = min(band + _BAND, height)
        for n in range(len(leaves)):
            top, left, side, margin = leaves[n, 0], leaves[n, 1], leaves[n, 2], margins[n]
            if top - margin >= end or top + side + margin <= band:
                continue
            low, high = max(0, left - margin), min(width, left + side + margin)
            for x in range(low, high):
                fades[x] = _fade(x - left, side, margin)
            for y in range(max(band, top - margin), min(end, top + side + margin)):
                fade, row, line = _fade(y - top, side, margin), np.uintp(corners[n, ROW] + y - top), np.uintp(y - band)
                for x in range(low, high):
                    at, column = np.uintp(x), np.uintp(corners[n, COLUMN] + x - left)
                    weight = fade * fades[at]
                    for channel in range(3):
                        sums[line, at, channel] += weight * (source[row, column, channel] + shifts[n, channel])
                    sums[line, at, _WEIGHT] += weight
        for y in range(band, end):
            for x in range(width):
                weight = sums[y - band, x, _WEIGHT]
                covered[y, x] = weight > 0
                for channel in range(3):
                    picture[y, x, channel] = min(255, max(0, int(sums[y - band, x, channel] / max(weight, 1) + 0.5)))
