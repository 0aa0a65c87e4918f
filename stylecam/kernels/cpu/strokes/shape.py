"""A stroke as a row of numbers, and the pixels that it can touch.

Its spine passes through X, Y in the direction COS, SIN, and runs BACK and AHEAD pixels from there. Each half is a
parabola: `u` pixels along, it lies `bend * u * u` to the side. So a pixel's place on a stroke has a closed form.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from stylecam.kernels.cpu.launch import borrowing

Stroke = NDArray[np.float32]

X, Y, COS, SIN, BACK, AHEAD, BEND_BACK, BEND_AHEAD, RADIUS = range(9)
WANTED = 9  # four: the wanted picture's mean under it
MISFIT = 13  # how far that picture strayed from its mean when the stroke was traced
PAINT = 14  # four: luma, red and blue chroma, and what the canvas's fourth channel is given
RIBBON, GRAIN = 18, 19  # which ribbon it is a piece of, and the gain on that ribbon's brushwork
FIELDS = 20

MARGIN = 1.3  # radii from the spine to the side of a ribbon; its own outline lies within that
TILE_BITS = 3
TILE = 1 << TILE_BITS  # pixels along the side of the squares by which a canvas is redrawn
_HORIZONTAL = 0.01  # the sine below which a stroke lies along the rows, and has no left or right side
_BEYOND = 1e6  # pixels: past the edge of any picture


@borrowing
def _breadth(stroke: Stroke, reach: float) -> tuple[float, float]:
    """The least and the most distance to the side of the tangent, for all that is within `reach` of the spine."""
    behind, before = stroke[BEND_BACK] * stroke[BACK] ** 2, stroke[BEND_AHEAD] * stroke[AHEAD] ** 2
    return min(behind, before, 0.0) - reach, max(behind, before, 0.0) + reach


@borrowing
def box(stroke: Stroke, reach: float, height: int, width: int) -> tuple[int, int, int, int]:
    """Top, bottom, left and right of those pixels, within a picture."""
    low, high = _breadth(stroke, reach)
    cos, sin = stroke[COS], stroke[SIN]
    along, half_length = (stroke[AHEAD] - stroke[BACK]) / 2, (stroke[AHEAD] + stroke[BACK]) / 2
    across, half_breadth = (high + low) / 2, (high - low) / 2
    x, y = stroke[X] + along * cos - across * sin, stroke[Y] + along * sin + across * cos
    wide, tall = abs(cos) * half_length + abs(sin) * half_breadth, abs(sin) * half_length + abs(cos) * half_breadth
    top, bottom = max(0, math.ceil(y - tall)), min(height, math.floor(y + tall) + 1)
    return top, bottom, max(0, math.ceil(x - wide)), min(width, math.floor(x + wide) + 1)


@borrowing
def sides(stroke: Stroke, reach: float) -> tuple[float, float, float]:
    """In row y, the stroke lies between `left + y * slope` and `right + y * slope`. Returns left, right and slope."""
    low, high = _breadth(stroke, reach)
    if abs(stroke[SIN]) < _HORIZONTAL:
        return -_BEYOND, _BEYOND, 0.0
    slope, one, other = stroke[COS] / stroke[SIN], -low / stroke[SIN], -high / stroke[SIN]
    middle = stroke[X] - stroke[Y] * float(slope)
    return middle + min(one, other) - 1, middle + max(one, other) + 1, slope


@borrowing
def packed_colour(stroke: Stroke) -> int:
    """Its WANTED colour, as a picture's pixel holds it."""
    colour = 0
    for channel in range(4):
        colour |= int(stroke[WANTED + channel]) << 8 * channel
    return colour
