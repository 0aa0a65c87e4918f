"""Small steps on float32, and on the bytes of packed pixels."""

from __future__ import annotations

import numpy as np

from stylecam.kernels.cpu.launch import borrowing

ZERO, HALF, ONE, TWO = (np.float32(each) for each in (0, 0.5, 1, 2))
_TOP, _PER_LEVEL = np.float32(255), np.float32(1 / 255)


@borrowing
def within(value: np.float32, least: np.float32, most: np.float32) -> np.float32:
    return min(max(value, least), most)


@borrowing
def mixed(one: np.float32, other: np.float32, amount: np.float32) -> np.float32:
    return one + amount * (other - one)


@borrowing
def level(pixel: np.uint32, channel: int) -> np.float32:
    return np.float32(np.int32(pixel >> 8 * channel & 255))


@borrowing
def share(pixel: np.uint32, channel: int) -> np.float32:
    return level(pixel, channel) * _PER_LEVEL


@borrowing
def byte(value: np.float32, channel: int) -> np.uint32:
    """`value`, rounded and kept within a byte, in its place in a pixel."""
    return np.uint32(np.int32(within(value, ZERO, _TOP) + HALF) << 8 * channel)


@borrowing
def whole_vectors(start: int, end: int, width: int) -> tuple[int, int]:
    """Those columns of a row, widened to multiples of 16: what is left over from a vector loop costs ten times more."""
    return start & -16, min(end + 15 & -16, width)
