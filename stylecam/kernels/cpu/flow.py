"""Tidying the flow between two frames, judging it, and spreading it. It is small, and stays on the CPU."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Flow, Grey, Ints, Plane, X, Y
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.propagate import tap

SMALLEST = 3  # pixels along the longer side, at which a pyramid ends
_BINOMIAL = np.array([1, 4, 6, 4, 1], np.float32) / 16
_F = np.float32  # Numba would widen all else to 64 bits, and halve the lanes


@borrowing
def _mirrored(at: int, count: int) -> np.uintp:
    """An index, reflected about the first and the last."""
    return np.uintp(max(0, min(abs(at), 2 * (count - 1) - abs(at))))


@kernel("u1[:,::1], i2[:,::1], i2[:,::1]")
def slopes(first: int, step: int, grey: Grey, slope_x: Ints, slope_y: Ints) -> None:
    """Differences across two pixels, and 0 at the edges."""
    for y in range(first, len(grey), step):
        above, here, below = grey[_mirrored(y - 1, len(grey))], grey[y], grey[_mirrored(y + 1, len(grey))]
        across, down, later = slope_x[y][1:], slope_y[y], here[2:]
        slope_x[y, 0] = slope_x[y, -1] = 0
        for x in range(len(later)):
            across[x] = np.int16(later[x]) - np.int16(here[x])
        for x in range(len(here)):
            down[x] = np.int16(below[x]) - np.int16(above[x])


@borrowing
def _median(a: _F, b: _F, c: _F) -> _F:
    return max(min(a, b), min(max(a, b), c))


@kernel("f4[:,::1], f4[:,::1]")
def medians(first: int, step: int, flow: Floats, out: Floats) -> None:
    """Of each 3 x 3, with the edges repeated. x and y come folded into the rows."""
    width = flow.shape[1]
    columns = np.empty((3, width + 4), _F)  # the least, the middle and the most of each three
    low, middle, high = columns[0], columns[1], columns[2]
    for y in range(first, len(flow), step):
        above, here, below, row = flow[max(y - 1, 0)], flow[y], flow[min(y + 1, len(flow) - 1)], out[y]
        for x in range(width):
            a, b, c = above[x], here[x], below[x]
            low[x + 2], middle[x + 2], high[x + 2] = min(a, b, c), _median(a, b, c), max(a, b, c)
        for rank in range(3):
            for axis in range(2):
                columns[rank, axis], columns[rank, width + 2 + axis] = (
                    columns[rank, 2 + axis],
                    columns[rank, width + axis],
                )
        for x in range(width):
            least, most = max(low[x], low[x + 2], low[x + 4]), min(high[x], high[x + 2], high[x + 4])
            row[x] = _median(least, _median(middle[x], middle[x + 2], middle[x + 4]), most)


@inlined
def _halved(level: Floats) -> Floats:
    """Planes, as OpenCV's `pyrDown` makes them."""
    planes, height, width = level.shape
    half, line = np.empty((planes, (height + 1) // 2, (width + 1) // 2), _F), np.empty(width + 5, _F)
    inner = line[2:]
    for c in range(planes):
        for y in range(half.shape[1]):
            line[:] = 0
            for k in range(5):
                row = level[c, _mirrored(2 * y + k - 2, height)]
                for x in range(width):
                    inner[x] += _BINOMIAL[k] * row[x]
            for x in (-2, -1, width, width + 1):
                line[x + 2] = inner[_mirrored(x, width)]
            for x in range(half.shape[2]):
                ends, sides = line[2 * x] + line[2 * x + 4], line[2 * x + 1] + line[2 * x + 3]
                half[c, y, x] = _BINOMIAL[0] * ends + _BINOMIAL[1] * sides + _BINOMIAL[2] * line[2 * x + 2]
    return half


@inlined
def _add_enlarged(coarse: Floats, gain: float, level: Floats) -> None:
    (planes, rows, columns), (_, height, width) = coarse.shape, level.shape
    wide = np.empty((planes, rows, width), _F)
    for x in range(width):
        left, right, across = tap(_F((x + 0.5) * columns / width - 0.5), columns)
        for c in range(planes):
            for y in range(rows):
                wide[c, y, x] = coarse[c, y, left] + across * (coarse[c, y, right] - coarse[c, y, left])
    for y in range(height):
        top, bottom, down = tap(_F((y + 0.5) * rows / height - 0.5), rows)
        for c in range(planes):
            above, below, row = wide[c, top], wide[c, bottom], level[c, y]
            for x in range(width):
                row[x] += gain * (above[x] + down * (below[x] - above[x]))


@kernel("f4[:,:,::1], f4[:,::1], f4, f4[:,:,::1]")
def spread(first: int, step: int, flow: Flow, weights: Plane, stiffness: float, out: Flow) -> None:
    """`flow` where `weights` is well above `stiffness`, filled smoothly from there elsewhere. One thread does it all.

    The weighted flow is halved again and again. Then each level is added to the next finer, `stiffness` times as weak.
    """
    if first:
        return
    height, width = weights.shape
    finest = np.empty((3, height, width), _F)
    for y in range(height):
        for x in range(width):
            weight = weights[y, x]
            finest[X, y, x], finest[Y, y, x], finest[2, y, x] = flow[y, x, X] * weight, flow[y, x, Y] * weight, weight
    levels = [finest]
    while max(levels[-1].shape[1:]) > SMALLEST:
        levels.append(_halved(levels[-1]))
    for depth in range(len(levels) - 1, 0, -1):
        _add_enlarged(levels[depth], stiffness, levels[depth - 1])
    least = _F(1e-4 * stiffness ** len(levels) + 1e-30)  # with nothing to go by, nothing moves
    for y in range(height):
        for x in range(width):
            weight = finest[2, y, x] + least
            out[y, x, X], out[y, x, Y] = finest[X, y, x] / weight, finest[Y, y, x] / weight
