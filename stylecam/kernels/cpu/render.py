"""Laying a canvas over the frame."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.propagate import span
from stylecam.kernels.cpu.vectors import CUBIC_BITS, cubic_sample

PHASE_BITS = 5  # places on a canvas are given in 32nds of a pixel
TABLES = 14  # rows, named here
TONE, CORRECTION, DETAIL, FOCUS_DETAIL, OBEY, WIPE, RED_TINT, BLUE_TINT = range(8)
LUMA, RED, BLUE, LUMA_BLEACH, RED_BLEACH, BLUE_BLEACH = range(8, TABLES)


def _cubic_weights() -> Array:
    """Keys' cubic at a = -0.6, a shade sharper than Catmull-Rom, so that paint between pixels stays crisp."""
    t = np.abs(np.arange(2**PHASE_BITS)[:, None] / 2**PHASE_BITS - np.arange(-1, 3))
    exact = np.where(t < 1, (1.4 * t - 2.4) * t * t + 1, -0.6 * (((t - 5) * t + 8) * t - 4))
    return np.diff(np.rint(exact.cumsum(axis=1) * 2**CUBIC_BITS), prepend=0).astype(np.int16)


CUBIC = _cubic_weights()


@inlined
def _level(value: int) -> int:
    return np.uintp(min(max(value, 0), 255))


@kernel("u1[:,:,::1], i4[:,:,::1], i8, i8, i8, u1[:,::1], u1[:,:,::1], u1[:,::1], i2[:,::1], i2[:,::1], i8, u2[:,:,::1]")
def lay(
    first: int, step: int, canvas: Array, places: Array, bits: int, top: int, left: int, cover: Array,
    guide: Array, focus: Array, tables: Array, cubic: Array, ragged: int, picture: Array,
) -> None:  # fmt: skip
    """Add one layer of paint beneath those already in `picture`.

    `picture` holds luma, red and blue chroma, each times its weight, then the weight so far, full at 256. The layer
    spans `cover` (its opacity) from pixel `top`, `left`. `places` gives x, y on `canvas` every 2 ** `bits` pixels.

    A canvas pixel is luma, two chromas and its tone: the luma without the brushwork. A guide pixel is the frame's
    luma, two chromas and tone. Paint is moved along the painting's own palette (LUMA, RED, BLUE) by part of the
    gap between its tone and the wanted one, and by the frame's fine detail, so that its strokes stay whole.
    Where `focus` is high, at the eyes and mouth, the gap is closed further (OBEY), the strokes are wiped
    (WIPE) and the lights bleached, and some of the frame's own colour comes through (the tints).
    """
    height, width = cover.shape
    side = 1 << bits
    for i in range(first, (height + side - 1) >> bits, step):
        for down in range(min(side, height - i * side)):
            row, y = np.uintp(i * side + down), np.uintp(top + i * side + down)
            for j in range((width + side - 1) >> bits):
                u0, u_step = span(places, i, j, down, bits, 0)
                v0, v_step = span(places, i, j, down, bits, 1)
                for across in range(min(side, width - j * side)):
                    x = np.uintp(left + j * side + across)
                    opacity = np.int64(cover[row, np.uintp(j * side + across)])
                    room = 256 - np.int64(picture[y, x, 3])
                    if opacity == 0 or room == 0:
                        continue
                    u, v = u0 + across * u_step >> 2 * bits, v0 + across * v_step >> 2 * bits
                    luma, red, blue, tone = cubic_sample(
                        canvas,
                        min(max((v >> PHASE_BITS) - 1, 0), canvas.shape[0] - 4),
                        min(max((u >> PHASE_BITS) - 1, 0), canvas.shape[1] - 4),
                        cubic,
                        v & (1 << PHASE_BITS) - 1,
                        u & (1 << PHASE_BITS) - 1,
                    )
                    if opacity < 255:  # a soft edge follows the strokes, as if brushed
                        stroke = min(max((luma - tone) * ragged, -200), 200)
                        room = room * (opacity + (stroke * opacity * (255 - opacity) >> 16)) >> 8

                    have = _level(tone)
                    wanted = np.int64(tables[TONE, guide[y, x, 3]])
                    fine = _level(128 + np.int64(guide[y, x, 0]) - np.int64(guide[y, x, 3]))
                    goal = _level(tone + tables[CORRECTION, _level(128 + (wanted - tone >> 1))] + tables[DETAIL, fine])
                    luma, red, blue = luma - tables[LUMA, have], red - tables[RED, have], blue - tables[BLUE, have]
                    sharp = focus[y, x]
                    if sharp:
                        exact = np.int64(_level(wanted + tables[FOCUS_DETAIL, fine]))
                        goal = _level(np.int64(goal) + ((exact - np.int64(goal)) * tables[OBEY, sharp] >> 8))
                        wipe = tables[WIPE, sharp]
                        luma += (tables[LUMA_BLEACH, goal] - luma) * wipe >> 8
                        red += (tables[RED_BLEACH, goal] - red) * wipe + tables[RED_TINT, guide[y, x, 1]] * sharp >> 8
                        blue += (tables[BLUE_BLEACH, goal] - blue) * wipe + tables[BLUE_TINT, guide[y, x, 2]] * sharp >> 8
                    luma, red, blue = luma + tables[LUMA, goal], red + tables[RED, goal], blue + tables[BLUE, goal]
                    picture[y, x, 0] += min(max(luma, 0), 255) * room
                    picture[y, x, 1] += min(max(red, 0), 255) * room
                    picture[y, x, 2] += min(max(blue, 0), 255) * room
                    picture[y, x, 3] += room
