"""Deciding, cell by cell, which strokes of a layer to lay, keep, recolour, trace again or take away."""

from __future__ import annotations

import math

import numpy as np

from stylecam.arrays import Bytes, Floats, Ints, Packed
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes import shape
from stylecam.kernels.cpu.strokes.shape import MARGIN, TILE, TILE_BITS, Stroke, box, packed_colour, sides
from stylecam.kernels.cpu.strokes.trace import direction, distance, mean_under, misfit, trace

EMPTY, KEPT, CHANGED = 0, 1, 2  # a cell's state
# A layer's settings, in one array. Lengths are in pixels and tolerances in levels.
LEFT, TOP, SPACING, JITTER, RADIUS, LENGTH, TURN, LIMIT, SLACK, COVERS_FROM, SETTINGS = range(11)
# `demands` has a pixel for each tile: the radius that suits it, or 0 if it is out of sight; the error that is left
# alone there; and a factor on the length of strokes.
BRUSH, TOLERANCE, SHORTNESS = range(3)

_ALWAYS = -1.0  # the tolerance of a cell that has a stroke whatever lies under it
_SWERVING = 3.0  # strokes of a smaller radius seek out thin lines
_FINEST = 0.22  # of the radius that is asked for: no finer brush is used there
_COARSEST = 1.5  # and no coarser one, unless it covers
_COMING, _STAYING = 0.5, 0.28  # of the tolerance: the benefit that a stroke needs to be laid, and to be kept
_RELUCTANCE = 0.3  # of the slack: what an empty cell adds to its tolerance
_HIDDEN = 2.2  # times that radius: a coarser brush would be painted over
_ALIGNED = 0.72  # cosine of the angle to the field at which a stroke no longer follows it
_WEAR, _WEAR_ASKEW = 1.5, 0.4  # of the slack: how far a stroke's misfit may grow while it follows the field, and if not
_HYSTERESIS = 1.1  # a cell that has a stroke shifts its thresholds by this factor, so that the stroke does not flicker
_PROBES = 5  # along a cell's side, at most, in looking for its worst pixel

_JITTER_X, _JITTER_Y, _LENGTH_DRAW, _SIZE_DRAW = range(4)  # what each byte of a cell's key decides
_LEAST_SIZE, _SIZE_SPREAD = 0.85, 0.3  # of the layer's radius
_LEAST_LENGTH, _LENGTH_SPREAD = 0.7, 0.6  # of its length


@borrowing
def _random(key: int, draw: int) -> float:
    return (key >> 8 * draw & 255) / 255


@borrowing
def _size(key: int) -> float:
    return _LEAST_SIZE + _SIZE_SPREAD * _random(key, _SIZE_DRAW)


@borrowing
def _mark(stroke: Stroke, picture: Packed, tiles: Bytes) -> None:
    top, bottom, left, right = box(stroke, stroke[shape.RADIUS] * MARGIN, picture.shape[0], picture.shape[1])
    start, end, slope = sides(stroke, stroke[shape.RADIUS] * MARGIN)
    for i in range(top >> TILE_BITS, (bottom + TILE - 1) >> TILE_BITS):
        upper, lower = i * TILE * slope, (i * TILE + TILE - 1) * slope
        leftmost, rightmost = max(int(start + min(upper, lower)), left), min(int(end + max(upper, lower)), right - 1)
        for j in range(leftmost >> TILE_BITS, (rightmost >> TILE_BITS) + 1):
            tiles[np.uintp(i), np.uintp(j)] = 1


@borrowing
def _worst(wanted: Packed, flat: Packed, left: float, top: float, side: float) -> tuple[int, int, int]:
    """The place in a cell where the canvas misses by most, as x, y, and by how much."""
    worst, stride = (0, 0, -1), 1 + int(side / _PROBES)
    for y in range(max(int(top), 0), min(int(top + side), wanted.shape[0]), stride):
        for x in range(max(int(left), 0), min(int(left + side), wanted.shape[1]), stride):
            error = distance(np.int64(wanted[np.uintp(y), np.uintp(x)]), np.int64(flat[np.uintp(y), np.uintp(x)]))
            if error > worst[2]:
                worst = x, y, error
    return worst


@borrowing
def _set_colour(stroke: Stroke, colour: int) -> None:
    for channel in range(4):
        stroke[shape.WANTED + channel] = colour >> 8 * channel & 255


@borrowing
def _benefit(stroke: Stroke, flat: Packed, colour: int, layer: Floats) -> float:
    """How far a stroke differs from what is under it. One that is cut short counts for less: it would be a speck."""
    length = (stroke[shape.BACK] + stroke[shape.AHEAD]) / layer[LENGTH]
    return distance(colour, mean_under(stroke, flat)) * min(1.0, length)


@borrowing
def _is_worn(stroke: Stroke, wanted: Packed, field: Floats, colour: int, slack: float) -> bool:
    """Whether an edge has come to cross the stroke, or the form has turned away from it."""
    cos, sin = direction(field, stroke[shape.X], stroke[shape.Y])
    aligned = abs(cos * stroke[shape.COS] + sin * stroke[shape.SIN]) > _ALIGNED
    return misfit(stroke, wanted, colour) > stroke[shape.MISFIT] + (_WEAR * slack if aligned else _WEAR_ASKEW * slack)


@borrowing
def _kept(stroke: Stroke, wanted: Packed, flat: Packed, field: Floats, layer: Floats, tolerance: float) -> int:
    """The state of a cell that holds `stroke`: KEPT, CHANGED if it has been recoloured, or EMPTY if it has to go."""
    colour = mean_under(stroke, wanted)
    if tolerance >= 0 and _benefit(stroke, flat, colour, layer) <= _STAYING * tolerance:
        return EMPTY
    if _is_worn(stroke, wanted, field, colour, layer[SLACK]):
        return EMPTY
    if distance(colour, packed_colour(stroke)) <= layer[SLACK]:
        return KEPT
    _set_colour(stroke, colour)
    return CHANGED


@borrowing
def _start(
    stroke: Stroke, wanted: Packed, flat: Packed, layer: Floats, left: float, top: float, key: int, tolerance: float
) -> bool:
    """Set where a cell's stroke would start, if the cell needs one: anywhere, or where the canvas misses by most."""
    if tolerance < 0:
        stroke[shape.X] = left + layer[SPACING] * (0.5 + layer[JITTER] * (_random(key, _JITTER_X) - 0.5))
        stroke[shape.Y] = top + layer[SPACING] * (0.5 + layer[JITTER] * (_random(key, _JITTER_Y) - 0.5))
        return True
    x, y, error = _worst(wanted, flat, left, top, layer[SPACING])
    if error > tolerance:
        stroke[shape.X], stroke[shape.Y] = x, y
    return error > tolerance


@borrowing
def _laid(
    stroke: Stroke,
    wanted: Packed,
    flat: Packed,
    field: Floats,
    layer: Floats,
    key: int,
    shortness: float,
    tolerance: float,
) -> bool:
    """Trace a stroke from its start, and say whether it is worth having."""
    radius, length = layer[RADIUS], layer[LENGTH] * (_LEAST_LENGTH + _LENGTH_SPREAD * _random(key, _LENGTH_DRAW))
    length = max(length * shortness, min(length, 2 * radius))
    trace(stroke, wanted, field, radius * _size(key), length, layer[LIMIT], layer[TURN], radius < _SWERVING)
    colour = mean_under(stroke, wanted)
    _set_colour(stroke, colour)
    stroke[shape.MISFIT] = misfit(stroke, wanted, colour)
    return tolerance < 0 or _benefit(stroke, flat, colour, layer) > _COMING * tolerance


@kernel("u4[:,::1], u4[:,::1], f4[:,:,::1], f4[:,:,::1], f8[::1], u4[:,::1], u1[:,::1], f4[:,:,::1], u1[:,::1]")
def mend(
    first: int,
    step: int,
    wanted: Packed,
    flat: Packed,  # the coarser layers, blocked in
    field: Floats,  # the directions that strokes follow
    demands: Floats,
    layer: Floats,  # its SETTINGS
    keys: Ints,  # four random bytes for each cell
    states: Bytes,
    strokes: Floats,
    tiles: Bytes,
) -> None:
    """Bring one layer in line with `wanted`, and mark the `tiles` whose paint that changes.

    Each cell of a square grid holds at most one stroke. Where `demands` asks for a brush no larger than COVERS_FROM,
    every cell has a stroke. Elsewhere it has one only if `flat` misses by more than the tolerance. Nothing changes for
    less than SLACK, so noise leaves the paint alone.
    """
    spacing, radius, base = layer[SPACING], layer[RADIUS], layer[COVERS_FROM] == np.inf
    for i in range(first, states.shape[0], step):
        top = layer[TOP] + i * spacing
        row = np.uintp(min(max(int(top + spacing / 2) >> TILE_BITS, 0), demands.shape[0] - 1))
        for j in range(states.shape[1]):
            left = layer[LEFT] + j * spacing
            column = np.uintp(min(max(int(left + spacing / 2) >> TILE_BITS, 0), demands.shape[1] - 1))
            brush, held = demands[row, column, BRUSH], states[i, j] != EMPTY
            if brush == 0 and (held or not base):  # out of sight
                continue
            stroke, key = strokes[i, j], int(np.int64(keys[i, j]))
            # Each cell has a threshold of its own, so that one size of stroke gives way to the next gradually.
            lean = _size(key) * (_HYSTERESIS if held else 1.0)
            covers = base or (brush <= layer[COVERS_FROM] * lean and radius < _HIDDEN * brush * lean)
            suits = covers or _FINEST * brush < radius * lean < _COARSEST * brush
            tolerance = _ALWAYS if covers else demands[row, column, TOLERANCE] * math.sqrt(brush / radius)
            if held:
                states[i, j] = _kept(stroke, wanted, flat, field, layer, tolerance) if suits else EMPTY
                if states[i, j] != KEPT:
                    _mark(stroke, wanted, tiles)
            elif not covers:
                tolerance += _RELUCTANCE * layer[SLACK]
            if (
                suits
                and states[i, j] == EMPTY
                and _start(stroke, wanted, flat, layer, left, top, key, tolerance)
                and _laid(stroke, wanted, flat, field, layer, key, demands[row, column, SHORTNESS], tolerance)
            ):
                states[i, j] = CHANGED
                _mark(stroke, wanted, tiles)
