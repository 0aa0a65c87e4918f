"""Shaping the strokes of eyes and mouths, reading the frame under them, and cutting them out. All stay on the CPU."""

from __future__ import annotations

import math

import numpy as np

from stylecam.arrays import NEUTRAL, Floats, Grey, Image, Places, X, Y
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes import shape

OVERLAP = 1.2  # of neighbouring rows of strokes
ALONG, ACROSS = (-0.35, 0.0, 0.35), (-1.0, -0.5, 0.0, 0.5, 1.0)  # where a stroke's colour is sampled
KEENNESS = 14  # levels by which one sample must be lighter than another, to count e times as much where light is sought
_TAIL, _MIDDLE, _HEAD, _HALF_WIDTH = range(4)
_LUMAS, _RED_GAIN, _BLUE_GAIN = (0.299, 0.587, 0.114), 0.713, 0.564  # from RGB to YCrCb
_F = np.float32  # Numba would widen all else to 64 bits, and halve the lanes


@kernel("f4[:,:,::1], f4[:,::1]")
def span(first: int, step: int, points: Places, strokes: Floats) -> None:
    """Shape each stroke to pass through its tail, middle and head, with its half-width: `points` is (4, strokes, 2)."""
    for n in range(first, len(strokes), step):
        stroke, x, y = strokes[n], points[_MIDDLE, n, X], points[_MIDDLE, n, Y]
        right, down = points[_HEAD, n, X] - points[_TAIL, n, X], points[_HEAD, n, Y] - points[_TAIL, n, Y]
        length = math.hypot(right, down)
        cos, sin = (right / length, down / length) if length else (1.0, 0.0)
        stroke[shape.X], stroke[shape.Y], stroke[shape.COS], stroke[shape.SIN] = x, y, cos, sin
        for end, reach, bend in ((_TAIL, shape.BACK, shape.BEND_BACK), (_HEAD, shape.AHEAD, shape.BEND_AHEAD)):
            right, down = points[end, n, X] - x, points[end, n, Y] - y
            along = right * cos + down * sin
            stroke[reach], stroke[bend] = abs(along) + 1, (down * cos - right * sin) / (along * along + 1)
        stroke[shape.RADIUS] = OVERLAP * abs(points[_HALF_WIDTH, n, Y] * cos - points[_HALF_WIDTH, n, X] * sin)


@borrowing
def _level(picture: Image, x: float, y: float, channel: int) -> float:
    x, y = min(max(x, 0.0), picture.shape[1] - 1.0), min(max(y, 0.0), picture.shape[0] - 1.0)
    left, top, across, down = np.uintp(int(x)), np.uintp(int(y)), x - int(x), y - int(y)
    right, bottom = left + np.uintp(across > 0), top + np.uintp(down > 0)
    upper = picture[top, left, channel] * (1 - across) + picture[top, right, channel] * across
    lower = picture[bottom, left, channel] * (1 - across) + picture[bottom, right, channel] * across
    return upper + down * (lower - upper)


@kernel("f4[:,::1], Array(u1, 3, 'A', readonly=True), f4[::1], f8, f4[:,::1]")
def colours_under(
    first: int, step: int, strokes: Floats, picture: Image, seeks: Floats, beyond: float, colours: Floats
) -> None:
    """As YCrCb, a mean of samples under each stroke. It leans to the darks or lights that it `seeks`, from -1 to 1.

    Those are sought up to `beyond` pixels further aside.
    """
    for n in range(first, len(strokes), step):
        stroke, total, luma, red, blue = strokes[n], 0.0, 0.0, 0.0, 0.0
        reach, cos, sin = 0.6 * stroke[shape.RADIUS] + beyond * abs(seeks[n]), stroke[shape.COS], stroke[shape.SIN]
        for share in ALONG:
            along = share * stroke[shape.AHEAD]
            for side in ACROSS:
                aside = side * reach + stroke[shape.BEND_AHEAD] * along * along
                x, y = stroke[shape.X] + along * cos - aside * sin, stroke[shape.Y] + along * sin + aside * cos
                r, g, b = _level(picture, x, y, 0), _level(picture, x, y, 1), _level(picture, x, y, 2)
                level = _LUMAS[0] * r + _LUMAS[1] * g + _LUMAS[2] * b
                weight = math.exp(_F((level - 128) * seeks[n] / KEENNESS)) if seeks[n] else 1.0
                total, luma, red, blue = total + weight, luma + weight * level, red + weight * r, blue + weight * b
        colours[n, 0] = luma / total
        colours[n, 1] = NEUTRAL + _RED_GAIN * (red - luma) / total
        colours[n, 2] = NEUTRAL + _BLUE_GAIN * (blue - luma) / total


@kernel("f4[:,::1], f4, f4, f4, u1[:,::1]")
def cut_out(first: int, step: int, outline: Places, value: float, grow: float, feather: float, mask: Grey) -> None:
    """Raise `mask` to `value` within `grow` pixels of a closed `outline`, with an edge `feather` pixels wide."""
    edge, reach, count = grow + feather / 2, abs(grow) + feather / 2, len(outline)
    top, left = max(0, math.ceil(outline[:, Y].min() - reach)), max(0, math.ceil(outline[:, X].min() - reach))
    bottom = min(mask.shape[0], math.floor(outline[:, Y].max() + reach) + 1)
    width = max(0, min(mask.shape[1], math.floor(outline[:, X].max() + reach) + 1) - left)
    nearest, signs = np.empty(width, _F), np.empty(width, _F)  # squared distances, and -1 inside
    for y in range(top + first, bottom, step):
        nearest[:], signs[:] = reach * reach, 1
        for n in range(count):
            start_x, start_y, end_y = outline[n - 1, X] - _F(left), outline[n - 1, Y], outline[n, Y]
            if not min(start_y, end_y) - reach < y < max(start_y, end_y) + reach:
                continue
            run, rise, down = outline[n, X] - outline[n - 1, X], end_y - start_y, _F(y) - start_y
            scale = _F(1) / (run * run + rise * rise + _F(1e-9))
            crossing = down * run / rise if (start_y > y) != (end_y > y) else _F(-np.inf)
            for x in range(width):
                right = _F(np.int32(x)) - start_x
                share = min(max((right * run + down * rise) * scale, _F(0)), _F(1))
                across, below = right - share * run, down - share * rise
                nearest[x] = min(nearest[x], across * across + below * below)
                signs[x] = -signs[x] if right < crossing else signs[x]
        row = mask[y][left:]
        for x in range(width):
            opacity = min(max((_F(edge) - signs[x] * np.sqrt(nearest[x])) / feather, _F(0)), _F(1))
            row[x] = max(row[x], np.uint8(value * opacity + _F(0.5)))
