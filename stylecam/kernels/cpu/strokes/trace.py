"""Tracing one stroke through the wanted picture (after Hertzmann 1998, section 2.2)."""

from __future__ import annotations

import math

import numpy as np

from stylecam.arrays import Floats, Packed
from stylecam.kernels.cpu.launch import borrowing
from stylecam.kernels.cpu.strokes import shape
from stylecam.kernels.cpu.strokes.shape import Stroke

FIELD_BITS = 1  # directions are given at half the picture's size
_STEPS = 4  # to each half of a stroke
_SAMPLES = 5  # along a stroke, for its colour
_NARROWEST = 0.4  # of the brush's radius
_SWERVE = 0.45  # pixels to the side for each one along, by which a thin stroke may leave the field to keep its colour
_SWERVE_COST = 3  # levels
_MOST_BEND = 0.5  # pixels to the side for each one along, at a stroke's end
_NARROWING = 0.3  # of the brush's radius, each time that a side of the stroke crosses an edge
_FLANK, _OUTLINE = 0.6, 0.85  # radii from the spine: where misfit is measured, and where edges are looked for


@borrowing
def pixel(picture: Packed, x: float, y: float) -> int:
    row, column = min(max(int(y + 0.5), 0), picture.shape[0] - 1), min(max(int(x + 0.5), 0), picture.shape[1] - 1)
    return int(np.int64(picture[np.uintp(row), np.uintp(column)]))


@borrowing
def distance(one: int, other: int) -> int:
    """Between two packed colours, in levels. The kind counts for a quarter."""
    luma, red = abs((one & 255) - (other & 255)), abs((one >> 8 & 255) - (other >> 8 & 255))
    blue, kind = abs((one >> 16 & 255) - (other >> 16 & 255)), abs((one >> 24) - (other >> 24))
    return luma + red + blue + (kind >> 2)


@borrowing
def direction(field: Floats, x: float, y: float) -> tuple[float, float]:
    """Cosine and sine of the field, which holds those of twice the angle, times any length."""
    row = min(max(int(y + 0.5) >> FIELD_BITS, 0), field.shape[0] - 1)
    column = min(max(int(x + 0.5) >> FIELD_BITS, 0), field.shape[1] - 1)
    cos, sin = float(field[np.uintp(row), np.uintp(column), 0]), float(field[np.uintp(row), np.uintp(column), 1])
    halfway = math.sqrt(cos * cos + sin * sin) + cos
    length = math.sqrt(halfway * halfway + sin * sin)
    return (halfway / length, sin / length) if length > 1e-9 else (0.0, 1.0)


@borrowing
def _place(stroke: Stroke, share: float, aside: float) -> tuple[float, float]:
    """The point `share` of the way from a stroke's tail to its head, and `aside` pixels from its spine."""
    u = share * (float(stroke[shape.BACK]) + stroke[shape.AHEAD]) - stroke[shape.BACK]
    v = stroke[shape.BEND_BACK if u < 0 else shape.BEND_AHEAD] * u * u + aside
    cos, sin = stroke[shape.COS], stroke[shape.SIN]
    return stroke[shape.X] + u * cos - v * sin, stroke[shape.Y] + u * sin + v * cos


@borrowing
def mean_under(stroke: Stroke, wanted: Packed) -> int:
    even = odd = 0  # two channels each, 16 bits apart
    for sample in range(_SAMPLES):
        x, y = _place(stroke, (sample + 1) / (_SAMPLES + 1), 0.0)
        colour = pixel(wanted, x, y)
        even, odd = even + (colour & 0xFF00FF), odd + (colour >> 8 & 0xFF00FF)
    luma, blue, red, kind = even & 0xFFFF, even >> 16, odd & 0xFFFF, odd >> 16
    return luma // _SAMPLES | red // _SAMPLES << 8 | blue // _SAMPLES << 16 | kind // _SAMPLES << 24


@borrowing
def _straying(stroke: Stroke, wanted: Packed, colour: int, aside: float) -> int:
    """The mean distance from `colour` along a line beside the spine, at its middle and near either end."""
    total = 0
    for sample in range(3):
        x, y = _place(stroke, 0.2 + 0.3 * sample, aside)
        total += distance(pixel(wanted, x, y), colour)
    return total // 3


@borrowing
def misfit(stroke: Stroke, wanted: Packed, colour: int) -> int:
    """How far the picture under a stroke strays from `colour`, along its worse side."""
    aside = _FLANK * stroke[shape.RADIUS]
    return max(_straying(stroke, wanted, colour, -aside), _straying(stroke, wanted, colour, aside))


@borrowing
def _run(
    stroke: Stroke, wanted: Packed, field: Floats, way: float, length: float, limit: float, turn: float, swerves: bool
) -> tuple[float, float]:
    """Follow the field one `way` until the colour changes or it has turned too far. Returns the length and bend."""
    x, y, cos, sin = float(stroke[shape.X]), float(stroke[shape.Y]), way * stroke[shape.COS], way * stroke[shape.SIN]
    colour, stride, along, aside = pixel(wanted, x, y), length / _STEPS, 0.0, 0.0
    dx, dy = cos, sin
    for _ in range(_STEPS):
        ahead_x, ahead_y = direction(field, x + dx * stride / 2, y + dy * stride / 2)
        dx, dy = (ahead_x, ahead_y) if ahead_x * dx + ahead_y * dy >= 0 else (-ahead_x, -ahead_y)
        if dx * cos + dy * sin < turn:
            break
        x, y = x + dx * stride, y + dy * stride
        gap, shift = distance(pixel(wanted, x, y), colour), 0.0
        for index in range(2 if swerves else 0):
            side = (2 * index - 1) * _SWERVE * stride
            other = distance(pixel(wanted, x - dy * side, y + dx * side), colour) + _SWERVE_COST
            if other < gap:
                gap, shift = other, side
        if gap > limit:
            break
        x, y = x - dy * shift, y + dx * shift
        along = (x - stroke[shape.X]) * cos + (y - stroke[shape.Y]) * sin
        aside = (y - stroke[shape.Y]) * stroke[shape.COS] - (x - stroke[shape.X]) * stroke[shape.SIN]
    if along < stride / 2:
        return 0.0, 0.0
    return along, min(max(aside / along, -_MOST_BEND), _MOST_BEND) / along


@borrowing
def _side(stroke: Stroke, wanted: Packed, colour: int, radius: float, limit: float) -> float:
    """How far the stroke may spread to one side, which is that of `radius`'s sign, without crossing an edge."""
    for attempt in range(2):
        share = 1 - _NARROWING * attempt
        if _straying(stroke, wanted, colour, _OUTLINE * share * radius) <= limit:
            return share * radius
    return _NARROWEST * radius


@borrowing
def trace(
    stroke: Stroke,
    wanted: Packed,
    field: Floats,
    radius: float,
    length: float,
    limit: float,
    turn: float,
    swerves: bool,
) -> None:
    """Shape the stroke whose X and Y are set. It runs `length` each way at most, and ends at a change of `limit`.

    `turn` is the cosine of the most that either half may turn.
    """
    stroke[shape.COS], stroke[shape.SIN] = direction(field, stroke[shape.X], stroke[shape.Y])
    back, stroke[shape.BEND_BACK] = _run(stroke, wanted, field, -1.0, length, limit, turn, swerves)
    ahead, stroke[shape.BEND_AHEAD] = _run(stroke, wanted, field, 1.0, length, limit, turn, swerves)
    tip = min(radius, length) * 0.5  # a stroke's ends taper, and hardly cover what they reach
    stroke[shape.BACK], stroke[shape.AHEAD] = max(back + tip, 2 * tip), max(ahead + tip, 2 * tip)
    colour = mean_under(stroke, wanted)
    low, high = _side(stroke, wanted, colour, -radius, limit), _side(stroke, wanted, colour, radius, limit)
    stroke[shape.X] -= (low + high) / 2 * stroke[shape.SIN]
    stroke[shape.Y] += (low + high) / 2 * stroke[shape.COS]
    stroke[shape.RADIUS] = (high - low) / 2
