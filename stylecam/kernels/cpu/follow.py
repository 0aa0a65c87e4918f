"""Following one frame to the next: refining the flow, and averaging along it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Flow, Grey, Ints, X, Y
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.vectors.windows import WINDOW_BITS, average_line, load_window, window_mismatch, window_moments
from stylecam.kernels.geometry import CELL, NODE, PATCH

STILL = 120  # a window that has changed by less than this, about a third of a level a pixel, has not moved
DAMPING = 7  # what a window's squared slopes must exceed for it to be believed over the rough flow
UNDER_WAY = 0.2  # pixels of rough flow at which motion gets the benefit of the doubt
REFINEMENTS, SETTLED = 3, 0.08  # at the most, and the step in pixels after which no more are needed
_SUBPIXELS = 1 << WINDOW_BITS


@kernel("u1[:,::1], i2[:,::1], i2[:,::1], u1[:,::1], f4[:,:,::1], f4[:,:,::1]")
def refine(
    first: int, step: int, now: Grey, slope_x: Ints, slope_y: Ints, before: Grey, rough: Flow, out: Flow
) -> None:
    """Sharpen `rough` flow, one vector per CELL pixels of `now`, by Lucas and Kanade's method on patch-sized windows.

    The slopes are central differences. Each window's mean is left out, so a change of light is not motion. A window
    that no motion explains better than none gets exactly zero, and still paint is then perfectly still.
    """
    height, width = now.shape
    window = np.empty((3, PATCH, PATCH), np.int16)
    area = PATCH * PATCH
    lowest, rightmost = _SUBPIXELS * (height - PATCH) - 1, _SUBPIXELS * (width - PATCH) - 1
    for i in range(first, rough.shape[0], step):
        top = min(max(i * CELL - CELL // 2, 0), height - PATCH - 1)
        for j in range(rough.shape[1]):
            left = min(max(j * CELL - CELL // 2, 0), width - PATCH - 1)
            load_window(window, now, slope_x, slope_y, top, left)
            total, _, _, squares = window_mismatch(window, before, _SUBPIXELS * top, _SUBPIXELS * left)
            least = squares - total * total // (16 * area)
            out[i, j, X] = out[i, j, Y] = 0
            rough_x, rough_y = np.float64(rough[i, j, X]), np.float64(rough[i, j, Y])
            if abs(rough_x) + abs(rough_y) > UNDER_WAY:
                least = least * 5 // 4  # it goes on even if it fits a little worse than standing still
            elif least < STILL:
                continue
            else:
                least = least * 9 // 10  # it starts only if it fits clearly better
            sx, sy, sxx, sxy, syy = window_moments(window)
            xx, xy, yy = sxx - sx * sx / area + DAMPING, sxy - sx * sy / area, syy - sy * sy / area + DAMPING
            dx, dy, scale = rough_x, rough_y, 1 / (xx * yy - xy * xy)
            for _ in range(REFINEMENTS):
                x = min(max(int(np.rint(_SUBPIXELS * (left + dx))), 0), rightmost)
                y = min(max(int(np.rint(_SUBPIXELS * (top + dy))), 0), lowest)
                total, along_x, along_y, squares = window_mismatch(window, before, y, x)
                error = max(0, squares - total * total // (16 * area))  # rounding can take it below zero
                dx, dy = np.float64(x) / _SUBPIXELS - left, np.float64(y) / _SUBPIXELS - top  # where it really lay
                # The gaps are in 16ths of a level and the slopes span two pixels: hence 16 / 2.
                pull_x = (along_x - total * sx / area) / 8 + DAMPING * (dx - rough_x)
                pull_y = (along_y - total * sy / area) / 8 + DAMPING * (dy - rough_y)
                step_x, step_y = (yy * pull_x - xy * pull_y) * scale, (xx * pull_y - xy * pull_x) * scale
                dx, dy = dx - step_x, dy - step_y
                if error < least:
                    least, out[i, j, X], out[i, j, Y] = error, dx, dy
                if abs(step_x) + abs(step_y) < SETTLED:
                    break


@kernel("u1[:,::1], u2[:,::1], i4[:,:,::1], u2[:,::1], u1[:,::1]")
def steady(first: int, step: int, luma: Grey, before: Ints, flow: Ints, after: Ints, out: Grey) -> None:
    """Average `luma` over time along `flow` (in 16ths of a pixel), so that sensor noise does not stir the paint.

    `before` and `after` hold the average in 16ths of a level. Each square between four nodes moves as one piece.
    """
    height, width = luma.shape
    for i in range(first, (height + NODE - 1) // NODE, step):
        for j in range((width + NODE - 1) // NODE):
            x = min(j * NODE, width - NODE)
            dx = flow[i, j, X] + flow[i, j + 1, X] + flow[i + 1, j, X] + flow[i + 1, j + 1, X] + 2 >> 2
            dy = flow[i, j, Y] + flow[i, j + 1, Y] + flow[i + 1, j, Y] + flow[i + 1, j + 1, Y] + 2 >> 2
            u = min(max(16 * x + dx, 0), 16 * (width - NODE))
            for y in range(i * NODE, min((i + 1) * NODE, height)):
                average_line(after, out, luma, y, x, before, min(max(16 * y + dy, 0), 16 * (height - 1)), u)
