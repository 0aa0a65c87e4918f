"""Building stacks, and their coarser levels."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.vectors.stacks import Stack


@kernel("u1[:,:,::1], u1[:,:,::1], i8")
def interleave(first: int, step: int, picture: Bytes, stack: Stack, start: int) -> None:
    """Copy the channels of `picture` into those of `stack` from `start` on."""
    for y in range(first, picture.shape[0], step):
        for c in range(picture.shape[2]):
            channel = np.uintp(start + c)
            for x in range(picture.shape[1]):
                stack[np.uintp(y), x, channel] = picture[np.uintp(y), x, c]


@kernel("u1[:,:,::1], u1[:,:,::1]")
def halve(first: int, step: int, fine: Stack, coarse: Stack) -> None:
    """Average each 2x2 block. An odd last row or column counts twice."""
    for y in range(first, coarse.shape[0], step):
        upper, lower = np.uintp(2 * y), np.uintp(min(2 * y + 1, fine.shape[0] - 1))
        for c in range(coarse.shape[2]):
            for x in range(coarse.shape[1]):
                left, right = np.uintp(2 * x), np.uintp(min(2 * x + 1, fine.shape[1] - 1))
                total = fine[upper, left, c] + fine[upper, right, c] + fine[lower, left, c] + fine[lower, right, c]
                coarse[np.uintp(y), x, c] = (np.int64(total) + 2) >> 2
