"""Laying a canvas over the frame."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LUMA, TONE, Bytes, Grey, Ints, Pixels, Sums
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.sampling import line_up, paired, place
from stylecam.kernels.cpu.vectors.pixels import QUAD, add_shifted, cubic_quad

MOST_RAGGED = 200  # in 256ths: the most that a stroke bends a soft edge's opacity
NO_GAP = 128  # where a table of differences has that of zero
GOALS = 256  # the row of a palette from which it has the colours that paint is moved to, after those that it has
_RUN = 8  # pixels that are tested at once for being open
# Rows of `tables`. TINT and BLEACH have one for each channel of YCrCb. OBEY and WIPE are in 256ths.
CURVE, CORRECTION, DETAIL, FOCUS_DETAIL, OBEY, WIPE, TINT, BLEACH, TABLES = 0, 1, 2, 3, 4, 5, 6, 9, 12
_CORRECTIONS, _DETAILS = 512, 1024  # where `_shades` has each for a difference of zero


@inlined
def _level(value: int) -> np.uintp:
    return np.uintp(min(max(value, 0), 255))


@borrowing
def _goal(paint: Ints, x: int, seen: Pixels, shades: Ints) -> np.int64:
    tone, luma, seen_tone = np.int64(paint[x, TONE]), np.int64(seen[x, LUMA]), seen[x, TONE]
    correction = shades[np.uintp(_CORRECTIONS + shades[seen_tone] - tone)]
    return np.int64(_level(tone + correction + shades[np.uintp(_DETAILS + luma - seen_tone)]))


@borrowing
def _refocus(paint: Ints, x: int, seen: Pixels, sharp: int, tables: Ints, palette: Ints, goal: int) -> int:
    """Let the frame through one pixel of paint, and return its new goal."""
    tone, fine = paint[x, TONE], _level(NO_GAP + np.int64(seen[x, LUMA]) - np.int64(seen[x, TONE]))
    exact = np.int64(_level(tables[CURVE, seen[x, TONE]] + tables[FOCUS_DETAIL, fine]))
    goal += (exact - goal) * tables[OBEY, sharp] >> 8
    for c in range(3):
        stroke = paint[x, c] - palette[tone, c]
        tint = tables[TINT + c, seen[x, c]] * sharp
        paint[x, c] += (tables[BLEACH + c, goal] - stroke) * tables[WIPE, sharp] + tint >> 8
    return goal


@inlined
def _shades(tables: Ints) -> Ints:
    """CURVE; then CORRECTION and DETAIL for each difference of two levels, from -256 to 255."""
    shades = np.empty(_DETAILS + 256, np.int16)
    for index in range(512):
        shades[index & 255] = _level(tables[CURVE, index & 255])
        shades[_CORRECTIONS - 256 + index] = tables[CORRECTION, index >> 1]
        shades[_DETAILS - 256 + index] = tables[DETAIL, _level(NO_GAP - 256 + index)]
    return shades


@borrowing
def _list_spans(runs: Ints, width: int, spans: Ints) -> int:
    """Write the start and end of each stretch of `runs` that is not zero, and return how many there are."""
    count = run = 0
    while run < len(runs):
        if runs[np.uintp(run)]:
            spans[count, 0] = run * _RUN
            while run < len(runs) and runs[np.uintp(run)]:
                run += 1
            spans[count, 1] = min(run * _RUN, width)
            count += 1
        run += 1
    return count


@borrowing
def _weigh(paint: Ints, opacities: Bytes, lacks: Bytes, ragged: int, start: int, end: int, weights: Ints) -> None:
    """Take each pixel's weight from what it `lacks`. A soft edge follows the strokes, as if brushed."""
    for x in range(start, end):
        weights[x], lacks[x] = lacks[x], 0
    for x in range(start, end):
        opacity = np.int64(opacities[x])
        if opacity < 255:
            stroke = min(max((paint[x, LUMA] - paint[x, TONE]) * ragged, -MOST_RAGGED), MOST_RAGGED)
            lack = weights[x]
            weights[x] = lack * (opacity + (stroke * opacity * (255 - opacity) >> 16)) + 128 >> 8
            lacks[x] = lack - weights[x]


@borrowing
def _shade(
    paint: Ints,
    weights: Ints,
    seen: Pixels,
    sharpness: Bytes,
    shades: Ints,
    tables: Ints,
    palette: Ints,
    start: int,
    end: int,
    sums: Sums,
) -> None:
    sharp = np.uint8(0)
    for x in range(start, end):
        sharp = max(sharp, sharpness[x])
    if sharp:
        for x in range(start, end):
            goal = _goal(paint, x, seen, shades)
            if sharpness[x]:
                goal = _refocus(paint, x, seen, sharpness[x], tables, palette, goal)
            add_shifted(sums, x, paint, palette, paint[x, TONE], GOALS + goal, weights[x])
    else:
        for x in range(start, end):
            add_shifted(sums, x, paint, palette, paint[x, TONE], GOALS + _goal(paint, x, seen, shades), weights[x])


@kernel(
    "u1[:,:,::1], i4[:,:,::1], i8, i8, i8, u1[:,::1], u1[:,:,::1], u1[:,::1], "
    "i2[:,::1], i2[:,::1], i2[:,::1], i8, u2[:,:,::1], u1[:,::1]"
)
def lay(
    first: int,
    step: int,
    canvas: Pixels,
    places: Ints,  # x, y on `canvas`, in 32nds of a pixel
    bits: int,  # `places` are 2 ** bits pixels apart, which is 8 at the most
    top: int,  # with `left`, the pixel at which `cover` starts
    left: int,
    cover: Grey,  # the layer's opacity
    guide: Pixels,
    focus: Grey,
    tables: Ints,
    palette: Ints,
    cubic: Ints,
    ragged: int,  # how closely a soft edge follows the strokes
    picture: Sums,
    bare: Grey,  # the weight that each pixel still lacks, from 255
) -> None:
    """Add one layer of paint beneath those already in `picture`.

    A canvas pixel is luma, two chromas and its tone: the luma without the brushwork. A guide pixel is the same of
    the frame. Paint is moved along the painting's own `palette` by part of the gap between its tone and the wanted
    one, and by the frame's fine detail, so that its strokes stay whole. Where `focus` is high, at the eyes and mouth,
    the gap is closed further (OBEY), the strokes are wiped (WIPE) and the lights bleached, and some of the frame's
    own colour comes through (TINT).

    Each span of open pixels takes short loops, to place, sample, weigh and shade it: one long loop runs out of
    registers and takes twice the time.
    """
    height, width = cover.shape
    side, shades = 1 << bits, _shades(tables)
    taps = paired(cubic)
    opened, spans = np.zeros((width + _RUN - 1) // _RUN * _RUN, np.uint8), np.empty((width + 1, 2), np.uintp)
    runs = opened.view(np.uint64)
    lines, windows = np.empty((4, width + side), np.int32), np.zeros((3, width + QUAD), np.uint32)
    paint, weights = np.empty((width + QUAD, 4), np.int16), np.empty(width, np.int16)
    for i in range(first, (height + side - 1) >> bits, step):
        lined = np.zeros(places.shape[1], np.bool_)
        for down in range(min(side, height - i * side)):
            y = top + i * side + down
            opacities, lacks = cover[i * side + down], bare[y][left:]
            for x in range(width):
                opened[x] = min(opacities[x], lacks[x])
            seen, sharpness, sums = guide[y][left:], focus[y][left:], picture[y][left:]
            for span in range(_list_spans(runs, width, spans)):
                start, end = spans[span, 0], spans[span, 1]
                line_up(places, i, bits, start, end, lined, lines)
                place(lines, down, canvas.shape[0], canvas.shape[1], start, end, windows)
                for at in range(np.int64(start), np.int64(end), QUAD):
                    cubic_quad(paint, canvas, windows, at, taps)
                _weigh(paint, opacities, lacks, ragged, start, end, weights)
                _shade(paint, weights, seen, sharpness, shades, tables, palette, start, end, sums)
