"""Which passage of the painting goes to each place, and how it is laid there."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import CHROMA, LUMA, NEUTRAL, Floats, Ints, between, ramp
from stylecam.engine.colour.palette import Palette
from stylecam.kernels.cpu.strokes import stamping
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.passages import RADIUS, limited
from stylecam.methods.strokes.survey import BUSY, COLOUR, HAIR, PARTS, PERSON, SKIN, WAY

_OFFERED, _GROUP = 320, 24  # passages to choose from, by chance; and places that are offered the same ones
_OFF_COLOUR, _OFF_RANK, _BORDER = 14, 1 / 3, 18  # what costs 1: levels, a share of all passages, and levels
_CHANCE = 3.0  # the most that chance adds in the room, whose bare walls would all ask for the same few
_RARE = 4.0  # the most that colour costs
_BUSIEST = 0.75  # no passage is laid stronger than this share of them are
_ON_SKIN = 13  # levels: nor than this, on skin
_IN_ROOM = 0.87  # the gain on marks there, where things are fainter
_STAINED = 0.45  # the share of panes that take any of the painting's colours
_HATCHING = 15, 11  # levels: the strength to which a drawing's marks are brought, and on skin
_IN_PANE = 4  # and the most that they have in a pane
_SWEPT, _STRAIGHTENED = 0.9, 2  # by which a sweeping painter's marks are drawn out, and hatching on skin
_SURE = (0.3, 0.9)  # lengths of a direction: long strokes would cross where there is none
_FEATHER = 0.75  # what a stamp's rim loses of its firmness, where strokes are blended
_STRONG_ON_SKIN = (8, 18)  # levels: such marks keep only their fine part there, or they would change a face's shape
_PANES = (20, 36)  # pixels: the least and the most from a pane's middle to its lead


def radius_of(hand: Hand) -> float:
    """Of a stamp, in the painting's pixels."""
    handling = hand.handling
    return RADIUS + handling.leaded * (float(np.clip(0.8 * handling.pane, *_PANES)) - RADIUS)


def stamps_for(wanted: Floats, hand: Hand, zooms: Floats, random: np.random.Generator) -> Floats:
    """All but their places and bends. `zooms` are the canvas's pixels to one of the painting's, at each."""
    groups = (wanted[start : start + _GROUP] for start in range(0, len(wanted), _GROUP))
    chosen = np.concatenate([_chosen(each, hand, random) for each in groups])
    stamps = np.zeros((len(wanted), stamping.FIELDS), np.float32)
    there = np.exp(1j * hand.passages.angles[chosen]) * random.choice((-1, 1), len(wanted)) / zooms
    stamps[:, [stamping.FROM_X, stamping.FROM_Y]] = hand.passages.places[chosen]
    stamps[:, stamping.FROM_COS], stamps[:, stamping.FROM_SIN] = there.real, there.imag
    _shape(stamps, wanted, chosen, hand)
    _weigh(stamps, wanted, chosen, hand)
    tints = _tints(wanted, chosen, hand, random)
    tints[:, LUMA] *= 1 - stamps[:, stamping.EVENNESS]
    stamps[:, stamping.TINT : stamping.TINT + 3] = tints
    stamps[:, stamping.PANE], stamps[:, stamping.SKEW] = hand.handling.leaded, random.uniform(-0.5, 0.5, len(wanted))
    return stamps


def _shape(stamps: Floats, wanted: Floats, chosen: Ints, hand: Hand) -> None:
    handling, skin, (cos, sin) = hand.handling, wanted[:, SKIN], wanted[:, WAY].T
    angles = np.arctan2(sin, cos) / 2
    stamps[:, stamping.COS], stamps[:, stamping.SIN] = np.cos(angles), np.sin(angles)
    long = 1.05 + (1 - handling.leaded) * 0.9 * hand.passages.coherences[chosen] + 0.3 * handling.leaded
    swept = 1 + _SWEPT * handling.sweeping * (1 - 0.6 * skin) * ramp(np.hypot(cos, sin), *_SURE)
    stamps[:, stamping.LENGTH], stamps[:, stamping.BREADTH] = long * swept, 1 / long
    stamps[:, stamping.STRETCH] = swept + _STRAIGHTENED * handling.drawn * skin * ramp(handling.coherence, 0.25, 0.45)
    stamps[:, stamping.FIRMNESS] = 1 - _FEATHER * max(handling.blended, 0.6 * handling.drawn)


def _weigh(stamps: Floats, wanted: Floats, chosen: Ints, hand: Hand) -> None:
    handling, skin, strengths = hand.handling, wanted[:, SKIN], hand.passages.strengths[chosen] + 0.1
    busiest = np.quantile(hand.passages.strengths, _BUSIEST) * (1 + handling.flat)
    on_skin = min(hand.skin_marks, _ON_SKIN * (1 + handling.fine))
    gains = np.clip(between(busiest, on_skin, skin) / strengths, 0, 1)  # a share may be rounded to just over 1
    gains += handling.drawn * (np.minimum(between(*_HATCHING, skin) / strengths, 3) - gains)
    gains *= 1 + handling.leaded * (np.minimum(_IN_PANE / strengths, 1) - 1)
    gains *= _IN_ROOM + (1 - _IN_ROOM) * wanted[:, PERSON]
    plain = 0.8 * handling.printed * hand.has_face  # a printed sitter's clothes would lend scraps of their pattern
    gains *= 1 - plain * wanted[:, PARTS.start]
    hues = (1 - handling.drawn) * (1 - plain) * (1 - 0.75 * skin * (1 - hand.broken_skin))
    stamps[:, stamping.GAIN], stamps[:, stamping.CHROMA_GAIN] = gains, np.sqrt(gains) * hues
    stamps[:, stamping.EVENNESS] = skin * max(float(ramp(hand.skin_marks, *_STRONG_ON_SKIN)), handling.drawn)


def _tints(wanted: Floats, chosen: Ints, hand: Hand, random: np.random.Generator) -> Floats:
    """Each passage keeps some of its own colour, so that neighbours differ in hue as far as the painter's do."""
    handling, skin = hand.handling, wanted[:, SKIN, None]
    most, kept = np.array([10, *[2.2 * hand.variety + 0.1] * 2]), max(handling.brushed, 0.3 * (1 - handling.drawn))
    tints = kept * np.array([0.5, 0.8, 0.8]) * limited(hand.passages.colours[chosen] - wanted[:, COLOUR], most)
    tints *= 1 - 0.6 * hand.has_face * (1 - wanted[:, PERSON, None])  # a portrait's wall is quieter than its sitter
    tints *= 1 - skin * (1 - 0.7 * hand.broken_skin)
    tints[:, CHROMA] += skin * kept * (1 - 0.6 * handling.grainy) * _blushes(wanted, hand.blushes, random)
    if handling.leaded:
        tints += handling.leaded * (1 - skin) * _stains(wanted[:, COLOUR], hand.palette, random)
    return tints


def _blushes(wanted: Floats, blushes: Floats, random: np.random.Generator) -> Floats:
    """Places that are lit alike and run the same way get like hues, so that each plane of a face has its own."""
    by_hue = blushes[np.argsort(np.arctan2(*blushes.T), kind="stable")]
    turns = np.arctan2(*wanted[:, WAY].T) / (2 * np.pi) + wanted[:, LUMA] / 150 + random.normal(0, 0.06, len(wanted))
    return by_hue[np.floor(turns * len(by_hue)).astype(np.intp) % len(by_hue)]


def _stains(wanted: Floats, palette: Palette, random: np.random.Generator) -> Floats:
    """What each pane adds to the colour that is `wanted`. Some go most of the way to a pure one of a like tone."""
    odds = np.sqrt(palette.shares) * np.exp(-(((palette.lumas - wanted[:, LUMA, None] + 10) / 45) ** 2))
    pure = np.argmax(odds / random.exponential(size=odds.shape), axis=1)
    chromas = palette.chromas[pure]
    gaps = np.column_stack([palette.lumas[pure], chromas.real + NEUTRAL, chromas.imag + NEUTRAL]) - wanted
    return gaps * np.where(random.random(len(wanted)) < _STAINED, 0.8, 0.25)[:, None] * (0.5, 1, 1)


def _chosen(wanted: Floats, hand: Hand, random: np.random.Generator) -> Ints:
    """For each place, a passage of about its colour, as busy as it is, and from the same part of a portrait."""
    handling, passages = hand.handling, hand.passages
    offered = random.integers(len(passages.ranks), size=_OFFERED)
    hue = 1 / np.clip(hand.variety / 5, 0.6, 2)
    weights = np.array([0.8 - 0.5 * handling.drawn, hue, hue], np.float32) / _OFF_COLOUR
    ours, theirs = wanted[:, COLOUR] * weights, passages.colours[offered] * weights
    ours[:, LUMA] += handling.drawn * wanted[:, SKIN] * (hand.face * weights[LUMA] - ours[:, LUMA])  # or it gets hair
    gaps = np.sqrt(sum((ours[:, None, each] - theirs[:, each]) ** 2 for each in range(3)))
    costs = limited(gaps, _RARE)  # or a colour that the painter seldom used would get one passage over and over
    costs += (1 - handling.leaded) / _OFF_RANK * np.abs(_ranks(wanted, hand)[:, None] - passages.ranks[offered])
    costs += passages.borders[offered] / _BORDER + 12 * passages.features[offered]
    directed = np.interp(handling.coherence, (0.25, 0.4), (-0.3, 1))  # a stippler's few long marks are trunks and edges
    costs -= (2.4 + 5.5 * handling.drawn) * directed * passages.coherences[offered]
    costs += _dislike_of_lumps(wanted, hand)[:, None] * passages.lumps[offered]
    parts = passages.parts[offered]
    alike = 1.5 * np.einsum("np,kp->nk", wanted[:, PARTS], parts) + 0.6 * wanted[:, PERSON, None] * parts.sum(axis=1)
    unlike = (1 - wanted[:, PERSON, None]) * parts.sum(axis=1) + 2 * (1 - wanted[:, SKIN, None]) * parts[:, -1]
    unlike += 3 * handling.flat * (1 - wanted[:, HAIR, None]) * parts[:, 1]
    costs += (1 - handling.drawn) * (unlike - alike)
    costs += (_CHANCE - wanted[:, PERSON, None]) * random.random(costs.shape, np.float32)
    return offered[costs.argmin(axis=1)]


def _dislike_of_lumps(wanted: Floats, hand: Hand) -> Floats:
    """Hair and clothes can take a few strong marks."""
    handling, (clothes, hair, skin) = hand.handling, wanted[:, PARTS].T
    return 1.5 - clothes - hair + handling.drawn * (1 + 3 * skin) + 2 * handling.printed * hand.has_face * (1 - hair)


def _ranks(wanted: Floats, hand: Hand) -> Floats:
    """How busy a passage each place calls for. A flat picture keeps its few marks for what has some of its own."""
    (clothes, hair, skin), busy, flat = wanted[:, PARTS].T, ramp(wanted[:, BUSY], 1, 7), hand.handling.flat
    room, dress = 0.35 - 0.28 * flat, (0.6 - 0.2 * flat) + busy * (0.2 + 0.2 * flat)
    ranks = (1 - wanted[:, PERSON]) * room + clothes * dress + 0.7 * hair + (0.5 - 0.45 * flat) * skin
    return ranks + hand.handling.drawn * (0.55 - ranks)
