"""How a shot's tones go onto the painting's. Both curves only rise, so tones keep their order.

Amounts are in levels, or in shares of the painted range, and were chosen by eye on many sitters and paintings.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stylecam.arrays import LEVELS, LUMA, Floats, between, blurred, ramp
from stylecam.engine.colour.readings import ROOM_SHARES, Readings
from stylecam.methods.strokes.hand import TONE_SHARES, Hand

_DARK_ENOUGH, _LIGHT_ENOUGH = 30, 236  # a pale or a dark painting is stretched towards these, or no eye could be drawn
_LEAST_SPAN = 60
_LEAST_FACE = (0.5, 0.7, 0.79)  # for fair skin: as painted, lightened from a portrait, and from any other painting
_MOST_FACE, _PAPER_FACE = 0.92, (0.92, 0.97)  # and its bounds where it is left as paper
_COMPLEXIONS = (0.1, 0.3, 0.5, 0.7, 0.9), (0.33, 0.56, 0.91, 1, 1.03)  # as photographed, and as a share of fair skin
_ONTO_PAPER = 0.15  # how much lighter a middling complexion is read, so that it too is bare paper
_DARK_HAIR = 0.28  # of a photograph's white: all that is darker is painted in the darkest paint
_MODELLED, _FLAT_FACE = (0.34, 0.45), 0.28  # from a face's shadows to its lights: as a portrait has it, and in a print
_FACE_SLOPES, _ROOM_SLOPES = (0.5, 2), (0.5, 1.8)  # the least and the most that their contrast is multiplied by
_DARKS, _DARKS_UNDER = (0.11, 0.2), (0.6, 0.72)  # for hair and dark clothes; and of a face's shadows, at most
_GREYING = (40, 20)  # a painting's darkest tone, from which black hair would look grey if it were raised
_PAINTERS_TONES = (0.7, 0.8)  # how far a room is taken from its own tones to the painting's; more on bare paper


class Tones(NamedTuple):
    """As painted, in levels."""

    darkest: float
    lightest: float
    lift: float  # the factor by which the painting's were raised
    middle: float  # of the face
    paper: float
    room: Floats  # for each level of the frame's luma
    figure: Floats


def tones_for(seen: Readings, hand: Hand) -> Tones:
    bareness = hand.handling.paper
    darkest = min(hand.darkest, between(_DARK_ENOUGH, hand.darkest, 0.4))
    lightened = between(_LIGHT_ENOUGH, hand.lightest, 0.1 + 0.4 * hand.handling.drawn)
    lightest = max(hand.lightest, lightened if hand.is_lightened else darkest + _LEAST_SPAN)
    span, lift = lightest - darkest, lightest / max(hand.lightest, lightest / 2)
    ground = min(hand.ground * lift, lightest)
    figure, middle = _figure_curve(seen, hand, (hand.face * lift - darkest) / span, (ground - darkest) / span)
    room = _room_curve(seen, (hand.tones * lift - darkest) / span, bareness)
    figure, middle, room = darkest + span * figure, darkest + span * middle, darkest + span * room
    paper = max(ground, middle + 6) + 4
    bare = np.interp(LEVELS, (seen.black, max(seen.median, (seen.black + seen.white) / 2)), (darkest, paper))
    # A light wall is left as paper. A drawing leaves its middle tones so too, where a print has an ink for them.
    bare = between(room, bare, between(ramp(LEVELS, seen.median - 20, seen.median + 10), 1, hand.handling.drawn))
    room = between(room, np.minimum(np.maximum(room, bare), paper), bareness)
    return Tones(darkest, lightest, lift, middle, paper, room, figure)


def darks_of(hand: Hand) -> float:
    """The tone of hair and dark clothes. Marks need room below it: no hatching is black, and nor is a pane."""
    handling = hand.handling
    opened = max(float(np.clip(hand.shade, *_DARKS)) - _DARKS[0], 0.15 * handling.fine + 0.12 * handling.blended)
    opened *= (1 - handling.drawn) * (1 - handling.leaded) * float(ramp(hand.darkest, *_GREYING))
    return _DARKS[0] + opened + 0.36 * handling.drawn + 0.25 * handling.leaded


def _figure_curve(seen: Readings, hand: Hand, face: float, ground: float) -> tuple[Floats, float]:
    """It is steepest across the face, whose middle is returned too. `face` and `ground` are the painting's."""
    handling, (shadow, middle, light) = hand.handling, _modelled(seen, hand, face, ground)
    deep = np.clip(_DARK_HAIR * seen.white, *between(seen.black, seen.shadow, np.array([0.15, 0.6])))
    dark = min(shadow * between(*_DARKS_UNDER, max(handling.drawn, handling.leaded, handling.fine)), darks_of(hand))
    black = dark - between(0.09, 0.06, handling.line)
    toe = (seen.black - 25, max(black - 0.1, 0)), (seen.black, max(black, 0.02)), (deep, dark)
    subject = (seen.shadow, shadow), (seen.middle, middle), (seen.light, light)
    shoulder = (seen.white, 1), (seen.white + 40, 1.03)
    curve = blurred(np.interp(LEVELS, *np.transpose(toe + subject + shoulder))[None], 4)[0]
    return curve, middle


def _modelled(seen: Readings, hand: Hand, face: float, ground: float) -> tuple[float, float, float]:
    """Where a face's shadows, middle and lights go."""
    handling, (own_shadow, own_middle, own_light) = hand.handling, seen.shades
    as_painted, from_portrait, from_other = _LEAST_FACE
    least = as_painted if not hand.is_lightened else from_portrait if hand.has_face else from_other
    fair = np.clip(face, least, _MOST_FACE - 0.12 * handling.washed)
    fair = between(fair, max(fair, np.clip(ground, *_PAPER_FACE)), handling.paper * (1 - handling.washed))
    paler = 1 + _ONTO_PAPER * handling.paper * (1 - handling.washed) * (1 - seen.darkness)
    middle = min(fair * np.interp(own_middle * paler, *_COMPLEXIONS), 0.95)
    painters = np.clip(hand.has_face * np.ptp(hand.flesh[:, LUMA]) / (hand.lightest - hand.darkest + 1), *_MODELLED)
    slope = np.clip(between(painters, _FLAT_FACE, handling.flat) / (own_light - own_shadow), *_FACE_SLOPES)
    down = np.clip(slope * (own_middle - own_shadow), 0.05, 0.55 * middle)
    up = np.clip(slope * (own_light - own_middle), 0.01, 0.75 * (1 - middle))
    return middle - down, middle, middle + up * (1 - 0.25 * handling.flat * handling.line)


def _room_curve(seen: Readings, painted: Floats, paper: float) -> Floats:
    """Part of the way to the painting's own spread of tones, at a slope that loses no thing and raises no noise."""
    own = ramp(LEVELS, seen.black, seen.white)
    lumas = np.maximum.accumulate([seen.black, *seen.tones, seen.white]) + np.arange(len(ROOM_SHARES) + 2)
    matched = np.interp(LEVELS, lumas, np.interp([0, *ROOM_SHARES, 1], TONE_SHARES, painted))
    wanted = between(own, blurred(matched[None], 14)[0], between(*_PAINTERS_TONES, paper))
    curve = np.cumsum(np.clip(np.gradient(wanted), *np.multiply.outer(_ROOM_SLOPES, np.gradient(own))))
    curve /= max(curve[-1], 1)
    return curve + np.clip(np.mean(np.interp(seen.tones, LEVELS, wanted - curve)), 0, 1 - curve[-1])
