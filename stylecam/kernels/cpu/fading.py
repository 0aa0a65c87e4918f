"""Fading a canvas to new paint, cell by cell."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Ints
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.geometry import CELL

_FADE_BITS = 7  # a step's share is in 128ths, so that its product with a gap fits 16 bits
_FADE_SHARES = np.array([0, *((1 << _FADE_BITS) // np.arange(1, 256))], np.int16)  # by the steps that are left


@borrowing
def _step(paint: Bytes, shown: Bytes, shares: Ints, start: int, end: int) -> None:
    for x in range(start, end):
        gap = np.int16(paint[x]) - np.int16(shown[x])
        shown[x] += np.int16(gap * shares[x] + (1 << _FADE_BITS - 1)) >> _FADE_BITS


@kernel("u1[:,::1], u1[:,::1], u1[:,::1]")
def fade(first: int, step: int, paint: Bytes, shown: Bytes, fading: Bytes) -> None:
    """Move each counting block of `shown` one even step towards `paint`; the last step lands on it exactly.

    Both pictures come with their channels folded into the rows.
    """
    shares = np.empty((fading.shape[1], 4 * CELL), np.int16)
    for i in range(first, fading.shape[0], step):
        counts, start, end = fading[i], fading.shape[1], 0
        for j in range(len(counts)):
            start, end = min(start, j if counts[j] else len(counts)), max(end, j + 1 if counts[j] else 0)
        for j in range(np.uintp(start), np.uintp(end)):
            share = _FADE_SHARES[counts[j]]
            for lane in range(4 * CELL):
                shares[j, lane] = share
            counts[j] -= counts[j] > 0
        for y in range(i * CELL, (i + 1) * CELL):
            _step(paint[y], shown[y], shares.reshape(-1), np.uintp(4 * CELL * start), np.uintp(4 * CELL * end))
