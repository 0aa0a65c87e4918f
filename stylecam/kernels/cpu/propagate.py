"""Carrying a displacement along the motion. Both are given at every node, and stay on the CPU."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Flow, Plane, X, Y
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.geometry import NODE

GIVE = 0.24  # how readily hidden canvas slides in one easing; in sight, half as readily


@kernel("f4[:,:,::1], f4[:,:,::1], f4[:,:,::1]")
def advect(first: int, step: int, shift: Flow, flow: Flow, out: Flow) -> None:
    """The displacement that sends each node to the same spot as `shift` sent the point where it was before."""
    rows, columns = shift.shape[:2]
    for i in range(first, rows, step):
        for j in range(columns):
            x = min(max(j + flow[i, j, X] / NODE, 0), columns - 1)
            y = min(max(i + flow[i, j, Y] / NODE, 0), rows - 1)
            left, top = min(int(x), columns - 2), min(int(y), rows - 2)
            x, y = x - left, y - top
            for axis in range(2):
                upper = shift[top, left, axis] * (1 - x) + shift[top, left + 1, axis] * x
                lower = shift[top + 1, left, axis] * (1 - x) + shift[top + 1, left + 1, axis] * x
                out[i, j, axis] = upper * (1 - y) + lower * y + flow[i, j, axis]


@inlined
def _excess(gap: float, limit: float) -> float:
    return gap - min(max(gap, -limit), limit)


@inlined
def _pulls(shift: Floats, i: int, limit: float, pulls: Floats) -> bool:
    """Write how far each node of a row is pulled, and return whether any is."""
    above, here, below, width = shift[max(i - 1, 0)], shift[i], shift[min(i + 1, len(shift) - 1)], shift.shape[1]
    for j in range(width):
        pulls[j] = _excess(above[j] - here[j], limit) + _excess(below[j] - here[j], limit)
    later_here, later_pulls = here[2:], pulls[2:]
    for j in range(width - 2):
        pulls[j] += _excess(later_here[j] - here[j], limit)
    for j in range(width - 2):
        later_pulls[j] += _excess(here[j] - later_here[j], limit)
    count = 0
    for j in range(width):
        count += pulls[j] != 0
    return count > 0


@kernel("f4[:,::1], f4[:,::1], f4, i8")
def ease(first: int, step: int, shift: Floats, seen: Plane, limit: float, turns: int) -> None:
    """`turns` times over, move each node towards any neighbour whose displacement differs by more than `limit`.

    x and y come folded into the rows, so a node's neighbours along a row are two places away. Only rows beside one
    that has moved are looked at again. Each turn needs all of the last, so one thread does it all.
    """
    rows = len(shift)
    pulls, moved = np.empty_like(shift), np.ones(rows + 2, np.bool_)
    for _ in range(0 if first else turns):
        before = moved.copy()
        for i in range(rows):
            moved[i + 1] = (before[i] or before[i + 1] or before[i + 2]) and _pulls(shift, i, limit, pulls[i])
        for i in range(rows):
            for j in range(shift.shape[1] if moved[i + 1] else 0):
                shift[i, j] += GIVE * (1 - seen[i, j >> 1] / 2) * pulls[i, j]
