"""Giving an enlarged drawing the finer tones and lines of a face's features."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Packed, Plane
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes.bytes import ONE, ZERO, byte, level, mixed, within
from stylecam.kernels.cpu.strokes.colouring import BLUE, FOCUS, LINE, LINE_UNIT, RED, TONE

LEAST_FOCUS, PER_FOCUS = np.float32(10), np.float32(1 / 100)  # from which they show, and how much more by each level
COPIED, PER_PIXEL_IN = (
    np.float32(2),
    np.float32(1 / 4),
)  # the same from a side, which smoothing only copies
DETAIL_GAIN = np.float32(1.3)
_MIDDLE, _CHROMAS = np.float32(128), np.uint32(255 << 8 * RED | 255 << 8 * BLUE)


@borrowing
def _inwards(at: int, length: int) -> np.float32:
    return within((np.float32(np.int32(min(at, length - 1 - at))) - COPIED) * PER_PIXEL_IN, ZERO, ONE)


@kernel("f4[:,::1], f4[:,::1], f4, i8, i8, u4[:,::1], u4[:,::1]")
def sharpen(
    first: int,
    step: int,
    detail: Plane,  # levels that the drawing has lost
    lines: Plane,
    weight: np.float32,
    top: int,  # with `left`, where those two lie on the `drawing`
    left: int,
    controls: Packed,
    drawing: Packed,
) -> None:
    height, width = detail.shape
    across = np.empty(width, np.float32)
    for x in range(width):
        across[x] = _inwards(x, width)
    for y in range(first, height, step):
        control, drawn = controls[top + y, left : left + width], drawing[top + y, left : left + width]
        lost, line, down = detail[y], lines[y], weight * _inwards(y, height)
        for x in range(width):
            opacity = within((level(control[x], FOCUS) - LEAST_FOCUS) * PER_FOCUS, ZERO, ONE) * down * across[x]
            tone = byte(level(drawn[x], TONE) + DETAIL_GAIN * opacity * lost[x], TONE)
            strength = byte(mixed(level(drawn[x], LINE), line[x] * LINE_UNIT + _MIDDLE, opacity), LINE)
            drawn[x] = drawn[x] & _CHROMAS | tone | strength
