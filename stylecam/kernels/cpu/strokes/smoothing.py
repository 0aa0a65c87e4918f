"""Smoothing that keeps edges. Each pass reads eight neighbours at a given reach, so a few passes see far."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Plane
from stylecam.kernels.cpu.launch import borrowing, kernel

_ZERO, _TWO = np.float32(0), np.float32(2)
PULL = np.float32(1 / 9)  # of each neighbour: where there is no edge, a pass is a plain mean


@borrowing
def _pull(gap: np.float32, edge: np.float32) -> np.float32:
    """All of a small gap, less from half of `edge`, and none beyond it."""
    most = max(edge - abs(gap), _ZERO)
    return min(max(gap, -most), most)


@kernel("f4[:,::1], i8, f4, f4[:,::1]")
def flatten(first: int, step: int, plane: Plane, reach: int, edge: np.float32, out: Plane) -> None:
    """Even out differences that are under `edge`. The first and last `reach` columns are copied."""
    height, width = plane.shape
    for y in range(first, height, step):
        above, row, below = plane[max(y - reach, 0)], plane[y], plane[min(y + reach, height - 1)]
        result, near, far = out[y], np.uintp(reach), np.uintp(2 * reach)
        for x in range(min(reach, width)):
            result[x], result[width - 1 - x] = row[x], row[width - 1 - x]
        for x in range(np.uintp(max(width - 2 * reach, 0))):
            own = row[x + near]
            total = _pull(row[x] - own, edge) + _pull(row[x + far] - own, edge)
            total += _pull(above[x] - own, edge) + _pull(above[x + near] - own, edge)
            total += _pull(above[x + far] - own, edge) + _pull(below[x] - own, edge)
            total += _pull(below[x + near] - own, edge) + _pull(below[x + far] - own, edge)
            result[x + near] = own + PULL * total


@kernel("f4[:,::1], f4[:,::1], f4[:,::1], i8, f4[:,::1]")
def along(first: int, step: int, plane: Plane, cos: Plane, sin: Plane, reach: int, out: Plane) -> None:
    """Blur along a direction, given by twice its angle. `abs(cos) + abs(sin)` is each side's weight, 1/3 at most.

    The two nearest of the four axes share that weight. The first and last `reach` columns are copied.
    """
    height, width = plane.shape
    for y in range(first, height, step):
        above, row, below = plane[max(y - reach, 0)], plane[y], plane[min(y + reach, height - 1)]
        result, level, slant, near, far = out[y], cos[y], sin[y], np.uintp(reach), np.uintp(2 * reach)
        for x in range(min(reach, width)):
            result[x], result[width - 1 - x] = row[x], row[width - 1 - x]
        for x in range(np.uintp(max(width - 2 * reach, 0))):
            own, c, s = row[x + near], level[x + near], slant[x + near]
            twice = _TWO * own
            total = max(c, _ZERO) * (row[x] + row[x + far] - twice)
            total += max(-c, _ZERO) * (above[x + near] + below[x + near] - twice)
            total += max(s, _ZERO) * (above[x] + below[x + far] - twice)
            total += max(-s, _ZERO) * (above[x + far] + below[x] - twice)
            result[x + near] = own + total
