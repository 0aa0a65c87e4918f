"""Fields of offsets, one for each pixel: moving one along the flow, and looking a picture up through one."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Flow, Ints, Pixels, X, Y
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.sampling import PHASE_BITS, paired
from stylecam.kernels.cpu.vectors.pixels import CORNER, PHASE_X, PHASE_Y, QUAD, cubic_quad

SEAM = 1.5  # pixels by which the offsets of neighbours differ where two pieces of paint meet
RIM = 2  # pixels around a picture that `look_up` reads
FEATHER = ((2, 1), (-1, 2), (-2, -1), (1, -2))  # x, y of the neighbours whose paint is mixed in beside a seam
SKIPPED, PLAIN, FEATHERED = range(3)  # a pixel's mode in `look_up`


@kernel("f4[:,:,::1], f4[:,:,::1], f4[:,:,::1]")
def carry(first: int, step: int, offsets: Flow, flow: Flow, out: Flow) -> None:
    """The offsets that lead from each pixel to the same paint as before, when `flow` leads to where it was.

    They are interpolated, except across a seam, where the nearest is taken.
    """
    height, width = out.shape[:2]
    zero, half = np.float32(0), np.float32(0.5)
    for y in range(first, height, step):
        for x in range(width):
            u = min(max(np.float32(x) + flow[y, x, X], zero), np.float32(width - 1))
            v = min(max(np.float32(y) + flow[y, x, Y], zero), np.float32(height - 1))
            left, top = np.uintp(min(np.int32(u), width - 2)), np.uintp(min(np.int32(v), height - 2))
            right, bottom = left + np.uintp(1), top + np.uintp(1)
            across, down = u - np.float32(left), v - np.float32(top)
            spread = zero
            for c in range(2):
                a, b, d, e = (
                    offsets[top, left, c],
                    offsets[top, right, c],
                    offsets[bottom, left, c],
                    offsets[bottom, right, c],
                )
                upper, lower = a + across * (b - a), d + across * (e - d)
                out[y, x, c] = upper + down * (lower - upper) + flow[y, x, c]
                spread = max(spread, max(a, b, d, e) - min(a, b, d, e))
            if spread > SEAM:
                for c in range(2):
                    out[y, x, c] = offsets[bottom if down > half else top, right if across > half else left, c]
                    out[y, x, c] += flow[y, x, c]


@borrowing
def _place(windows: Ints, n: int, picture: Pixels, x: float, y: float, scale: float) -> None:
    phases = (1 << PHASE_BITS) - 1
    zero, half = np.float32(0), np.float32(0.5)
    u = np.int32(min(max(zero, x * scale + half), np.float32(picture.shape[1] - 2 * RIM - 1 << PHASE_BITS)))
    v = np.int32(min(max(zero, y * scale + half), np.float32(picture.shape[0] - 2 * RIM - 1 << PHASE_BITS)))
    windows[CORNER, n] = ((v >> PHASE_BITS) + RIM - 1) * picture.shape[1] + (u >> PHASE_BITS) + RIM - 1
    windows[PHASE_Y, n], windows[PHASE_X, n] = v & phases, u & phases


@kernel("u1[:,:,::1], i8, f4[:,:,::1], u1[:,::1], i2[:,::1], u1[:,:,::1]")
def look_up(
    first: int, step: int, picture: Pixels, zoom: int, offsets: Flow, modes: Bytes, cubic: Ints, out: Pixels
) -> None:
    """Read `picture`, which is `zoom` times as large and has a RIM, at each pixel plus its offset.

    A SKIPPED pixel is left alone, and a FEATHERED one is the mean over its own offset and those of its FEATHER.
    """
    height, width = modes.shape
    scale = np.float32(zoom << PHASE_BITS)
    most, weights = len(FEATHER) * width + QUAD, paired(cubic)
    taps, windows = np.empty((most, 4), np.uint8), np.zeros((3, most), np.uint32)
    own, seams = np.empty((width + QUAD, 4), np.uint8), np.empty(width, np.intp)
    own_words, words = own.reshape(-1).view(np.uint32), out.reshape(-1).view(np.uint32).reshape(height, width)
    for y in range(first, height, step):
        row, moves, mode, down, count = words[y], offsets[y].reshape(-1), modes[y], np.float32(y), 0
        for x in range(width):  # every one, since a loop without branches runs on vectors
            _place(windows, x, picture, np.float32(x) + moves[2 * x + X], down + moves[2 * x + Y], scale)
        for x in range(0, width, QUAD):
            cubic_quad(own, picture, windows, x, weights)
        for x in range(width):
            row[x] = row[x] if mode[x] == SKIPPED else own_words[x]
        for x in range(width):
            seams[count] = x
            count += mode[x] == FEATHERED
        for k in range(count):
            for n in range(len(FEATHER)):
                x = seams[k]
                j, i = min(max(x + FEATHER[n][X], 0), width - 1), min(max(y + FEATHER[n][Y], 0), height - 1)
                _place(windows, QUAD * k + n, picture, np.float32(x) + offsets[i, j, X], down + offsets[i, j, Y], scale)
        for k in range(count):
            cubic_quad(taps, picture, windows, QUAD * k, weights)  # there are as many in FEATHER
        for k in range(count):
            n, x = QUAD * k, seams[k]
            for c in range(4):
                out[y, x, c] = (own[x, c] + taps[n, c] + taps[n + 1, c] + taps[n + 2, c] + taps[n + 3, c] + 2) // 5
