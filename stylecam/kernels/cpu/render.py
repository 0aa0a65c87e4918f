"""Laying a canvas over the frame."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.vectors.pixels import CUBIC_BITS, add_shifted, cubic_sample

PHASE_BITS = 5  # places on a canvas are given in 32nds of a pixel
# Rows of `tables`. TINT and BLEACH have one for each channel of YCrCb.
TONE, CORRECTION, DETAIL, FOCUS_DETAIL, OBEY, WIPE, TINT, BLEACH, TABLES = 0, 1, 2, 3, 4, 5, 6, 9, 12


def _cubic_weights() -> Array:
    """Keys' cubic at a = -0.6, a shade sharper than Catmull-Rom, so that paint between pixels stays crisp."""
    t = np.abs(np.arange(2**PHASE_BITS)[:, None] / 2**PHASE_BITS - np.arange(-1, 3))
    exact = np.where(t < 1, (1.4 * t - 2.4) * t * t + 1, -0.6 * (((t - 5) * t + 8) * t - 4))
    return np.diff(np.rint(exact.cumsum(axis=1) * 2**CUBIC_BITS), prepend=0).astype(np.int16)


CUBIC = _cubic_weights()


@inlined
def _level(value: int) -> np.uintp:
    return np.uintp(min(max(value, 0), 255))


@inlined
def _refocus(paint: Array, n: int, seen: Array, x: int, sharp: int, tables: Array, palette: Array, goal: int) -> int:
    """Let the frame through one pixel of paint, and return its new goal."""
    tone, fine = paint[n, 3], _level(128 + np.int64(seen[x, 0]) - np.int64(seen[x, 3]))
    exact = np.int64(_level(tables[TONE, seen[x, 3]] + tables[FOCUS_DETAIL, fine]))
    goal += (exact - goal) * tables[OBEY, sharp] >> 8
    for c in range(3):
        stroke = paint[n, c] - palette[tone, c]
        tint = tables[TINT + c, seen[x, c]] * sharp
        paint[n, c] += (tables[BLEACH + c, goal] - stroke) * tables[WIPE, sharp] + tint >> 8
    return goal


@kernel(
    "u1[:,:,::1], i4[:,:,::1], i8, i8, i8, u1[:,::1], u1[:,:,::1], u1[:,::1], "
    "i2[:,::1], i2[:,::1], i2[:,::1], i8, u2[:,:,::1], u1[:,::1]"
)
def lay(
    first: int, step: int, canvas: Array, places: Array, bits: int, top: int, left: int, cover: Array, guide: Array,
    focus: Array, tables: Array, palette: Array, cubic: Array, ragged: int, picture: Array, bare: Array,
) -> None:  # fmt: skip
    """Add one layer of paint beneath those already in `picture`.

    `picture` sums colours times their weights, and `bare` holds the weight that each pixel still lacks, from 255.
    The layer spans `cover` (its opacity) from pixel `top`, `left`. `places` gives x, y on `canvas` every
    2 ** `bits` pixels.

    A canvas pixel is luma, two chromas and its tone: the luma without the brushwork. A guide pixel is the same of
    the frame. Paint is moved along the painting's own `palette` by part of the gap between its tone and the wanted
    one, and by the frame's fine detail, so that its strokes stay whole. Where `focus` is high, at the eyes and mouth,
    the gap is closed further (OBEY), the strokes are wiped (WIPE) and the lights bleached, and some of the frame's
    own colour comes through (TINT).

    Each row takes three short loops, to list its open pixels, sample them and shade them: one long loop runs out
    of registers and takes twice the time.
    """
    height, width = cover.shape
    side, phases = 1 << bits, (1 << PHASE_BITS) - 1
    lowest, rightmost = canvas.shape[0] - 4, canvas.shape[1] - 4
    columns = np.empty(width + 1, np.uint32)
    line = np.empty((places.shape[1], 2), np.int64)
    paint = np.empty((width, 4), np.int16)
    tones, corrections, details = tables[TONE], tables[CORRECTION], tables[DETAIL]
    for i in range(first, (height + side - 1) >> bits, step):
        for down in range(min(side, height - i * side)):
            y = top + i * side + down
            opacities, lacks = cover[i * side + down], bare[y, left:]
            count = np.uintp(0)
            for x in range(width):
                columns[count] = x
                count += np.uintp(min(opacities[x], lacks[x]) > 0)
            if count == 0:
                continue

            for j in range(len(line)):
                for axis in range(2):
                    line[j, axis] = places[i, j, axis] * (side - down) + places[i + 1, j, axis] * down
            for n in range(count):
                node, across = np.uintp(columns[n] >> bits), np.int64(columns[n]) & side - 1
                after = node + np.uintp(1)
                u = (line[node, 0] << bits) + (line[after, 0] - line[node, 0]) * across >> 2 * bits
                v = (line[node, 1] << bits) + (line[after, 1] - line[node, 1]) * across >> 2 * bits
                row, column = min(max((v >> PHASE_BITS) - 1, 0), lowest), min(max((u >> PHASE_BITS) - 1, 0), rightmost)
                cubic_sample(paint, n, canvas, row, column, cubic, v & phases, u & phases)

            seen, sharpness, sums = guide[y, left:], focus[y, left:], picture[y, left:]
            for n in range(count):
                x = columns[n]
                tone, opacity, weight = np.int64(paint[n, 3]), np.int64(opacities[x]), np.int64(lacks[x])
                if opacity < 255:  # a soft edge follows the strokes, as if brushed
                    stroke = min(max((paint[n, 0] - tone) * ragged, -200), 200)
                    weight = weight * (opacity + (stroke * opacity * (255 - opacity) >> 16)) + 128 >> 8
                gap = np.uintp(128 + (tones[seen[x, 3]] - tone >> 1))
                fine = _level(128 + np.int64(seen[x, 0]) - np.int64(seen[x, 3]))
                goal = np.int64(_level(tone + corrections[gap] + details[fine]))
                if sharpness[x]:
                    goal = _refocus(paint, n, seen, x, sharpness[x], tables, palette, goal)
                add_shifted(sums, x, paint, n, palette, tone, goal, weight)
                lacks[x] -= weight
