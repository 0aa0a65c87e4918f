"""Which passage of the painting goes to each place, and how it is laid there."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import CHROMA, LUMA, NEUTRAL, Floats, Ints, ramp
from stylecam.kernels.cpu.strokes import stamping
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.palette import Palette
from stylecam.methods.strokes.passages import RADIUS, limited
from stylecam.methods.strokes.survey import BUSY, COLOUR, PARTS, PERSON, SKIN, WAY

_OFFERED, _GROUP = 320, 24  # passages to choose from, by chance; and places that are offered the same ones
_OFF_COLOUR, _OFF_RANK, _BORDER = 14, 1 / 3, 18  # what costs 1: levels, a share of all passages, and levels
_CHANCE = 3.0  # the most that chance adds in the room, whose bare walls would all ask for the same few
_RARE = 4.0  # the most that colour costs
_BUSIEST = 0.75  # no passage is laid stronger than this share of them are
_ON_SKIN = 13  # levels: nor than this, on skin
_IN_ROOM = 0.87  # the gain on marks there, where things are fainter
_STAINED = 0.45  # the share of panes that take any of the painting's colours
_HATCHING, _IN_PANE = 11, 4  # levels: the strength to which a drawing's marks are brought, and the most in a pane
_PANES = (20, 36)  # pixels: the least and the most from a pane's middle to its lead


def radius_of(hand: Hand) -> float:
    """Of a stamp, in the painting's pixels."""
    handling = hand.handling
    return RADIUS + handling.leaded * (float(np.clip(0.8 * handling.pane, *_PANES)) - RADIUS)


def stamps_for(wanted: Floats, hand: Hand, zooms: Floats, random: np.random.Generator) -> Floats:
    """All but their places and bends. `zooms` are the canvas's pixels to one of the painting's, at each."""
    handling, passages, count = hand.handling, hand.passages, len(wanted)
    groups = (wanted[start : start + _GROUP] for start in range(0, count, _GROUP))
    chosen = np.concatenate([_chosen(each, hand, random) for each in groups])
    stamps = np.zeros((count, stamping.FIELDS), np.float32)
    angles = np.arctan2(*wanted[:, WAY].T[::-1]) / 2
    stamps[:, stamping.COS], stamps[:, stamping.SIN] = np.cos(angles), np.sin(angles)
    long = 1.05 + (1 - handling.leaded) * 0.9 * passages.coherences[chosen] + 0.3 * handling.leaded
    stamps[:, stamping.LENGTH], stamps[:, stamping.BREADTH] = long, 1 / long
    there = np.exp(1j * passages.angles[chosen]) * random.choice((-1, 1), count) / zooms
    stamps[:, [stamping.FROM_X, stamping.FROM_Y]] = passages.places[chosen]
    stamps[:, stamping.FROM_COS], stamps[:, stamping.FROM_SIN] = there.real, there.imag

    strengths = passages.strengths[chosen] + 0.1
    skin, busiest = wanted[:, SKIN], np.quantile(passages.strengths, _BUSIEST) * (1 + handling.flat)
    gains = np.minimum((busiest + skin * (min(hand.skin_marks, _ON_SKIN) - busiest)) / strengths, 1)
    hues = 1 - 0.75 * skin * (1 - hand.broken_skin)
    gains += handling.drawn * (np.minimum(_HATCHING / strengths, 3) - gains)
    gains *= 1 + handling.leaded * (np.minimum(_IN_PANE / strengths, 1) - 1)
    gains *= _IN_ROOM + (1 - _IN_ROOM) * wanted[:, PERSON]
    stamps[:, stamping.GAIN], stamps[:, stamping.CHROMA_GAIN] = gains, np.sqrt(gains) * (1 - handling.drawn) * hues
    # Each passage keeps some of its own colour, so that neighbours differ in hue as far as the painter's do.
    most, kept = np.array([10, *[2.2 * hand.variety + 0.1] * 2]), max(handling.brushed, 0.3 * (1 - handling.drawn))
    tints = kept * np.array([0.5, 0.8, 0.8]) * limited(passages.colours[chosen] - wanted[:, COLOUR], most)
    tints *= 1 - 0.6 * hand.has_face * (1 - wanted[:, PERSON, None])  # a portrait's wall is quieter than its sitter
    tints *= 1 - skin[:, None] * (1 - 0.7 * hand.broken_skin)
    tints[:, CHROMA] += skin[:, None] * kept * random.choice(hand.blushes, count)
    if handling.leaded:
        tints += handling.leaded * (1 - skin[:, None]) * _stains(wanted[:, COLOUR], hand.palette, random)
    stamps[:, stamping.TINT : stamping.TINT + 3] = tints
    stamps[:, stamping.PANE], stamps[:, stamping.SKEW] = handling.leaded, random.uniform(-0.5, 0.5, count)
    return stamps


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
    gaps = np.sqrt(sum((ours[:, None, each] - theirs[:, each]) ** 2 for each in range(3)))
    costs = limited(gaps, _RARE)  # or a colour that the painter seldom used would get one passage over and over
    costs += (1 - handling.leaded) / _OFF_RANK * np.abs(_ranks(wanted, hand)[:, None] - passages.ranks[offered])
    costs += passages.borders[offered] / _BORDER + 12 * passages.features[offered]
    costs -= (2.3 + 5.5 * handling.drawn) * 2 * handling.coherence * passages.coherences[offered]
    costs += (1.5 + handling.drawn - wanted[:, PARTS][:, :-1].sum(axis=1, keepdims=True)) * passages.lumps[offered]
    parts = passages.parts[offered]
    alike = 1.5 * np.einsum("np,kp->nk", wanted[:, PARTS], parts) + 0.6 * wanted[:, PERSON, None] * parts.sum(axis=1)
    unlike = (1 - wanted[:, PERSON, None]) * parts.sum(axis=1) + 2 * (1 - wanted[:, SKIN, None]) * parts[:, -1]
    costs += (1 - handling.drawn) * (unlike - alike)
    costs += (_CHANCE - wanted[:, PERSON, None]) * random.random(costs.shape, np.float32)
    return offered[costs.argmin(axis=1)]


def _ranks(wanted: Floats, hand: Hand) -> Floats:
    """How busy a passage each place calls for. A flat picture keeps its few marks for what has some of its own."""
    (clothes, hair, skin), busy, flat = wanted[:, PARTS].T, ramp(wanted[:, BUSY], 1, 7), hand.handling.flat
    room, dress = 0.35 - 0.28 * flat, (0.6 - 0.2 * flat) + busy * (0.2 + 0.2 * flat)
    ranks = (1 - wanted[:, PERSON]) * room + clothes * dress + 0.7 * hair + (0.5 - 0.45 * flat) * skin
    return ranks + hand.handling.drawn * (0.55 - ranks)
