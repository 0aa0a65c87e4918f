"""Carrying a displacement along the motion. Both are small, and stay on the CPU."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Flow, Ints, Plane, X, Y
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.kernels.geometry import NODE

_F = np.float32  # Numba would widen all else to 64 bits
GIVE = 0.24  # how readily hidden canvas slides in one easing; in sight, half as readily


@borrowing
def tap(place: _F, count: int) -> tuple[np.uintp, np.uintp, _F]:
    """The neighbours of a `place` along a side, and the second one's share."""
    place = min(max(place, _F(0)), _F(count - 1))
    before = np.int32(place)
    return np.uintp(before), np.uintp(before + (before < count - 1)), place - _F(before)


@borrowing
def flow_at(flow: Flow, x: _F, y: _F) -> tuple[_F, _F]:
    """Bilinear, and level beyond the edges."""
    (top, bottom, down), (left, right, across) = tap(y, flow.shape[0]), tap(x, flow.shape[1])
    upper_x, upper_y = flow[top, left, X], flow[top, left, Y]
    lower_x, lower_y = flow[bottom, left, X], flow[bottom, left, Y]
    upper_x += across * (flow[top, right, X] - upper_x)
    upper_y += across * (flow[top, right, Y] - upper_y)
    lower_x += across * (flow[bottom, right, X] - lower_x)
    lower_y += across * (flow[bottom, right, Y] - lower_y)
    return upper_x + down * (lower_x - upper_x), upper_y + down * (lower_y - upper_y)


@kernel("f4[:,:,::1], i8, f4[:,:,::1], i8, i8, f4[:,::1], f4[:,:,::1]")
def advect(
    first: int, step: int, shift: Flow, spacing: int, back: Flow, width: int, height: int, travel: Plane, out: Flow
) -> None:
    """The displacement that sends each knot to the same spot as `shift` sent the point where it was before.

    Knots are `spacing` pixels apart. `back` covers a frame of `width` and `height`; its length is added to `travel`.
    """
    zoom_x, zoom_y, reach = back.shape[1] / width, back.shape[0] / height, _F(1 / spacing)
    for i in range(first, shift.shape[0], step):
        row = _F((i * spacing + 0.5) * zoom_y - 0.5)
        for j in range(shift.shape[1]):
            out[i, j, X], out[i, j, Y] = flow_at(back, _F((j * spacing + 0.5) * zoom_x - 0.5), row)
        for j in range(shift.shape[1]):
            x, y = out[i, j, X], out[i, j, Y]
            shift_x, shift_y = flow_at(shift, _F(j) + x * reach, _F(i) + y * reach)
            out[i, j, X], out[i, j, Y] = shift_x + x, shift_y + y
            travel[i, j] += np.sqrt(x * x + y * y)


@kernel("f4[:,:,::1], i8, i8, i4[:,:,::1]")
def hang(first: int, step: int, shift: Flow, bits: int, margin: int, places: Ints) -> None:
    """Each node's place on the canvas, in 32nds of a pixel. There are 2 ** `bits` nodes to a knot of `shift`."""
    unit, part, last = _F(1 << PHASE_BITS), _F(1 / (1 << bits)), shift.shape[1] - 1
    row = np.empty((shift.shape[1] + 1, 2), _F)
    for i in range(first, len(places), step):
        upper, lower, down = tap(_F(i) * part, len(shift))
        for j in range(last + 2):
            for axis in range(2):
                above = shift[upper, min(j, last), axis]
                row[j, axis] = unit * (above + down * (shift[lower, min(j, last), axis] - above))
        for j in range(places.shape[1]):
            knot, across = np.uintp(j >> bits), _F(j - (j >> bits << bits)) * part
            for axis, node in ((X, j), (Y, i)):
                moved = row[knot, axis] + across * (row[knot + np.uintp(1), axis] - row[knot, axis])
                places[i, j, axis] = np.int32(np.rint(moved)) + (node * NODE + margin << PHASE_BITS)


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
