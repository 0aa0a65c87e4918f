"""From a frame's smoothed tones, colours and lines to the drawing, in the painter's colours."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Grey, Ints, Packed, Plane
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes.bytes import HALF, ONE, ZERO, byte, level, mixed, share, within

PERSON, SKIN, FOCUS, FEATURE = range(4)  # the channels of `regions`; lips are over 128 in the last, and whites under
TONE, RED, BLUE, LINE = range(4)  # of the `drawing`; a line's strength is in LINE_UNITs from 128
GAIN = 3  # and of `controls`, whose first three are those of `regions`: on marks, in GAIN_UNITs
LINE_UNIT, GAIN_UNIT = np.float32(40), np.float32(100)
# The columns of `curves`, by the frame's tone in FINE steps to a level
ON_ROOM, ON_FIGURE = range(2)
FINE = np.float32(4)
# The columns of `by_tone`, by the drawing's tone
PLANE, MARKS, FLESH_RED, FLESH_BLUE, WHITE_RED, WHITE_BLUE, COMPLEXION, SKINLIKE = range(8)
# `terms`
CAST_RED, CAST_BLUE, ROOM_RED, ROOM_BLUE, SKIN_RED, SKIN_BLUE, SATURATION, OWN_SKIN, LIPS, RELIEF, SKIN_RELIEF = range(
    11
)
SKIN_GAIN, FOCUS_GAIN, WHITES, LIT_RELIEF, TERMS = range(11, 16)
TONE_STEP, CHROMA_STEP, CHROMA_REACH = 4, 2, 96  # of `mixtures`

MOST_RELIEF = np.float32(30)  # levels
FULL_CAST = np.float32(1 / 170)  # the light's colour grows with tone, up to this one
_MIDDLE, _TOP = np.float32(128), np.float32(255)
_REACH, _PER_STEP = np.float32(CHROMA_REACH), np.float32(1 / CHROMA_STEP)


@borrowing
def _bin(chroma: np.float32) -> np.uint32:
    return np.uint32(np.int32((within(chroma, -_REACH, _REACH) + _REACH) * _PER_STEP + HALF))


@kernel(
    "f4[:,::1], f4[:,::1], f4[:,::1], u1[:,::1], u1[:,::1], u4[:,::1], f4[:,::1], f4[:,::1], u2[:,:,::1], f4[::1], "
    "u4[:,::1], u4[:,::1]"
)
def colour(
    first: int,
    step: int,
    tones: Plane,  # from 0 to 255
    surround: Plane,  # the same, blurred
    lines: Plane,
    reds: Grey,
    blues: Grey,
    regions: Packed,
    curves: Floats,
    by_tone: Floats,
    mixtures: Ints,  # the painter's two chromas, as bytes, by tone, blue and red
    terms: Floats,
    drawing: Packed,
    controls: Packed,
) -> None:
    """Tables are read in loops of their own, so that the arithmetic between them is done on whole vectors."""
    width, side, table = tones.shape[1], np.uint32(mixtures.shape[1]), mixtures.reshape(-1)
    read, index = np.empty((8, width), np.float32), np.empty((2, width), np.uint32)
    keyed, found = np.empty(width, np.float32), np.empty(width, np.uint32)
    cast_red, cast_blue, room_red, room_blue = terms[CAST_RED], terms[CAST_BLUE], terms[ROOM_RED], terms[ROOM_BLUE]
    skin_red, skin_blue, saturation, own_skin = terms[SKIN_RED], terms[SKIN_BLUE], terms[SATURATION], terms[OWN_SKIN]
    lip_red, on_all, on_skin, whitening = terms[LIPS], terms[RELIEF], terms[SKIN_RELIEF], terms[WHITES]
    skin_gain, focus_gain, lit_relief = terms[SKIN_GAIN], terms[FOCUS_GAIN], terms[LIT_RELIEF]
    for y in range(first, len(tones), step):
        tone, around, line, red, blue, region = tones[y], surround[y], lines[y], reds[y], blues[y], regions[y]
        for x in range(width):
            at = np.uint32(np.int32(within(tone[x], ZERO, _TOP) * FINE))
            read[ON_ROOM, x], read[ON_FIGURE, x] = curves[at, ON_ROOM], curves[at, ON_FIGURE]
        for x in range(width):
            person, relief = share(region[x], PERSON), tone[x] - around[x]
            relief = MOST_RELIEF * relief / (MOST_RELIEF + HALF * abs(relief))
            whites = max(_MIDDLE - level(region[x], FEATURE), ZERO) / _MIDDLE
            relief = min(relief, ZERO) + max(relief, ZERO) * (lit_relief + whitening * whites)
            relief *= mixed(on_all, on_skin, share(region[x], SKIN) * (ONE - share(region[x], FOCUS)))
            keyed[x] = within(mixed(read[ON_ROOM, x], read[ON_FIGURE, x], person) + relief, ZERO, _TOP)
            lit = min(tone[x] * FULL_CAST, ONE)
            across = _bin(saturation * (np.float32(red[x]) - _MIDDLE - lit * mixed(room_red, cast_red, person)))
            down = _bin(saturation * (np.float32(blue[x]) - _MIDDLE - lit * mixed(room_blue, cast_blue, person)))
            index[0, x], index[1, x] = np.int32(keyed[x] + HALF), down * side + across
        for x in range(width):
            row = index[0, x]
            for column in range(MARKS, 8):
                read[column, x] = by_tone[row, column]
            found[x] = table[np.uint32(np.int32(by_tone[row, PLANE]) // TONE_STEP) * side * side + index[1, x]]
        drawn, control = drawing[y], controls[y]
        for x in range(width):
            feature, skin = (level(region[x], FEATURE) - _MIDDLE) / _MIDDLE, share(region[x], SKIN)
            lips, whites, fleshy = max(feature, ZERO), max(-feature, ZERO), skin * read[SKINLIKE, x]
            r = read[FLESH_RED, x] + own_skin * (np.float32(red[x]) - _MIDDLE - skin_red * read[COMPLEXION, x])
            b = read[FLESH_BLUE, x] + own_skin * (np.float32(blue[x]) - _MIDDLE - skin_blue * read[COMPLEXION, x])
            r, b = mixed(r + lip_red * lips, read[WHITE_RED, x], whites), mixed(b, read[WHITE_BLUE, x], whites)
            r, b = mixed(level(found[x], 0), r + _MIDDLE, fleshy), mixed(level(found[x], 1), b + _MIDDLE, fleshy)
            drawn[x] = byte(keyed[x], TONE) | byte(r, RED) | byte(b, BLUE) | byte(line[x] * LINE_UNIT + _MIDDLE, LINE)
            gain = read[MARKS, x] * mixed(ONE, skin_gain, skin) * mixed(ONE, focus_gain, share(region[x], FOCUS))
            control[x] = region[x] & np.uint32(0xFFFFFF) | byte(gain * GAIN_UNIT, GAIN)
