"""The key in which a shot is painted: how its tones and colours go onto the painting's.

Amounts are in levels, or in shares of the painted range, and were chosen by eye on many sitters and paintings.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from stylecam.arrays import LEVELS, LUMA, Floats, blurred, ramp
from stylecam.kernels.cpu.strokes import colouring, shading
from stylecam.methods.strokes.hand import TONE_SHARES, Hand
from stylecam.methods.strokes.palette import FLESH, Chromas, chroma_of
from stylecam.methods.strokes.readings import ROOM_SHARES, Readings, readings_of
from stylecam.perception.scene import Scene

_READ_EVERY, _STEADY = 4, 4  # frames; and the levels by which a reading must move for the key to follow
_EASING, _ARRIVED = 0.12, 0.5  # of the way to new readings in each frame, until they are this near
_DARK_ENOUGH, _LIGHT_ENOUGH = 30, 236  # a pale or a dark painting is stretched towards these, or no eye could be drawn
_LIT_FACE = (0.79, 0.92)  # the least and the most of the range at which fair skin is painted
_COMPLEXIONS = (0.1, 0.3, 0.5, 0.7, 0.9), (0.33, 0.56, 0.91, 1, 1.03)  # as photographed, and as a share of that
_DARK_SKIN = (0.52, 0.34)  # as photographed: where it begins to count as dark, and wholly does
_MODELLING = (0.34, 0.26)  # from a face's shadows to its lights: in a brushed picture, and in a flat one
_HARSH = (0.25, 0.45), (1, 0.4)  # by that as it was photographed, a factor on its relief, which would add years
_PAINTERS_TONES = (0.62, 0.8)  # how far a room is taken from its own tones to the painting's; more on bare paper
_ROOM_SLOPES = (0.7, 1.8)  # the least and the most that its contrast is multiplied by
_PLANES = (0.13, 0.24)  # between the planes of tone, in a brushed picture and in a flat one
_HARDNESS = (0.3, 0.88)
_RECENTRING, _UNCASTING = 0.75, 0.7  # of the room's mean colour, and of the light's on the figure, that is taken out
_BOLDER, _ON_SKIN = 1.35, 1.2  # gains on marks
_ROOM_RELIEF, _RELIEF, _SKIN_RELIEF = 1.8, 1.05, (1.0, 0.75)  # and on what differs in tone from its surroundings
_SKINS = FLESH + 3, FLESH - 1 - 3j  # fair and dark, towards which the painter's is taken where it would look ill


@dataclass(frozen=True, eq=False)
class Key:
    readings: Readings
    middle: float  # the face's tone as painted
    levels: Floats  # from the frame's luma to a tone from 0 to 255, whatever the exposure
    # As the kernels `colour` and `shade` read them. Both curves only rise, so tones keep their order.
    curves: Floats
    by_tone: Floats
    colouring: Floats
    shading: Floats


class KeyKeeper:
    """Keeps a shot's key still until the light has changed, and then eases it over."""

    def __init__(self, hand: Hand) -> None:
        self._hand, self._frames = hand, 0
        self._goal: Readings | None = None
        self.key: Key

    def follow(self, scene: Scene) -> Key:
        if self._goal is None:
            self._goal = readings_of(scene, None)
            self.key = key_for(self._goal, self._hand)
        elif self._frames % _READ_EVERY == 0:
            seen = readings_of(scene, self._goal)
            self._goal = Readings(*np.where(np.abs(np.subtract(seen, self._goal)) > _STEADY, seen, self._goal))
        self._frames += 1
        if np.abs(gap := np.subtract(self._goal, self.key.readings)).max() > _ARRIVED:
            self.key = key_for(Readings(*self.key.readings + _EASING * gap), self._hand)
        return self.key


def darkness_of(seen: Readings) -> float:
    """Of the sitter's skin, from 0 to 1."""
    return float(ramp(seen.shades[1], *_DARK_SKIN))


def key_for(seen: Readings, hand: Hand) -> Key:
    handling = hand.handling
    darkest = min(hand.darkest, _between(_DARK_ENOUGH, hand.darkest, 0.4))
    lightest = max(hand.lightest, _between(_LIGHT_ENOUGH, hand.lightest, 0.1 + 0.4 * handling.paper))
    span, lift = lightest - darkest, lightest / max(hand.lightest, lightest / 2)
    ground = min(hand.ground * lift, lightest)
    figure, middle = _figure_curve(seen, hand, (hand.face * lift - darkest) / span, (ground - darkest) / span)
    room = _room_curve(seen, (hand.tones * lift - darkest) / span, handling.paper)
    figure, middle, room = darkest + span * figure, darkest + span * middle, darkest + span * room
    paper = max(ground, middle + 6) + 4
    bare = np.interp(LEVELS, (seen.black, max(seen.median, (seen.black + seen.white) / 2)), (darkest, paper))
    room += handling.paper * (np.minimum(np.maximum(room, bare), paper) - room)  # a light wall is left as paper

    levels = np.interp(LEVELS, (seen.black - 20, seen.white + 20), (0, 1)) ** 0.75 * 255
    lumas = (
        seen.black - 20 + (seen.white - seen.black + 40) * np.linspace(0, 1, 255 * int(colouring.FINE) + 1) ** (4 / 3)
    )
    curves = np.stack([np.interp(lumas, LEVELS, each) for each in (room, figure)], axis=1)
    step, hardness = (
        span * _between(*_PLANES, handling.flat),
        _between(*_HARDNESS, handling.flat) * (1 - handling.drawn),
    )
    planes = LEVELS + hardness * handling.flat * (middle + step * np.rint((LEVELS - middle) / step) - LEVELS)
    planes = np.clip(blurred(planes[None], 0.8)[0], 0, 255)
    tables = levels, curves, _by_tone(seen, hand, planes, middle, paper, lift), _colouring(seen, hand, middle)
    terms = _shading(seen, hand, middle, step, hardness, ink=min(handling.ink, darkest + 0.1 * span))
    return Key(seen, middle, *(each.astype(np.float32) for each in (*tables, terms)))


def _figure_curve(seen: Readings, hand: Hand, face: float, ground: float) -> tuple[Floats, float]:
    """It is steepest across the face, whose middle is returned too. `face` and `ground` are the painting's."""
    handling, (own_shadow, own_middle, own_light) = hand.handling, seen.shades
    fair = float(np.clip(face, *_LIT_FACE))
    fair = _between(fair, max(fair, float(np.clip(ground, 0.8, 0.93))), handling.paper)
    middle = min(fair * np.interp(own_middle, *_COMPLEXIONS) ** (1 - 0.15 * handling.paper), 0.94)
    slope = np.clip(_between(*_MODELLING, handling.flat) / (own_light - own_shadow), 0.5, 2)
    shadow = middle - np.clip(slope * (own_middle - own_shadow), 0.05, 0.55 * middle)
    light = middle + np.clip(slope * (own_light - own_middle), 0.01, 0.75 * (1 - middle))
    toe = (
        (seen.black - 25, 0),
        (seen.black, 0.04 + 0.05 * handling.brushed),
        ((seen.black + seen.shadow) / 2, min(shadow / 2, _between(0.26, 0.1, handling.flat * (1 - handling.leaded)))),
    )
    subject = (seen.shadow, shadow), (seen.middle, middle), (seen.light, light)
    shoulder = (seen.white, 1), (seen.white + 40, 1.03)
    curve = blurred(np.interp(LEVELS, *np.transpose(toe + subject + shoulder))[None], 4)[0]
    return curve + 0.3 * handling.drawn * np.maximum(1 - curve / middle, 0), float(middle)  # no hatching is black


def _room_curve(seen: Readings, painted: Floats, paper: float) -> Floats:
    """Part of the way to the painting's own spread of tones, at a slope that loses no thing and raises no noise."""
    own = ramp(LEVELS, seen.black, seen.white)
    lumas = np.maximum.accumulate([seen.black, *seen.tones, seen.white]) + np.arange(len(ROOM_SHARES) + 2)
    matched = np.interp(LEVELS, lumas, np.interp([0, *ROOM_SHARES, 1], TONE_SHARES, painted))
    wanted = _between(own, blurred(matched[None], 14)[0], _between(*_PAINTERS_TONES, paper))
    curve = np.cumsum(np.clip(np.gradient(wanted), *np.multiply.outer(_ROOM_SLOPES, np.gradient(own))))
    curve /= max(curve[-1], 1)
    return curve + np.clip(np.mean(np.interp(seen.tones, LEVELS, wanted - curve)), 0, 1 - curve[-1])


def _by_tone(seen: Readings, hand: Hand, planes: Floats, middle: float, paper: float, lift: float) -> Floats:
    handling, table = hand.handling, np.empty((256, 8))
    flesh = _flesh(seen, hand, planes, middle, lift)
    whites = _between(flesh, 0.4 * hand.palette.usual(planes / lift) + 0.25 * flesh, 0.85 * (1 - handling.one_ink))
    hatching = 0.1 + 2.2 * ramp(LEVELS, paper - 6, paper - 75) ** 0.75  # it leaves the lights bare
    table[:, colouring.PLANE] = planes / lift
    table[:, colouring.MARKS] = (
        lift**0.5 * _between(_BOLDER, hatching, handling.drawn) * (0.6 + 0.4 * ramp(LEVELS, 10, 70))
    )
    table[:, colouring.FLESH_RED], table[:, colouring.FLESH_BLUE] = flesh.real, flesh.imag
    table[:, colouring.WHITE_RED], table[:, colouring.WHITE_BLUE] = whites.real, whites.imag
    table[:, colouring.COMPLEXION] = np.minimum(0.3 + 0.8 * LEVELS / middle, 1)  # a shadow has less chroma anyway
    table[:, colouring.SKINLIKE] = 0.2 + 0.8 * ramp(LEVELS, 0.2 * middle, 0.5 * middle)  # brows and lashes are not
    return table


def _flesh(seen: Readings, hand: Hand, tones: Floats, middle: float, lift: float) -> Chromas:
    """The painter's, but nearer to true flesh if it has no warmth, or the sitter is dark and would go olive or grey."""
    handling, on_painted = hand.handling, tones + 0.75 * (hand.face - middle)
    painted = np.interp(on_painted, hand.flesh[:, LUMA], chroma_of(hand.flesh)) * ramp(tones, -10, 70)
    true = _between(*_SKINS, darkness_of(seen)) * ramp(tones, -10, 85) * (1 - 0.5 * ramp(tones, middle, 280))
    cold = ramp((painted / FLESH).real, 0.9, 0.3)
    unpainted = ramp(hand.face * lift - tones, 5, 70)  # a pale skin's colour is grey once it is darkened
    share = 0.55 * darkness_of(seen) + cold * (0.45 * (1 - handling.paper * handling.line) + 0.5 * unpainted)
    share = np.minimum(share + 0.08 + 0.1 * handling.flat, 0.85)
    sallow = np.maximum(-0.75 * painted.imag - painted.real, 0)  # a yellow with so little red looks green on a face
    painted += (1 - handling.one_ink) * sallow * (0.7 + 0.4j)
    return _between(painted, true, share * (1 - handling.one_ink))


def _colouring(seen: Readings, hand: Hand, middle: float) -> Floats:
    handling, terms = hand.handling, np.empty(colouring.TERMS)
    in_colour, gentler = 1 - handling.one_ink, np.interp(np.ptp(seen.shades), *_HARSH)
    terms[[colouring.CAST_RED, colouring.CAST_BLUE]] = np.multiply((seen.red_cast, seen.blue_cast), _UNCASTING)
    terms[[colouring.ROOM_RED, colouring.ROOM_BLUE]] = np.multiply((seen.room_red, seen.room_blue), _RECENTRING)
    terms[[colouring.SKIN_RED, colouring.SKIN_BLUE]] = seen.red, seen.blue
    terms[colouring.SATURATION] = 1.6
    terms[colouring.LOYALTY] = 0.2 * hand.palette.colourfulness * (1 - handling.flat / 2)  # red hair stays red
    terms[colouring.OWN_SKIN] = in_colour * _between(0.9, 0.4, handling.flat)
    terms[colouring.LIPS] = in_colour * _between(9, 14, handling.flat)
    terms[[colouring.ROOM_RELIEF, colouring.RELIEF]] = _ROOM_RELIEF, _RELIEF * gentler**0.5
    terms[colouring.SKIN_RELIEF] = _between(*_SKIN_RELIEF, handling.flat) * gentler
    terms[colouring.SKIN_GAIN] = _between(_ON_SKIN, 0.45, handling.flat)
    terms[colouring.FOCUS_GAIN] = 0.55
    terms[colouring.DARKS_UNDER], terms[colouring.LIP_SHADE] = 0.85 * middle, 0.06 * middle / 128
    terms[colouring.DEEPENING] = _between(0.2, 0.7, handling.drawn) * gentler  # eyes are the darkest thing in a drawing
    terms[colouring.LIT_RELIEF] = _between(0.6, 0.1, handling.paper)  # or paper would glow beside an edge
    terms[colouring.WHITES] = 1.5 - terms[colouring.LIT_RELIEF]
    return terms


def _shading(seen: Readings, hand: Hand, middle: float, step: float, hardness: float, ink: float) -> Floats:
    handling, terms = hand.handling, np.empty(shading.TERMS)
    freedom = _between(0.1, 1, handling.brushed)
    terms[[shading.FREEDOM, shading.SKIN_FREEDOM]] = (
        max(freedom, handling.leaded),
        0.8 * freedom * (1 - handling.leaded),
    )
    terms[[shading.MIDDLE, shading.STEP, shading.HARDNESS]] = middle, step, hardness
    terms[shading.RISER] = _between(0.025, 0.07, handling.brushed)
    terms[shading.RAGGED] = _between(0.1, 0.5, handling.brushed)
    terms[shading.COOL] = _between(0.8 - 0.65 * hand.broken_skin, 0.75, darkness_of(seen))
    terms[[shading.INK, shading.INK_RED, shading.INK_BLUE]] = ink, handling.ink_red, handling.ink_blue
    terms[[shading.WEIGHT, shading.FOCUS_WEIGHT]] = 0.92 * handling.line, 0.92 * max(handling.line, 0.55)
    terms[shading.LINE_FROM] = _between(0.35, 0.2, handling.drawn) + 0.25 * ramp(handling.line_width, 0.9, 0.7)
    terms[shading.LINE_SLOPE] = _between(2.8, 1.1, handling.drawn)
    terms[shading.TREMOR] = 1.4 * handling.brushed
    terms[shading.GLINT] = _between(8, 34, handling.flat)
    terms[shading.WOBBLE] = _between(0.012, 0.055, handling.drawn)
    return terms


def _between(one: Any, other: Any, share: Any) -> Any:  # noqa: ANN401
    return one + share * (other - one)
