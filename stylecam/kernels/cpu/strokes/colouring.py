"""From a frame's smoothed tones, colours and lines to the drawing, in the painter's colours."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Grey, Ints, Packed, Plane
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.strokes.bytes import HALF, ONE, TWO, ZERO, byte, level, mixed, share, whole_vectors, within

PERSON, SKIN, FOCUS, FEATURE = range(4)  # the channels of `regions`; lips are over 128 in the last, and whites under
TONE, RED, BLUE, LINE = range(4)  # of the `drawing`; a line's strength is in LINE_UNITs from 128
GAIN = 3  # and of `controls`, whose first three are those of `regions`: on marks, in GAIN_UNITs
LINE_UNIT, GAIN_UNIT = np.float32(40), np.float32(100)
# The columns of `curves`, by the frame's tone in FINE steps to a level
ON_ROOM, ON_FIGURE = range(2)
FINE = np.float32(4)
# The columns of `by_tone`, by the drawing's tone
PLANE, MARKS, FLESH_RED, FLESH_BLUE, WHITE_RED, WHITE_BLUE, COMPLEXION, SKINLIKE, OFF_WHITE, COLUMNS = range(10)
# `terms`
CAST_RED, CAST_BLUE, ROOM_RED, ROOM_BLUE, SKIN_RED, SKIN_BLUE, SATURATION, LOYALTY, OWN_SKIN, LIPS = range(10)
ROOM_RELIEF, RELIEF, FEATURE_RELIEF, LIT_RELIEF, WHITES, SKIN_GAIN, FOCUS_GAIN = range(10, 17)
DARKS_UNDER, DEEPENING, LIP_SHADE, UNGREEN, LIGHTEST, OWN_EYES = range(17, 23)
MIDDLE, DULLING, TERMS = range(23, 26)  # skin that is lighter than the first loses that share of its shine
TONE_STEP, CHROMA_STEP, CHROMA_REACH = 4, 2, 96  # of `mixtures`

MOST_RELIEF = np.float32(14)  # levels
PER_STRONG = np.float32(1 / 30)  # a thing's own colour counts the more the stronger it is, up to twice this chroma
ON_EYES = np.float32(0.5)  # of the skin's colour, that a photograph has on the whites too
PER_SHAPE, SHAPED = np.float32(1 / 50), np.float32(0.35)  # marks give way to small shapes, by their relief, up to this
FULL_CAST = np.float32(1 / 170)  # the light's colour grows with tone, up to this one
_MIDDLE, _TOP = np.float32(128), np.float32(255)
_REACH, _PER_STEP = np.float32(CHROMA_REACH), np.float32(1 / CHROMA_STEP)


@borrowing
def _bin(chroma: np.float32) -> np.uint32:
    return np.uint32(np.int32((within(chroma, -_REACH, _REACH) + _REACH) * _PER_STEP + HALF))


@borrowing
def _span(regions: Packed) -> tuple[int, int]:
    start, end = 0, len(regions)
    while start < end and not regions[start] >> 8 * PERSON & 255:
        start += 1
    while start < end and not regions[end - 1] >> 8 * PERSON & 255:
        end -= 1
    return whole_vectors(start, end, len(regions)) if start < end else (0, 0)


@kernel(
    "f4[:,::1], f4[:,::1], f4[:,::1], u1[:,::1], u1[:,::1], u4[:,::1], f4[:,::1], f4[:,::1], u2[:,:,:,::1], f4[::1], "
    "i8, u4[:,::1], u4[:,::1]"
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
    mixtures: Ints,  # the painter's two chromas, as bytes: for the room and the figure, by tone, blue and red
    terms: Floats,
    with_room: int,  # or else all is the figure's, and only the part of each row that has some PERSON need be written
    drawing: Packed,
    controls: Packed,
) -> None:
    """Tables are read in loops of their own, so that the arithmetic between them is done on whole vectors."""
    width, side, table = tones.shape[1], np.uint32(mixtures.shape[2]), mixtures.reshape(-1)
    second = np.uint32(mixtures[0].size)
    read, own = np.empty((COLUMNS, width), np.float32), np.empty((4, width), np.float32)
    index, found = np.empty((2, width), np.uint32), np.empty(width, np.uint32)
    cast_red, cast_blue, room_red, room_blue, skin_red, skin_blue, saturation, loyalty = terms[:OWN_SKIN]
    own_skin, lip_red, on_room, on_all, on_features, lit_relief, whitening, skin_gain, focus_gain = terms[
        OWN_SKIN:DARKS_UNDER
    ]
    darks_under, deepening, lip_shade, ungreen, lightest, own_eyes, middle, dulling = terms[DARKS_UNDER:]
    for y in range(first, len(tones), step):
        start, end = _span(regions[y]) if not with_room else (0, width)
        tone, around, line = tones[y, start:end], surround[y, start:end], lines[y, start:end]
        red, blue, region = reds[y, start:end], blues[y, start:end], regions[y, start:end]
        for x in range(end - start):
            at = np.uint32(np.int32(within(tone[x], ZERO, _TOP) * FINE))
            read[ON_ROOM, x], read[ON_FIGURE, x] = curves[at, ON_ROOM], curves[at, ON_FIGURE]
        for x in range(end - start):
            person, relief = share(region[x], PERSON) if with_room else ONE, tone[x] - around[x]
            relief = MOST_RELIEF * relief / (MOST_RELIEF + HALF * abs(relief))
            whites = max(_MIDDLE - level(region[x], FEATURE), ZERO) / _MIDDLE
            relief = min(relief, ZERO) + max(relief, ZERO) * (lit_relief + whitening * whites)
            relief *= mixed(mixed(on_room, on_all, person), on_features, share(region[x], FOCUS))
            keyed = mixed(read[ON_ROOM, x], read[ON_FIGURE, x], person) + relief
            keyed -= dulling * share(region[x], SKIN) * (ONE - whites) * max(keyed - middle, ZERO)
            keyed -= deepening * max(whites, HALF * share(region[x], FOCUS)) * max(darks_under - keyed, ZERO)
            keyed = within(keyed - lip_shade * max(level(region[x], FEATURE) - _MIDDLE, ZERO), ZERO, lightest)
            lit = min(tone[x] * FULL_CAST, ONE)
            r = saturation * (np.float32(red[x]) - _MIDDLE - lit * mixed(room_red, cast_red, person))
            b = saturation * (np.float32(blue[x]) - _MIDDLE - lit * mixed(room_blue, cast_blue, person))
            own[TONE, x], own[RED, x], own[BLUE, x] = keyed, r, b
            own[GAIN, x] = ONE - min(abs(relief) * PER_SHAPE, SHAPED)
            index[0, x], index[1, x] = (
                np.int32(keyed + HALF),
                _bin(b) * side + _bin(r) + (second if person > HALF else 0),
            )
        for x in range(end - start):
            row = index[0, x]
            for column in range(MARKS, COLUMNS):
                read[column, x] = by_tone[row, column]
            found[x] = table[np.uint32(np.int32(by_tone[row, PLANE]) // TONE_STEP) * side * side + index[1, x]]
        drawn, control = drawing[y, start:end], controls[y, start:end]
        for x in range(end - start):
            feature, skin = (level(region[x], FEATURE) - _MIDDLE) / _MIDDLE, share(region[x], SKIN)
            lips, whites, fleshy = (
                max(feature, ZERO),
                max(-feature, ZERO),
                max(skin * read[SKINLIKE, x], max(-feature, ZERO)),
            )
            seen_red, seen_blue, depth = (
                np.float32(red[x]) - _MIDDLE,
                np.float32(blue[x]) - _MIDDLE,
                read[COMPLEXION, x],
            )
            r = read[FLESH_RED, x] + own_skin * (seen_red - skin_red * depth) + lip_red * lips
            b = read[FLESH_BLUE, x] + own_skin * (seen_blue - skin_blue * depth)
            r = mixed(r, read[WHITE_RED, x] + own_eyes * (seen_red - ON_EYES * skin_red), whites)
            b = mixed(b, read[WHITE_BLUE, x] + own_eyes * (seen_blue - ON_EYES * skin_blue), whites)
            loyal = loyalty * min((abs(own[RED, x]) + abs(own[BLUE, x])) * PER_STRONG, TWO)
            loyal = max(loyal, read[OFF_WHITE, x]) * share(region[x], PERSON)  # a white shirt or beard stays whitish
            cloth_r, cloth_b = level(found[x], 0) - _MIDDLE, level(found[x], 1) - _MIDDLE
            green = (cloth_r + cloth_b) * -HALF - max((own[RED, x] + own[BLUE, x]) * -HALF, ZERO)
            green = ungreen * max(green, ZERO) * share(region[x], PERSON)
            r = mixed(mixed(cloth_r + green, own[RED, x], loyal), r, fleshy) + _MIDDLE
            b = mixed(mixed(cloth_b + green, own[BLUE, x], loyal), b, fleshy) + _MIDDLE
            strength = byte(line[x] * LINE_UNIT + _MIDDLE, LINE)
            drawn[x] = byte(own[TONE, x], TONE) | byte(r, RED) | byte(b, BLUE) | strength
            gain = read[MARKS, x] * own[GAIN, x] * mixed(ONE, skin_gain, skin)
            gain *= mixed(ONE, focus_gain, share(region[x], FOCUS))
            control[x] = region[x] & np.uint32(0xFFFFFF) | byte(gain * GAIN_UNIT, GAIN)
