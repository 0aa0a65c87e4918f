"""Where a row of pixels lies on a canvas, and the weights with which it is read there."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Ints, Mask
from stylecam.kernels.cpu.launch import borrowing, inlined
from stylecam.kernels.cpu.vectors.pixels import CORNER, CUBIC_BITS, PHASE_X, PHASE_Y
from stylecam.kernels.geometry import NODE

PHASE_BITS = 5  # places on a canvas are given in 32nds of a pixel
_LINE_BITS = 6  # more, for places between nodes. A shift by a constant stays in 32-bit lanes.
_X_START, _X_STEP, _Y_START, _Y_STEP = range(4)  # rows of `lines`


def _cubic_weights() -> Ints:
    """Keys' cubic at a = -0.6, a shade sharper than Catmull-Rom, so that paint between pixels stays crisp."""
    t = np.abs(np.arange(2**PHASE_BITS)[:, None] / 2**PHASE_BITS - np.arange(-1, 3))
    exact = np.where(t < 1, (1.4 * t - 2.4) * t * t + 1, -0.6 * (((t - 5) * t + 8) * t - 4))
    return np.diff(np.rint(exact.cumsum(axis=1) * 2**CUBIC_BITS), prepend=0).astype(np.int16)


CUBIC = _cubic_weights()


@inlined
def paired(cubic: Ints) -> Ints:
    """The weights as `cubic_quad` wants them. Downwards they are bytes, 0101 and 2323; across, 16 bits, 0213."""
    weights = np.empty((len(cubic), 8), np.int16)
    for phase in range(len(cubic)):
        for lane in range(4):
            weights[phase, lane] = cubic[phase, lane & 2] & 255 | cubic[phase, lane | 1] << 8
            weights[phase, 4 + lane] = cubic[phase, lane >> 1 | (lane & 1) << 1]
    return weights


@borrowing
def line_up(places: Ints, i: int, bits: int, start: int, end: int, lined: Mask, lines: Ints) -> None:
    """Set columns `start` to `end` of `lines` to x and y along row `i` of the nodes, each with its step downwards.

    `lined` marks the nodes whose columns are set already.
    """
    side, unit = 1 << bits, 1 << _LINE_BITS - 2 * bits
    for j in range(np.int64(start) >> bits, (np.int64(end) - 1 >> bits) + 1):
        if not lined[j]:
            lined[j] = True
            for axis in range(2):
                upper, lower = places[i, j, axis] * unit, places[i + 1, j, axis] * unit
                slope = places[i, j + 1, axis] * unit - upper
                twist = places[i + 1, j + 1, axis] * unit - lower - slope
                here, fall, x = upper * side, (lower - upper) * side, np.uintp(j * side)
                for across in range(NODE):  # of a fixed length, so that it is unrolled
                    if across < side:
                        lines[2 * axis, x + np.uintp(across)] = (here + slope * across) * side
                        lines[2 * axis + 1, x + np.uintp(across)] = fall + twist * across


@borrowing
def place(lines: Ints, down: int, rows: int, columns: int, start: int, end: int, windows: Ints) -> None:
    """Each pixel's window on the canvas: the index of its corner, and its phases downwards and across."""
    narrow, phases = np.int32, (1 << PHASE_BITS) - 1  # Numba would widen all to 64 bits, and halve the lanes
    for x in range(start, end):
        u = narrow(lines[_X_START, x] + lines[_X_STEP, x] * down) >> _LINE_BITS
        v = narrow(lines[_Y_START, x] + lines[_Y_STEP, x] * down) >> _LINE_BITS
        row = min(max(narrow((v >> PHASE_BITS) - 1), narrow(0)), narrow(rows - 4))
        column = min(max(narrow((u >> PHASE_BITS) - 1), narrow(0)), narrow(columns - 4))
        windows[CORNER, x], windows[PHASE_Y, x], windows[PHASE_X, x] = row * columns + column, v & phases, u & phases
