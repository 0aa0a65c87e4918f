"""Carrying and steadying a parse of the figure. It is small, and stays on the CPU whatever the device."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Flow, Packed, Plane, X, Y
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.propagate import tap
from stylecam.kernels.cpu.vectors.pixels import LINEAR_BITS, QUAD, shifted_quad

LEAST_NEWS = 0.1  # the weight of a new value, however like the old it is
NEWS = 30, 160  # levels of change from which it has more, and has all that the picture gives it credit for
LEAST_CREDIT, CREDIT = 0.1, 0.7  # that is, and more by the picture's own surprise there
_F = np.float32  # Numba would widen all else to 64 bits, and halve the lanes


@borrowing
def _channels(pixel: int) -> tuple[_F, _F, _F, _F]:
    return _F(np.uint8(pixel)), _F(np.uint8(pixel >> 8)), _F(np.uint8(pixel >> 16)), _F(np.uint8(pixel >> 24))


@borrowing
def _pixel(a: _F, b: _F, c: _F, d: _F) -> np.int32:
    half, whole = _F(0.5), np.int32
    return whole(whole(a + half) | whole(b + half) << 8 | whole(c + half) << 16 | whole(d + half) << 24)


@kernel("u4[:,::1], u4[:,::1], f4[:,::1], u4[:,::1]")
def steady(first: int, step: int, shown: Packed, seen: Packed, surprise: Plane, shares: Packed) -> None:
    """Move the parse that is `shown` towards the one now `seen`, and write its `shares`.

    A mask that changes where the picture did not is only the network dithering, and is followed slowly. What one part
    gains another loses, so each counts half beside the figure.
    """
    for y in range(first, len(shown), step):
        before, now, unrest, out = shown[y], seen[y], surprise[y], shares[y]
        for x in range(len(before)):
            (figure, clothes, hair, skin), (a, b, c, d) = _channels(before[x]), _channels(now[x])
            a, b, c, d = a - figure, b - clothes, c - hair, d - skin
            change = (abs(a) + (abs(b) + abs(c) + abs(d)) * _F(0.5) - _F(NEWS[0])) * _F(1 / (NEWS[1] - NEWS[0]))
            news = _F(LEAST_NEWS) + min(max(change, _F(0)), _F(1)) * (_F(LEAST_CREDIT) + _F(CREDIT) * unrest[x])
            figure, clothes, hair, skin = figure + news * a, clothes + news * b, hair + news * c, skin + news * d
            before[x], share = _pixel(figure, clothes, hair, skin), figure * _F(1 / 255)
            out[x] = _pixel(_F(255) - figure, clothes * share, hair * share, skin * share)


@kernel("u4[:,::1], f4[:,:,::1], i8, i8, u4[:,::1]")
def carry(first: int, step: int, parse: Packed, back: Flow, frame_width: int, frame_height: int, out: Packed) -> None:
    """Read `parse` where it was before. `back` is in the frame's pixels, at any resolution.

    Each QUAD pixels of a row, which has at least so many, move as one piece. The last piece is pushed in to fit.
    """
    (height, width), (rows, columns, _), count = parse.shape, back.shape, (parse.shape[1] + QUAD - 1) // QUAD
    starts, moves, places = np.empty(count, _F), np.empty((2, rows, count), _F), np.empty((2, count), np.int32)
    for n in range(count):
        starts[n] = min(n * QUAD, width - QUAD)
        left, right, across = tap(_F((starts[n] + QUAD / 2) * columns / width - 0.5), columns)
        for i in range(rows):
            for axis in range(2):
                moves[axis, i, n] = back[i, left, axis] + across * (back[i, right, axis] - back[i, left, axis])
    for y in range(first, height, step):
        top, bottom, down = tap(_F((y + 0.5) * rows / height - 0.5), rows)
        for axis, zoom, last in ((X, width / frame_width, width - QUAD), (Y, height / frame_height, height - 1)):
            upper, lower, line = moves[axis, top], moves[axis, bottom], places[axis]
            for n in range(count):
                place = (starts[n] if axis == X else _F(y)) + _F(zoom) * (upper[n] + down * (lower[n] - upper[n]))
                line[n] = np.int32(min(max(place, _F(0)), _F(last)) * _F(1 << LINEAR_BITS) + _F(0.5))
        for n in range(count):
            shifted_quad(out, y, min(n * QUAD, width - QUAD), parse, places[Y, n], places[X, n])
