"""Carrying things along the motion, and bending one face onto another.

Motion and displacement are given on nodes: float32 (rows, columns, 2), x then y, one every NODE pixels.
"""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.vectors import CELL, PATCH, average_line, load_window, window_mismatch, window_moments

NODE_BITS = 3
NODE = 1 << NODE_BITS
STILL = 150  # a window that has changed by less than this, about a third of a level a pixel, has not moved
DAMPING = 20  # what a window's squared slopes must exceed for it to be believed over the rough flow
UNDER_WAY = 0.2  # pixels of rough flow at which motion gets the benefit of the doubt
REFINEMENTS = 4


@kernel("u1[:,::1], i2[:,::1], i2[:,::1], u1[:,::1], f4[:,:,::1], f4[:,:,::1]")
def refine(
    first: int, step: int, now: Array, slope_x: Array, slope_y: Array, before: Array, rough: Array, out: Array
) -> None:
    """Sharpen `rough` flow, one vector per CELL pixels of `now`, by Lucas and Kanade's method on patch-sized windows.

    The slopes are central differences. Each window's mean is left out, so a change of light is not motion. A window
    that no motion explains clearly better than none gets exactly zero, and still paint is then perfectly still.
    """
    height, width = now.shape
    window = np.empty((3, PATCH, PATCH), np.int16)
    area = PATCH * PATCH
    lowest, rightmost = 32 * (height - PATCH) - 1, 32 * (width - PATCH) - 1
    for i in range(first, rough.shape[0], step):
        top = min(max(i * CELL - CELL // 2, 0), height - PATCH - 1)
        for j in range(rough.shape[1]):
            left = min(max(j * CELL - CELL // 2, 0), width - PATCH - 1)
            load_window(window, now, slope_x, slope_y, top, left)
            total, _, _, squares = window_mismatch(window, before, 32 * top, 32 * left)
            least = squares - total * total // (16 * area)
            out[i, j, 0] = out[i, j, 1] = 0
            rough_x, rough_y = np.float64(rough[i, j, 0]), np.float64(rough[i, j, 1])
            if abs(rough_x) + abs(rough_y) > UNDER_WAY:
                least = least * 5 // 4
            elif least < STILL:
                continue
            else:
                least = least * 9 // 10
            sx, sy, sxx, sxy, syy = window_moments(window)
            xx, xy, yy = sxx - sx * sx / area + DAMPING, sxy - sx * sy / area, syy - sy * sy / area + DAMPING
            dx, dy = rough_x, rough_y
            for _ in range(REFINEMENTS):
                x = min(max(np.int64(np.rint(32 * (left + dx))), 0), rightmost)
                y = min(max(np.int64(np.rint(32 * (top + dy))), 0), lowest)
                total, along_x, along_y, squares = window_mismatch(window, before, y, x)
                error = squares - total * total // (16 * area)
                if error < least:
                    least, out[i, j, 0], out[i, j, 1] = error, dx, dy
                pull_x = (along_x - total * sx / area) / 8 + DAMPING * (dx - rough_x)
                pull_y = (along_y - total * sy / area) / 8 + DAMPING * (dy - rough_y)
                dx -= (yy * pull_x - xy * pull_y) / (xx * yy - xy * xy)
                dy -= (xx * pull_y - xy * pull_x) / (xx * yy - xy * xy)


@kernel("f4[:,:,::1], f4[:,:,::1], f4[:,:,::1]")
def advect(first: int, step: int, shift: Array, flow: Array, out: Array) -> None:
    """The displacement that sends each node to the same spot as `shift` sent the point where it was before."""
    rows, columns = shift.shape[:2]
    for i in range(first, rows, step):
        for j in range(columns):
            x = min(max(j + flow[i, j, 0] / NODE, 0), columns - 1)
            y = min(max(i + flow[i, j, 1] / NODE, 0), rows - 1)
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
def ease(first: int, step: int, shift: Array, give: Array, limit: float, out: Array) -> None:
    """Move each node, by its `give`, towards any neighbour whose displacement differs by more than `limit`.

    x and y come folded into the rows, so a node's neighbours along a row are two places away.
    """
    rows, width = shift.shape
    for i in range(first, rows, step):
        above, here, below, yields, result = shift[max(i - 1, 0)], shift[i], shift[min(i + 1, rows - 1)], give[i], out[i]
        for j in range(width):
            result[j] = _excess(above[j] - here[j], limit) + _excess(below[j] - here[j], limit)
        later_here, later_result = here[2:], result[2:]
        for j in range(width - 2):
            result[j] += _excess(later_here[j] - here[j], limit)
        for j in range(width - 2):
            later_result[j] += _excess(here[j] - later_here[j], limit)
        for j in range(width):
            result[j] = here[j] + yields[j] * result[j]


@kernel("u1[:,::1], u2[:,::1], i4[:,:,::1], u2[:,::1], u1[:,::1]")
def steady(first: int, step: int, luma: Array, before: Array, flow: Array, after: Array, out: Array) -> None:
    """Average `luma` over time along `flow` (in 16ths of a pixel), so that sensor noise does not stir the paint.

    `before` and `after` hold the average in 16ths of a level. Each square between four nodes moves as one piece.
    """
    height, width = luma.shape
    for i in range(first, (height + NODE - 1) // NODE, step):
        for j in range((width + NODE - 1) // NODE):
            x = min(j * NODE, width - NODE)
            dx = flow[i, j, 0] + flow[i, j + 1, 0] + flow[i + 1, j, 0] + flow[i + 1, j + 1, 0] + 2 >> 2
            dy = flow[i, j, 1] + flow[i, j + 1, 1] + flow[i + 1, j, 1] + flow[i + 1, j + 1, 1] + 2 >> 2
            u = min(max(16 * x + dx, 0), 16 * (width - NODE))
            for y in range(i * NODE, min((i + 1) * NODE, height)):
                average_line(after, out, luma, y, x, before, min(max(16 * y + dy, 0), 16 * (height - 1)), u)


@kernel("f4[:,::1], f4[:,::1], f4[:,::1], f4[:,::1], f4[:,:,::1]")
def deform(first: int, step: int, xs: Array, ys: Array, handles: Array, goals: Array, out: Array) -> None:
    """Affine moving least squares (Schaefer et al. 2006): where each point goes if `handles` go to `goals`.

    Coordinates are in face sizes. Sums run along a row of points, one handle at a time, so that they vectorise;
    taking them about the point itself, and fitting the handles' displacement, keeps them within float32.
    """
    count = xs.shape[1]
    sums = np.empty((12, count), np.float32)
    w, wx, wy, wxx, wxy, wyy = sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]
    wu, wv, wxu, wyu, wxv, wyv = sums[6], sums[7], sums[8], sums[9], sums[10], sums[11]
    weight, across, down = np.empty(count, np.float32), np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(first, xs.shape[0], step):
        sums[:] = 0
        row_x, row_y = xs[i], ys[i]
        for h in range(len(handles)):
            hx, hy = handles[h, 0], handles[h, 1]
            u, v = goals[h, 0] - hx, goals[h, 1] - hy
            for j in range(count):
                across[j], down[j] = hx - row_x[j], hy - row_y[j]
            for j in range(count):
                squared = across[j] * across[j] + down[j] * down[j] + np.float32(1e-4)
                weight[j] = np.float32(1) / (squared * squared)
            _gather(weight, across, down, np.float32(1), w, wx, wy)
            _gather(weight, across, down, u, wu, wxu, wyu)
            _gather(weight, across, down, v, wv, wxv, wyv)
            for j in range(count):
                wxx[j] += weight[j] * across[j] * across[j]
                wxy[j] += weight[j] * across[j] * down[j]
                wyy[j] += weight[j] * down[j] * down[j]
        for j in range(count):
            total = np.float64(w[j])
            x, y, u, v = wx[j] / total, wy[j] / total, wu[j] / total, wv[j] / total
            stiffness = 1e-4 + 0.02 * (x * x + y * y)  # far from the handles, lean towards a plain shift
            xx, xy, yy = wxx[j] / total - x * x + stiffness, wxy[j] / total - x * y, wyy[j] / total - y * y + stiffness
            a, b = (xy * y - yy * x) / (xx * yy - xy * xy), (xy * x - xx * y) / (xx * yy - xy * xy)
            out[i, j, 0] = row_x[j] + u + a * (wxu[j] / total - x * u) + b * (wyu[j] / total - y * u)
            out[i, j, 1] = row_y[j] + v + a * (wxv[j] / total - x * v) + b * (wyv[j] / total - y * v)


@inlined
def _gather(weight: Array, across: Array, down: Array, value: float, plain: Array, by_x: Array, by_y: Array) -> None:
    for j in range(len(weight)):
        plain[j] += weight[j] * value
        by_x[j] += weight[j] * value * across[j]
        by_y[j] += weight[j] * value * down[j]
