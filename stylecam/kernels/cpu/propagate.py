"""Carrying a displacement along the motion. Both are given at every node."""

from __future__ import annotations

from stylecam.arrays import Floats, Flow, X, Y
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.geometry import NODE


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


@kernel("f4[:,::1], f4[:,::1], f4, f4[:,::1]")
def ease(first: int, step: int, shift: Floats, give: Floats, limit: float, out: Floats) -> None:
    """Move each node, by its `give`, towards any neighbour whose displacement differs by more than `limit`.

    x and y come folded into the rows, so a node's neighbours along a row are two places away.
    """
    rows, width = shift.shape
    for i in range(first, rows, step):
        above, here, below, yields, result = (
            shift[max(i - 1, 0)],
            shift[i],
            shift[min(i + 1, rows - 1)],
            give[i],
            out[i],
        )
        for j in range(width):
            result[j] = _excess(above[j] - here[j], limit) + _excess(below[j] - here[j], limit)
        later_here, later_result = here[2:], result[2:]
        for j in range(width - 2):
            result[j] += _excess(later_here[j] - here[j], limit)
        for j in range(width - 2):
            later_result[j] += _excess(here[j] - later_here[j], limit)
        for j in range(width):
            result[j] = here[j] + yields[j] * result[j]
