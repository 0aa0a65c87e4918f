"""Painting a field: each pixel is a weighted mean of the patches that lie over it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.vectors.stacks import add_ballot, elect

_BAND = 16  # rows in a run on one thread, which share their patches' cache lines


@kernel("i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u1[:,:,::1], u2[:,:,::1], i8, u1[:,:,::1], u1[:,::1]")
def vote(
    first: int, step: int, field: Array, live: Array, tops: Array, lefts: Array, source: Array, shares: Array,
    channels: int, target: Array, change: Array,
) -> None:  # fmt: skip
    """Repaint the first `channels` of `target` under the live cells, and note each pixel's largest `change`.

    `shares` is (size, size, 8): how much each pixel of a patch counts, eight times over. The sums have 16 bits, so
    the shares that meet on one pixel may come to 257 at most.
    """
    size, (height, width) = len(shares), change.shape
    ballots = np.empty((width, 8), np.uint16)
    for band in range(first * _BAND, height, step * _BAND):
        for y in range(band, min(band + _BAND, height)):
            ballots[:] = 0
            for i in range(np.searchsorted(tops, y - size + 1), np.searchsorted(tops, y + 1)):
                down, cell_row = y - tops[i], np.uintp(i)
                for j in range(len(lefts)):
                    if live[cell_row, j]:
                        row, column, left = field[cell_row, j, 0] + down, field[cell_row, j, 1], lefts[j]
                        for across in range(size):
                            add_ballot(ballots, left + across, source, row, column + across, shares, down, across)
            for x in range(width):
                change[np.uintp(y), x] = elect(target, y, x, channels, ballots) if ballots[x, 4] else 0
