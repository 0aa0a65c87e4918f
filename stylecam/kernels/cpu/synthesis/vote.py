"""Painting a field: each pixel is a weighted mean of the patches that lie over it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import COLUMN, ROW, Corners, Grey, Ints, Mask
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.vectors.stacks import VOTE_LANES, VOTE_WEIGHT, Stack, add_vote, store_mean

_BAND = 16  # rows in a run on one thread, which share their patches' cache lines


@kernel("i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u1[:,:,::1], u2[:,:,::1], i8, u1[:,:,::1], u1[:,::1]")
def vote(
    first: int,
    step: int,
    field: Corners,
    live: Mask,
    tops: Ints,
    lefts: Ints,
    source: Stack,
    shares: Ints,  # (size, size, VOTE_LANES): how much each pixel of a patch counts, the same in every lane
    channels: int,
    target: Stack,
    change: Grey,
) -> None:
    """Repaint the first `channels` of `target` under the live cells, and note each pixel's largest `change`.

    The sums have 16 bits, so the shares that meet on one pixel may come to 257 at most.
    """
    size, (height, width) = len(shares), change.shape
    votes = np.empty((width, VOTE_LANES), np.uint16)
    for band in range(first * _BAND, height, step * _BAND):
        for y in range(band, min(band + _BAND, height)):
            votes[:] = 0
            for i in range(np.searchsorted(tops, y - size + 1), np.searchsorted(tops, y + 1)):
                down, cell_row = y - tops[i], np.uintp(i)
                for j in range(len(lefts)):
                    if live[cell_row, j]:
                        row, column, left = field[cell_row, j, ROW] + down, field[cell_row, j, COLUMN], lefts[j]
                        for across in range(size):
                            add_vote(votes, left + across, source, row, column + across, shares, down, across)
            for x in range(width):
                change[np.uintp(y), x] = store_mean(target, y, x, channels, votes) if votes[x, VOTE_WEIGHT] else 0
