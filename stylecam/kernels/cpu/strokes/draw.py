"""Putting strokes on a canvas, whose width and height are whole tiles."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import ALPHA, LUMA, Bytes, Floats, Grey, Ints, Packed, Pixels, Sums, X, Y
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes import shape
from stylecam.kernels.cpu.strokes.shape import MARGIN, TILE, TILE_BITS, Stroke, box, packed_colour, sides
from stylecam.kernels.cpu.vectors.strokes import (
    CROSSWISE,
    GRAIN_BITS,
    LENGTHWISE,
    PHASE_BITS,
    RUN,
    RUN_BITS,
    SHINE_BITS,
    TERMS,
    fill_run,
    paint_run,
    resolve_run,
)

OUTLINE_UNIT = 96  # levels of a ribbon's fourth channel to a radius; its outline is at 128
LIGHT = (0.6, 0.8)  # x and y of the way that the light falls
_BAND_BITS = 5  # a thread takes bands of 32 rows
_COLOUR, _GAIN = 0, 1  # rows of `paint_run`'s paint


@borrowing
def _touches(tiles: Bytes, top: int, bottom: int, left: int, right: int) -> bool:
    for i in range(top >> TILE_BITS, (bottom + TILE - 1) >> TILE_BITS):
        for j in range(left >> TILE_BITS, (right + TILE - 1) >> TILE_BITS):
            if tiles[np.uintp(i), np.uintp(j)]:
                return True
    return False


@borrowing
def _set_terms(stroke: Stroke, reach: float, terms: Floats) -> None:
    for index in range(shape.RADIUS):
        terms[index] = stroke[index]
    terms[shape.RADIUS] = reach


@kernel("f4[:,::1], i8[::1], u1[:,::1], u4[:,::1]")
def block_in(first: int, step: int, strokes: Floats, order: Ints, tiles: Bytes, flat: Packed) -> None:
    """Fill the strokes that `order` lists, the last on top, with their WANTED colours.

    Only strokes that touch a marked one of the `tiles` are looked at.
    """
    terms = np.empty(TERMS, np.float32)
    for index in order:
        stroke = strokes[index]
        radius, colour = stroke[shape.RADIUS], packed_colour(stroke)
        top, bottom, left, right = box(stroke, radius, flat.shape[0], flat.shape[1])
        if not _touches(tiles, top, bottom, left, right):
            continue
        start, end, slope = sides(stroke, radius)
        _set_terms(stroke, radius, terms)
        for y in range(top, bottom):
            if step == 1 or (y >> _BAND_BITS) % step == first:
                last = min(int(end + y * slope), right - 1)
                for run in range(max(int(start + y * slope), left) >> RUN_BITS, (last >> RUN_BITS) + 1):
                    fill_run(flat, terms, y, run * RUN, colour)


@kernel("f4[:,::1], i8[::1], u1[:,:,:,::1], f8, u1[:,::1], u2[:,:,::1], u1[:,::1]")
def draw(
    first: int,
    step: int,
    strokes: Floats,
    order: Ints,
    ribbons: Bytes,
    relief: float,  # levels by which the side of a stroke that faces the light is lighter, at most
    tiles: Bytes,  # only strokes that touch a marked one are looked at
    sums: Sums,
    bare: Grey,  # the weight that each pixel still lacks
) -> None:
    """Add the strokes that `order` lists, the first on top, beneath the paint that is in `sums` already.

    Going from the front means that hidden paint is never sampled.

    A ribbon's pixel is its luma and two chromas, each less the ribbon's mean and plus 128, and then how far inside
    its outline it is.
    """
    rows, columns, runs = ribbons.shape[1], ribbons.shape[2], bare.view(np.uint64)
    terms, paint = np.empty(TERMS, np.float32), np.empty((2, 4), np.int16)
    last_row, last_column = (rows - 1 << PHASE_BITS) - 1, (columns - 1 << PHASE_BITS) - 1
    for index in order:
        stroke = strokes[index]
        reach = np.float32(stroke[shape.RADIUS] * MARGIN)
        top, bottom, left, right = box(stroke, reach, bare.shape[0], bare.shape[1])
        if not _touches(tiles, top, bottom, left, right):
            continue
        for channel in range(4):
            paint[_COLOUR, channel] = stroke[shape.PAINT + channel]
            paint[_GAIN, channel] = stroke[shape.GRAIN] * (1 << GRAIN_BITS) if channel < ALPHA else 0
        start, end, slope = sides(stroke, reach)
        _set_terms(stroke, reach, terms)
        terms[LENGTHWISE] = last_column / (stroke[shape.BACK] + stroke[shape.AHEAD])
        terms[CROSSWISE] = last_row / (2 * reach)
        hardness = int(stroke[shape.RADIUS] * (256 * 256 / OUTLINE_UNIT))  # so that an edge is one pixel wide
        facing = LIGHT[X] * stroke[shape.SIN] - LIGHT[Y] * stroke[shape.COS]
        shine = int(relief * facing * (2 << SHINE_BITS) / last_row)
        paint[_COLOUR, LUMA] -= shine * last_row >> SHINE_BITS + 1  # so that the spine keeps its luma
        ribbon = ribbons[int(stroke[shape.RIBBON])]
        for y in range(top, bottom):
            if step > 1 and (y >> _BAND_BITS) % step != first:
                continue
            last = min(int(end + y * slope), right - 1)
            for run in range(max(int(start + y * slope), left) >> RUN_BITS, (last >> RUN_BITS) + 1):
                if runs[np.uintp(y), np.uintp(run)]:
                    paint_run(sums, bare, terms, y, run * RUN, ribbon, paint, hardness, shine)


@kernel("u1[:,::1], u2[:,:,::1], u1[:,::1], u1[:,:,::1]")
def resolve(first: int, step: int, tiles: Bytes, sums: Sums, bare: Grey, canvas: Pixels) -> None:
    """Turn the `sums` of the marked `tiles` into colours on `canvas`, and clear them.

    A pinhole that no stroke has reached takes the colour on its left.
    """
    runs = bare.view(np.uint64)
    for i in range(first, tiles.shape[0], step):
        for j in range(tiles.shape[1]):
            for y in range(np.uintp(i * TILE), np.uintp((i + bool(tiles[i, j])) * TILE)):
                resolve_run(canvas, sums, bare, y, j * TILE)
                for x in range(np.uintp(j * TILE), np.uintp((j + bool(runs[y, np.uintp(j)])) * TILE)):
                    for channel in range(4 if x and bare[y, x] == 255 else 0):
                        canvas[y, x, channel] = canvas[y, x - np.uintp(1), channel]
