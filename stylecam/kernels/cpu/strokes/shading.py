"""The pass that makes a frame from its drawing and the marks that hang over it.

Each pixel takes the drawing's colour from the middle of its brushstroke, unless that is another thing's colour.
Then it takes it from a pixel or so that way, by the hand's TREMOR, so that no edge is quite the photograph's.
Tones are gathered into planes, the stroke's own paint is added, and ink is laid on the lines.
Marks are read between their pixels. Their hues move a tile at a time and by whole pixels, which no eye could tell.
"""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Floats, Image, Ints, Packed, Pixels
from stylecam.kernels.cpu.last_pass import nearest_tile, sample_tile
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.sampling import paired
from stylecam.kernels.cpu.strokes.bytes import HALF, ONE, ZERO, level, mixed, share, whole_vectors, within
from stylecam.kernels.cpu.strokes.colouring import (
    BLUE,
    FOCUS,
    GAIN,
    GAIN_UNIT,
    LINE,
    LINE_UNIT,
    PERSON,
    RED,
    SKIN,
    TONE,
)
from stylecam.kernels.cpu.strokes.stamping import GRAIN, LEAD, WAY_X, WAY_Y
from stylecam.kernels.cpu.vectors.tiles import copy_tile
from stylecam.kernels.geometry import NODE, NODE_BITS

# `terms`. Planes lie STEP apart, with one at MIDDLE. Their borders have a HARDNESS to 1, and marks make them RAGGED.
# A RISER is half the width of such a border, in steps.
FREEDOM, SKIN_FREEDOM, MIDDLE, STEP, HARDNESS, RAGGED, COOL = range(7)
INK, INK_RED, INK_BLUE, WEIGHT, FOCUS_WEIGHT, LINE_FROM, LINE_SLOPE, WOBBLE, GLINT, TREMOR, RISER = range(7, 18)
# On skin, marks are held back by CALM, and planes are SOFTER by a share and FINER by a factor. PAPER is a tone.
CALM, SOFTER, PAPER, FINER, TERMS = range(18, 23)

HELD = np.float32(0.45)  # on eyes and lips, a colour is taken from no further than one over this, in pixels
STEADY = np.float32(8)  # the length of a way, in its own units, at which the tremor is half
OTHER_THING, PER_LEVEL = np.float32(100), np.float32(1 / 60)  # levels from a stroke's colour at which it is not taken
RIDGE = np.float32(0.55)  # a light line from this strength, such as a wire rim or a glint, is kept
SKIN_DARKS, SKIN_LIGHTS = np.float32(1 / 24), np.float32(1 / 45)  # marks on skin stay within these, or they are scars
_MIDDLE, _TOP, _BIAS = np.float32(128), np.float32(255), np.float32(64.5)
_AREA, _ANYBODY, _FIGURE = NODE * NODE, np.uint32(255 << 8 * PERSON), np.uint32(128 << 8 * PERSON)


@borrowing
def _fold(controls: Packed, top: int, bottom: int, every: Packed, some: Packed) -> None:
    """For each column, the bits that are set in every one of those rows, and in some."""
    for x in range(len(every)):
        every[x], some[x] = np.uint32(0xFFFFFFFF), np.uint32(0)
    for y in range(top, bottom):
        row = controls[y]
        for x in range(len(row)):
            every[x] &= row[x]
            some[x] |= row[x]


@borrowing
def _sides(every: Packed, some: Packed, left: int) -> tuple[bool, bool]:
    """Whether a tile shows any of the room, and any of the figure."""
    common, found = _FIGURE, np.uint32(0)
    for x in range(np.uintp(left), np.uintp(left + NODE)):
        common, found = np.uint32(common & every[x]), np.uint32(found | some[x])
    return common == 0, found & _FIGURE != 0


@borrowing
def _copy_figure(band: Packed, left: int, source: Packed, y: int, x: int, controls: Packed, top: int) -> None:
    """`copy_tile`, where the `controls` from that row have the figure."""
    for down in range(min(NODE, len(controls) - top)):
        for across in range(min(NODE, controls.shape[1] - left)):
            if controls[np.uintp(top + down), np.uintp(left + across)] & _FIGURE:
                band[down, np.uintp(left + across)] = source[np.uintp(y + down), np.uintp(x + across)]


@borrowing
def _index(x: np.float32, y: np.float32, width: int, height: int) -> np.int32:
    """Of the nearest pixel."""
    row, column = within(y, ZERO, np.float32(height - 1)), within(x, ZERO, np.float32(width - 1))
    return np.int32(np.int32(row + HALF) * np.int32(width) + np.int32(column + HALF))


@borrowing
def _span(some: Packed, width: int) -> tuple[int, int]:
    """The columns that hold all the figure, from the side of a tile."""
    start, end = 0, width
    while start < end and not some[start] & _ANYBODY:
        start += 1
    while start < end and not some[end - 1] & _ANYBODY:
        end -= 1
    return whole_vectors(start, end, width) if start < end else (0, 0)


@borrowing
def _aim(control: Packed, mark: Packed, y: int, left: int, height: int, width: int, terms: Floats, out: Ints) -> None:
    """For each pixel of a row, the index of the one that the tremor gives, and of the middle of its stroke."""
    freedom, skin_freedom, tremor = terms[FREEDOM], terms[SKIN_FREEDOM], terms[TREMOR]
    for x in range(len(control)):
        free = mixed(freedom, skin_freedom, share(control[x], SKIN))
        across, down, here = (
            level(mark[x], WAY_X) - _MIDDLE,
            level(mark[x], WAY_Y) - _MIDDLE,
            np.float32(np.int32(x + left)),
        )
        length = abs(across) + abs(down)
        held, unsteady = free / (ONE + HELD * share(control[x], FOCUS) * free * length), tremor / (length + STEADY)
        out[0, x] = _index(here + unsteady * across, np.float32(y) + unsteady * down, width, height)
        out[1, x] = _index(here + held * across, np.float32(y) + held * down, width, height)


@borrowing
def _paint(own: Packed, far: Packed, control: Packed, mark: Packed, hue: Packed, terms: Floats, out: Floats) -> None:
    """A row, as luma and two chromas about 0."""
    middle, spacing, hardness, ragged, cool = terms[MIDDLE], terms[STEP], terms[HARDNESS], terms[RAGGED], terms[COOL]
    per_step, tread, steepness = ONE / spacing, HALF - terms[RISER], HALF / terms[RISER]
    ink_luma, ink_red, ink_blue, glint, wobble = (
        terms[INK],
        terms[INK_RED],
        terms[INK_BLUE],
        terms[GLINT],
        terms[WOBBLE],
    )
    calm, softer, paper, finer = terms[CALM], terms[SOFTER], terms[PAPER], terms[FINER]
    weight, focus_weight, line_from, slope = terms[WEIGHT], terms[FOCUS_WEIGHT], terms[LINE_FROM], terms[LINE_SLOPE]
    for x in range(len(control)):
        skin, focus = share(control[x], SKIN), share(control[x], FOCUS)
        tone, red, blue = level(own[x], TONE), level(own[x], RED), level(own[x], BLUE)
        to_tone, to_red, to_blue = level(far[x], TONE) - tone, level(far[x], RED) - red, level(far[x], BLUE) - blue
        taken = within((OTHER_THING - abs(to_tone) - abs(to_red) - abs(to_blue)) * PER_LEVEL, ZERO, ONE)
        tone, red, blue = tone + taken * to_tone, red + taken * to_red - _MIDDLE, blue + taken * to_blue - _MIDDLE

        gain, grain = level(control[x], GAIN) * (ONE / GAIN_UNIT), level(mark[x], GRAIN) - _MIDDLE
        grain /= ONE + skin * calm * max(-grain * SKIN_DARKS, grain * SKIN_LIGHTS)
        hue_red, hue_blue, warmth = level(hue[x], 0) - _MIDDLE, level(hue[x], 1) - _MIDDLE, cool * skin
        hue_red, hue_blue = hue_red - warmth * min(hue_red, ZERO), hue_blue - warmth * max(hue_blue, ZERO)
        hue_blue -= warmth * HALF * min(hue_blue + max(hue_red, ZERO), ZERO)  # a yellow with no red is green
        red, blue = red + gain * hue_red, blue + gain * hue_blue

        fine = finer if skin > HALF else ONE
        steps = (tone + ragged * gain * grain - middle) * per_step * fine + _BIAS
        off = steps - np.float32(np.int32(steps)) - HALF
        climbed = (off - within(off, -tread, tread)) * steepness
        tone += hardness * (ONE - softer * max(focus, skin)) * spacing / fine * (climbed - off)
        tone = min(tone + gain * grain, max(tone, paper))  # no mark is lighter than bare paper

        line = (level(own[x], LINE) - _MIDDLE) * (ONE / LINE_UNIT) * max(ONE - wobble * grain, ZERO)
        tone += glint * within(-line - RIDGE, ZERO, ONE)
        ink = within((line - line_from) * slope, ZERO, ONE) * mixed(weight, focus_weight, focus)
        ink = max(ink, share(mark[x], LEAD) * (ONE - skin) * (ONE - focus))
        out[0, x] = mixed(tone, min(tone, ink_luma), ink)
        out[1, x], out[2, x] = mixed(red, ink_red, ink), mixed(blue, ink_blue, ink)


@borrowing
def _store(colours: Floats, matrix: Floats, row: Bytes) -> None:
    (a, b, c, d), (e, f, g, h), (k, m, n, p) = matrix[0], matrix[1], matrix[2]
    for x in range(len(row) // 3):
        tone, red, blue = colours[0, x], colours[1, x], colours[2, x]
        row[3 * x] = np.int32(within(a * tone + b * red + c * blue + d, ZERO, _TOP) + HALF)
        row[3 * x + 1] = np.int32(within(e * tone + f * red + g * blue + h, ZERO, _TOP) + HALF)
        row[3 * x + 2] = np.int32(within(k * tone + m * red + n * blue + p, ZERO, _TOP) + HALF)


@kernel(
    "u4[:,::1], u4[:,::1], i8, i8, u1[:,:,::1], u1[:,:,::1], i4[:,:,::1], u1[:,:,::1], u1[:,:,::1], i4[:,:,::1], i8, "
    "i2[:,::1], f4[::1], f4[:,::1], u1[:,:,::1]"
)
def shade(
    first: int,
    step: int,
    drawing: Packed,  # of a box of the frame, at the frame's scale
    controls: Packed,
    top: int,  # with `left`, the corner of that box, which is that of a tile
    left: int,
    room_marks: Pixels,
    room_hues: Pixels,
    room_places: Ints,  # x, y on those two canvases at each node of the frame, in 32nds of a pixel
    figure_marks: Pixels,
    figure_hues: Pixels,
    figure_places: Ints,
    with_room: int,  # or else only the figure's marks are used, and `out` may be left as it is where there is no figure
    cubic: Ints,
    terms: Floats,
    matrix: Floats,  # (3, 4): from luma, two chromas about 0, and 1, to the channels of `out`
    out: Image,
) -> None:
    height, width = drawing.shape
    weights, windows, tile = paired(cubic), np.empty((3, _AREA), np.uint32), np.empty((_AREA, 4), np.uint8)
    pixels, flat = tile.view(np.uint32).reshape(NODE, NODE), drawing.reshape(-1)
    marks, hues = np.empty((NODE, width + NODE), np.uint32), np.empty((NODE, width + NODE), np.uint32)
    read, colours = np.empty((2, width), np.uint32), np.empty((3, width), np.float32)
    every, some = np.empty(width + NODE, np.uint32), np.empty(width + NODE, np.uint32)
    own_hues = figure_hues.view(np.uint32).reshape(figure_hues.shape[:2])
    for band in range(first, height + NODE - 1 >> NODE_BITS, step):
        upper, lower, i = band * NODE, min(band * NODE + NODE, height), band + (top >> NODE_BITS)
        _fold(controls, upper, lower, every, some)
        start, end = (0, width) if with_room else _span(some, width)
        for x in range(start, end, NODE):
            j = x + left >> NODE_BITS
            has_room, has_figure = _sides(every, some, x) if with_room else (False, True)
            if has_room:
                sample_tile(tile, room_marks, room_places, i, j, weights, windows)
                row, column = nearest_tile(room_hues, room_places, i, j)
                copy_tile(marks, x, pixels, 0, 0)
                copy_tile(hues, x, room_hues, row, column)
            if has_figure:
                sample_tile(tile, figure_marks, figure_places, i, j, weights, windows)
                row, column = nearest_tile(figure_hues, figure_places, i, j)
                if has_room:
                    _copy_figure(marks, x, pixels, 0, 0, controls, upper)
                    _copy_figure(hues, x, own_hues, row, column, controls, upper)
                else:
                    copy_tile(marks, x, pixels, 0, 0)
                    copy_tile(hues, x, figure_hues, row, column)
        for y in range(upper, lower):
            control, mark = controls[y, start:end], marks[y - upper, start:end]
            _aim(control, mark, y, start, height, width, terms, read)
            for x in range(end - start):
                read[0, x], read[1, x] = flat[read[0, x]], flat[read[1, x]]
            _paint(read[0], read[1], control, mark, hues[y - upper, start:end], terms, colours)
            _store(colours, matrix, out[top + y].reshape(-1)[3 * (left + start) : 3 * (left + end)])
