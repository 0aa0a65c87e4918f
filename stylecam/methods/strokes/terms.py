"""The numbers that the kernels `colour` and `shade` are given, from the painter's hand and the shot's light.

They were chosen by eye on many sitters and paintings. Most lie between two values, by an amount of the `Handling`.
"""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LEVELS, LUMA, Floats, between, blurred, ramp
from stylecam.engine.colour.palette import FLESH, Chromas, chroma_of
from stylecam.engine.colour.readings import Readings
from stylecam.kernels.cpu.strokes import colouring, shading
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.handling import Handling
from stylecam.methods.strokes.lines import pen_of
from stylecam.methods.strokes.tones import Tones, darks_of

_PLANES, _HARDNESS = (0.13, 0.24), (0.35, 0.95)  # of the range, between planes of tone: if brushed, and if flat
_DRIED = 1.15  # the hardness of a wash: over 1, a plane is darkest at its rim
_GRAPHITE = (1, 1.3)  # widths of line: a drawing's broad lines are grey, and its fine ones break up instead
_ON_FACES = 0.2  # the weight of line on a face, if the painter has none
_BOLDER = 1.35  # than the painter's, marks must be to hold their own against a photograph's shapes
_HARSH = (0.25, 0.45), (1, 0.45)  # by a face's contrast as photographed, a factor on its relief, which would add years
_SKIN_FREEDOM = (4, 11), (0.35, 0.75)  # by the strength of its marks, how far strokes on skin keep their own shapes
_RECENTRING, _UNCASTING = 0.75, 0.7  # of the room's mean colour, and of the light's on the figure, that is taken out
_SKINS = FLESH + 3, FLESH - 1 - 3j  # fair and dark, towards which the painter's is taken where it would look ill


def by_tone(seen: Readings, hand: Hand, tones: Tones) -> Floats:
    handling, table, (middle, step, hardness) = hand.handling, np.empty((256, colouring.COLUMNS)), _planes(hand, tones)
    planes = between(LEVELS, middle + step * np.rint((LEVELS - middle) / step), hardness * handling.flat)
    planes = np.clip(blurred(planes[None], 0.8)[0], 0, 255)
    flesh = _flesh(seen, hand, tones, planes)
    whites = between(flesh, 0.2 * hand.palette.usual(planes / tones.lift) + 0.12 * flesh, 1 - handling.one_ink)
    hatching = 0.1 + 2.45 * ramp(LEVELS, tones.paper - 6, tones.paper - 90) ** 0.8  # it leaves the lights bare
    in_darks = 0.75 + 0.25 * ramp(LEVELS, 10, 70)
    table[:, colouring.PLANE] = planes / tones.lift
    table[:, colouring.MARKS] = tones.lift**0.5 * between(_BOLDER, hatching, handling.drawn) * in_darks
    table[:, colouring.FLESH_RED], table[:, colouring.FLESH_BLUE] = flesh.real, flesh.imag
    table[:, colouring.WHITE_RED], table[:, colouring.WHITE_BLUE] = whites.real, whites.imag
    table[:, colouring.COMPLEXION] = np.minimum(0.3 + 0.8 * LEVELS / middle, 1)  # a shadow has less chroma anyway
    table[:, colouring.OFF_WHITE] = 0.4 * ramp(LEVELS, 110, 190) * hand.palette.colourfulness * handling.brushed
    table[:, colouring.SKINLIKE] = 0.2 + 0.8 * ramp(LEVELS, 0.2 * middle, 0.5 * middle)  # brows and lashes are not
    return table


def for_colouring(seen: Readings, hand: Hand, tones: Tones) -> Floats:
    handling, terms = hand.handling, np.empty(colouring.TERMS)
    in_colour, gentler, flat = 1 - handling.one_ink, np.interp(np.ptp(seen.shades), *_HARSH), handling.flat
    terms[[colouring.CAST_RED, colouring.CAST_BLUE]] = np.multiply((seen.red_cast, seen.blue_cast), _UNCASTING)
    terms[[colouring.ROOM_RED, colouring.ROOM_BLUE]] = np.multiply((seen.room_red, seen.room_blue), _RECENTRING)
    terms[[colouring.SKIN_RED, colouring.SKIN_BLUE]] = seen.red, seen.blue
    terms[colouring.SATURATION] = 1.6
    terms[colouring.LOYALTY] = 0.2 * hand.palette.colourfulness * (1 - flat / 2)  # red hair stays red
    terms[colouring.UNGREEN] = 0.7 * in_colour  # of the green that the palette would add to a figure, and so to hair
    terms[colouring.OWN_SKIN] = in_colour * between(0.9, 0.15, handling.printed)
    terms[colouring.OWN_EYES] = in_colour * between(1.1, 0.6, flat)
    terms[colouring.LIPS] = in_colour * between(9, 14, flat) * ramp(hand.palette.chromas.real.max(), 10, 35)
    terms[colouring.LIP_SHADE] = 0.04 * tones.middle / 128
    modelled = between(0.2, 0.8, handling.bold) + 0.4 * (handling.grainy - 2 * handling.fine)
    terms[colouring.RELIEF] = gentler * between(modelled, 0.5, max(flat, handling.drawn))
    terms[[colouring.ROOM_RELIEF, colouring.FEATURE_RELIEF]] = 1.85, 0.9 * gentler**0.5
    terms[colouring.LIT_RELIEF] = between(0.6, 0.05, max(handling.paper, flat))  # or a plane would glow beside an edge
    terms[[colouring.MIDDLE, colouring.DULLING]] = tones.middle, 0.2 * handling.printed
    terms[colouring.WHITES] = 1.5 - terms[colouring.LIT_RELIEF]
    terms[[colouring.DARKS_UNDER, colouring.LIGHTEST]] = 0.85 * tones.middle, tones.lightest
    terms[colouring.DEEPENING] = min(2.6 * darks_of(hand), 0.7) * gentler**0.5  # eyes are dark, however light hair is
    terms[colouring.SKIN_GAIN] = between(1.2 + 0.45 * handling.stippled - 0.35 * handling.drawn, 0.45, handling.printed)
    terms[colouring.FOCUS_GAIN] = 0.5 - 0.12 * handling.grainy
    return terms


def for_shading(seen: Readings, hand: Hand, tones: Tones) -> Floats:
    handling, terms = hand.handling, np.empty(shading.TERMS)
    brushed, washed, drawn, blended = handling.brushed, handling.washed, handling.drawn, handling.blended
    freedom = between(0.1, 1, max(brushed * (1 - 0.85 * blended), 0.25 * washed))
    terms[shading.FREEDOM] = max(freedom, handling.leaded)
    terms[shading.SKIN_FREEDOM] = np.interp(hand.skin_marks, *_SKIN_FREEDOM) * freedom * (1 - handling.leaded)
    terms[shading.TREMOR] = 1.3 * brushed * (1 - 0.6 * blended) * (1 - washed)
    terms[[shading.MIDDLE, shading.STEP, shading.HARDNESS]] = _planes(hand, tones)
    terms[[shading.SOFTER, shading.FINER]] = 0.5 - 0.4 * handling.flat, 1 + 1.2 * handling.printed
    terms[shading.RISER] = between(0.025, 0.07, brushed) + 0.07 * washed
    terms[shading.RAGGED] = between(0.1, 0.5, brushed) * (1 - washed / 2)
    terms[shading.COOL] = between(0.8 - 0.65 * hand.broken_skin, 0.75, seen.darkness)
    terms[shading.CALM] = 1 - 0.7 * max(handling.fine, 0.35 * handling.grainy, drawn)
    terms[shading.PAPER] = between(255, tones.paper + 4, drawn)

    ink, peak = min(handling.ink, between(tones.darkest, tones.lightest, 0.1)), pen_of(handling).peak
    terms[[shading.INK, shading.INK_RED, shading.INK_BLUE]] = ink, handling.ink_red, handling.ink_blue
    terms[shading.WEIGHT] = _line_weight(handling) * max(handling.line, _ON_FACES)
    terms[shading.FOCUS_WEIGHT] = line_on_features(handling, smallness=0)
    terms[shading.LINE_FROM] = line_from = 0.38 - 0.13 * drawn
    terms[shading.LINE_SLOPE] = (1.5 - 0.2 * drawn + 4 * handling.leaded) / (peak - line_from)
    terms[shading.WOBBLE] = 0.012 + 0.04 * drawn * ramp(handling.line_width, *_GRAPHITE[::-1])
    terms[shading.GLINT] = between(10, 110, handling.flat * (1 - washed / 2) * (1 - handling.leaded))
    return terms


def line_on_features(handling: Handling, smallness: float) -> float:
    """Its weight. A painter who blends draws none, but a small face would have no eyes or mouth without it."""
    wanted = between(0.55, 0.85, handling.grainy) * (1 - handling.blended * (1 - smallness))
    return _line_weight(handling) * max(handling.line, wanted)


def _line_weight(handling: Handling) -> float:
    return 0.92 - 0.22 * handling.drawn * float(ramp(handling.line_width, *_GRAPHITE))


def _planes(hand: Hand, tones: Tones) -> tuple[float, float, float]:
    """The tone of one, the step to the next, and the hardness of their borders."""
    handling = hand.handling
    step = (tones.lightest - tones.darkest) * between(*_PLANES, handling.flat) * (1 - 0.4 * handling.washed)
    hardness = between(between(*_HARDNESS, handling.flat), _DRIED, handling.washed)
    return tones.middle, step, hardness * (1 - handling.drawn) * (1 - handling.blended)


def _flesh(seen: Readings, hand: Hand, tones: Tones, planes: Floats) -> Chromas:
    """The painter's, but nearer to true flesh if it has no warmth, or the sitter is dark and would go olive or grey."""
    planes = between(planes, np.minimum(planes * 1.6, tones.middle), 0.65 * hand.handling.printed)  # one block, one ink
    handling, on_painted = hand.handling, planes + 0.75 * (hand.face - tones.middle)
    painted = np.interp(on_painted, hand.flesh[:, LUMA], chroma_of(hand.flesh)) * ramp(planes, -10, 70)
    true = between(*_SKINS, seen.darkness) * ramp(planes, -10, 85) * (1 - 0.5 * ramp(planes, tones.middle, 280))
    cold = ramp((painted / FLESH).real, 0.9, 0.3)
    unpainted = ramp(hand.face * tones.lift - planes, 5, 70)  # a pale skin's colour is grey once it is darkened
    share = 0.55 * seen.darkness + cold * (0.55 * (1 - handling.paper * handling.printed) + 0.5 * unpainted)
    share = np.minimum(share + 0.08 * (1 - handling.printed), 0.85)
    sallow = np.maximum(-0.75 * painted.imag - painted.real, 0)  # a yellow with so little red looks green on a face
    ivory = handling.printed * handling.paper * ramp(tones.middle, 165, 195)  # bare paper stays yellowish
    rosy = between(0.7 + 0.4j, 0.6 - 0.25j, ivory)
    return between(painted, between(painted + sallow * rosy, true, share), 1 - handling.one_ink)
