"""Steadying a parse of the figure. It is small, and stays on the CPU whatever the device."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Ints, Plane
from stylecam.kernels.cpu.launch import borrowing, kernel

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


@kernel("i4[:,::1], i4[:,::1], f4[:,::1], i4[:,::1]")
def steady(first: int, step: int, shown: Ints, seen: Ints, surprise: Plane, shares: Ints) -> None:
    """Move the parse that is `shown` towards the one now `seen`, and write its `shares`. A pixel is four bytes.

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
