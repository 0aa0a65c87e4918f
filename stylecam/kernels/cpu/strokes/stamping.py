"""Laying passages of a painting on a canvas of marks, each turned and bent to run along a form.

A pixel of a passage holds a mark, which is its paint less the local colour, and the way to the middle of the
brushstroke that it belongs to. A stamp takes each stroke whole or not at all, so its rim is the painter's own edges.
"""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Floats, Ints, Packed
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes.bytes import HALF, ONE, ZERO, byte, level, mixed, within

# A stamp is a row of numbers. Its spine passes through X, Y along COS, SIN, and lies `BEND * u * u` aside at `u`.
X, Y, COS, SIN, BEND, LENGTH, BREADTH = range(7)  # the last two are half of it, in the canvas's pixels
FROM_X, FROM_Y, FROM_COS, FROM_SIN = range(7, 11)  # its spine in the painting, with the length of one of those pixels
GAIN, CHROMA_GAIN, TINT = 11, 12, 13  # on its marks; and three numbers that are added to them
# The factor by which its marks are drawn out along it; the opacity that its rim gains in a pixel; and the share of
# their broad lights and darks that is left out
STRETCH, FIRMNESS, EVENNESS = 16, 17, 18
PANE, SKEW, FIELDS = 19, 20, 21  # from 0 to 1, how far it is one pane with a lead round it; and that pane's lean
MARK, WAY, BROAD = 0, 3, 5  # the channels of a passage, all from 128: three, two, and the first one blurred
GRAIN, WAY_X, WAY_Y, LEAD = range(4)  # and of the canvas of `marks`. That of `hues` has their two chromas.
WAY_UNIT = np.float32(1 / 4)  # of a pixel of the painting, in a passage

REACH = np.float32(1.4)  # of its size: no stroke that a stamp takes goes further
_MIDDLE, _TOP, _TWO, _QUARTER = np.float32(128), np.float32(255), np.float32(2), np.float32(0.25)
PANE_PULL = np.float32(0.8)  # of the way to its middle, from which a pane takes its colour
_LAST = np.float32(1.001)
_BAND = 16  # rows


@borrowing
def _between(source: Bytes, i: np.uint32, j: np.uint32, down: np.float32, across: np.float32, at: int) -> np.float32:
    below, beside = i + np.uint32(1), j + np.uint32(1)
    upper = mixed(np.float32(source[i, j, at]), np.float32(source[i, beside, at]), across)
    return mixed(upper, mixed(np.float32(source[below, j, at]), np.float32(source[below, beside, at]), across), down)


@borrowing
def _hypot(a: np.float32, b: np.float32) -> np.float32:
    return np.sqrt(a * a + b * b)  # a library's would round otherwise on a GPU


@borrowing
def _over(pixel: np.uint32, channel: int, value: np.float32, opacity: np.float32) -> np.uint32:
    return byte(mixed(level(pixel, channel), value, opacity), channel)


@borrowing
def _lay(
    each: Floats,
    number: int,
    is_rim: bool,  # whether to lay the pixels where it lets some paint through, or else those where it is opaque
    source: Bytes,
    way_unit: np.float32,
    lead_width: np.float32,
    top: int,  # of a band
    depths: Ints,  # for each pixel of that: the topmost stamp that is opaque there, and the topmost rim above it
    marks: Packed,
    hues: Packed,
) -> None:
    cos, sin, bend, length, breadth, pane = each[COS], each[SIN], each[BEND], each[LENGTH], each[BREADTH], each[PANE]
    lowest, rightmost = np.float32(source.shape[0]) - _LAST, np.float32(source.shape[1]) - _LAST
    there_x, there_y, gain, chroma_gain = each[FROM_COS], each[FROM_SIN], each[GAIN], each[CHROMA_GAIN]
    back = WAY_UNIT / (there_x * there_x + there_y * there_y)
    squeeze = ONE / each[STRETCH]
    per_length, per_breadth, per_way = ONE / length, ONE / breadth, ONE / way_unit
    long, broad = REACH * length, REACH * breadth + abs(bend) * length * length
    wide, tall = _hypot(long * cos, broad * sin), _hypot(long * sin, broad * cos)
    for y in range(max(int(each[Y] - tall), top), min(int(each[Y] + tall) + 1, top + _BAND, len(marks))):
        dy, row, covers, rims = np.float32(y) - each[Y], np.uintp(y), depths[0, y - top], depths[1, y - top]
        for x in range(max(int(each[X] - wide), 0), min(int(each[X] + wide) + 1, marks.shape[1])):
            column = np.uintp(x)
            if number <= covers[column] or (is_rim and number > rims[column]):
                continue
            dx = np.float32(x) - each[X]
            u = dx * cos + dy * sin
            v = dy * cos - dx * sin - bend * u * u
            if u * per_length * u * per_length + v * per_breadth * v * per_breadth > REACH * REACH:
                continue
            along = u * squeeze
            from_x = within(each[FROM_X] + along * there_x - v * there_y, ZERO, rightmost)
            from_y = within(each[FROM_Y] + along * there_y + v * there_x, ZERO, lowest)
            i, j = np.uint32(np.int32(from_y)), np.uint32(np.int32(from_x))
            down, across = from_y - np.float32(i), from_x - np.float32(j)
            way_x = _between(source, i, j, down, across, WAY) - _MIDDLE
            way_y = _between(source, i, j, down, across, WAY + 1) - _MIDDLE
            way_u, way_v = (way_x * there_x + way_y * there_y) * back, (way_y * there_x - way_x * there_y) * back
            way_u *= each[STRETCH]
            far_u, far_v = (u + way_u) * per_length, (v + way_v) * per_breadth
            inside = HALF * breadth * (ONE - _hypot(far_u, far_v))
            if pane:
                sides = breadth * (ONE - _QUARTER * u * per_length * u * per_length) - abs(
                    v + _QUARTER * each[SKEW] * u
                )
                inside = mixed(inside, min(sides, PANE_PULL * (length - abs(u + _TWO * each[SKEW] * v)) - _TWO), pane)
                way_u, way_v = mixed(way_u, -PANE_PULL * u, pane), mixed(way_v, -PANE_PULL * v, pane)
            opacity = min(inside * each[FIRMNESS] + HALF, ONE)
            if opacity <= ZERO:
                continue
            if opacity == ONE:
                covers[column] = number
            elif not is_rim:
                rims[column] = max(rims[column], number)
                continue
            luma = gain * (_between(source, i, j, down, across, MARK) - _MIDDLE) + each[TINT]
            luma -= gain * each[EVENNESS] * (np.float32(source[i, j, BROAD]) - _MIDDLE)
            red = chroma_gain * (_between(source, i, j, down, across, MARK + 1) - _MIDDLE) + each[TINT + 1]
            blue = chroma_gain * (_between(source, i, j, down, across, MARK + 2) - _MIDDLE) + each[TINT + 2]
            lead = _TOP * pane * within(lead_width - inside + HALF, ZERO, ONE)
            way_x, way_y = (way_u * cos - way_v * sin) * per_way, (way_u * sin + way_v * cos) * per_way
            old, hue = marks[row, column], hues[row, column]
            new = _over(old, WAY_X, way_x + _MIDDLE, opacity) | _over(old, WAY_Y, way_y + _MIDDLE, opacity)
            marks[row, column] = new | _over(old, GRAIN, luma + _MIDDLE, opacity) | _over(old, LEAD, lead, opacity)
            hues[row, column] = _over(hue, 0, red + _MIDDLE, opacity) | _over(hue, 1, blue + _MIDDLE, opacity)


@kernel("f4[:,::1], u1[:,:,::1], f4, f4, u4[:,::1], u4[:,::1]")
def stamp(
    first: int,
    step: int,
    stamps: Floats,  # the last lies on top
    source: Bytes,
    way_unit: np.float32,  # of a pixel, on the canvas
    lead_width: np.float32,
    marks: Packed,
    hues: Packed,
) -> None:
    """Most of a stamp ends up hidden. So they are laid from the top down where they show, and their rims afterwards."""
    depths, count = np.empty((2, _BAND, marks.shape[1]), np.int32), len(stamps)
    for top in range(first * _BAND, len(marks), step * _BAND):
        is_begun = False
        for turn in range(-count, count):
            number = max(turn, -1 - turn)
            each = stamps[number]
            reach = REACH * max(each[LENGTH], each[BREADTH]) + abs(each[BEND]) * each[LENGTH] * each[LENGTH]
            if top - 1 - reach < each[Y] < top + _BAND + reach:
                if not is_begun:
                    is_begun = True
                    depths.fill(-1)
                _lay(each, number, turn >= 0, source, way_unit, lead_width, top, depths, marks, hues)
