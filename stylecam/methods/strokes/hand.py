"""All that the default look takes from a painting. It is made once, and kept in memory and on disk."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import itemgetter
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, NEUTRAL, Floats, Grey, Image, Ints, Mask, blurred, ramp, resized, size_of
from stylecam.engine.colour.flesh import BLUSHES, blushes_of, flesh_in, flesh_of_skin
from stylecam.engine.colour.mixtures import mixtures_of
from stylecam.engine.colour.palette import COLOUR, Palette, main_colours, shares_in
from stylecam.methods.strokes.handling import Handling, handling_of
from stylecam.methods.strokes.passages import Passages, local_colour, passages_of
from stylecam.models.face import BROWS, EYES, LIPS, NOSTRILS, OVAL
from stylecam.perception.outlines import draw
from stylecam.style import Style
from stylecam.style.cache import Entry, cached
from stylecam.style.marks import Mark

VERSION = 7  # raise it when `mixtures_of` or anything that `_prepared` calls changes; older entries are passed over
TONE_SHARES = np.linspace(0.01, 0.99, 33)
_MEASURED_AREA, _MOST_ENLARGED, _LEAST_SIDE = 720**2, 2, 64  # pixels. A small file's marks would look out of focus.
_BROKEN_SKIN, _UNTOLD = (2, 11), ((4, 10), (0.45, 0.68))  # levels of a blush; and by the variety of all its colour
_OWN_SIDE, _SIDE_TONES = 0.9, (90, 25)  # a side's weight in its own palette; levels within which its colours are usual
_SHADE = 0.18  # the share of a subject that counts as its darks
_FACE, _FEATURE = 1, 2  # in a map of a portrait's face
_LEAST_FIGURE, _LEAST_SKIN = 0.02, 50  # a share of the painting, and pixels
_made: WeakKeyDictionary[Style, Hand] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Hand:
    handling: Handling
    passages: Passages
    palette: Palette
    sides: tuple[Palette, Palette]  # for a room and for a figure: a portrait's own, and otherwise the whole one
    tones: Floats  # for a room, at TONE_SHARES
    darkest: float
    lightest: float
    shade: float  # the local colour of its subject's darks, as a share of the way between those
    ground: float  # the commonest of its lighter tones
    flesh: Floats  # YCrCb, from shadow to light: a portrait's skin, or the nearest that the palette has
    blushes: Floats  # of a portrait's face, or else all 0
    face: float  # the tone of lit skin
    skin_marks: float  # their strength, in levels: the usual, or less if a portrait's face is calmer
    variety: float  # levels by which the chroma of neighbouring passages differs
    is_lightened: bool = True  # whether a dark painting's lights and faces are raised

    @cached_property
    def has_face(self) -> bool:
        return bool(self.blushes.any())

    @cached_property
    def broken_skin(self) -> float:
        """From 0 to 1, how freely skin takes other hues. With no face to tell by, as all else does."""
        if self.has_face:
            return float(ramp(np.hypot(*self.blushes.T).mean(), *_BROKEN_SKIN))
        return float(np.interp(self.variety, *_UNTOLD))

    @cached_property
    def for_scenery(self) -> Hand:
        """With nobody in view, a portrait lends all its colours, and not only its background's."""
        return self if self.sides[0] is self.palette else replace(self, sides=(self.palette, self.sides[1]))

    @cached_property
    def mixtures(self) -> Ints:
        room, figure = self.sides
        first = _mixtures_of(room, self.handling.flat)
        return np.stack([first, first if figure is room else _mixtures_of(figure, self.handling.flat)])


def hand_of(style: Style) -> Hand:
    if (hand := _made.get(style)) is None:
        scale = min(_MOST_ENLARGED, math.sqrt(_MEASURED_AREA / math.prod(size_of(style.image))))
        width, height = (max(round(scale * side), _LEAST_SIDE) for side in size_of(style.image))
        parts, face = np.zeros((2, height, width), np.uint8)
        if sitter := style._sitter:
            parts = cv2.resize(sitter.marks, (width, height), interpolation=cv2.INTER_NEAREST)
            landmarks = sitter.face.scaled(np.divide((width, height), size_of(style.image)))
            draw(face, landmarks, [OVAL], _FACE, smooth=False)
            draw(face, landmarks, [*EYES, *BROWS, LIPS, NOSTRILS], _FEATURE, grow=0.02, smooth=False)
        sources = resized(style.image, (width, height)), style._usable((width, height)), parts, face
        hand = _made[style] = cached(f"hands-v{VERSION}", sources, lambda: _prepared(*sources), _read)
    return hand


def _mixtures_of(palette: Palette, flat: float) -> Ints:
    sources = palette.lumas, palette.chromas, palette.shares, palette.usual(LEVELS), np.array([flat])
    return cached(f"mixtures-v{VERSION}", sources, lambda: {"table": mixtures_of(palette, flat)}, itemgetter("table"))


def _prepared(painting: Image, usable: Mask, parts: Grey, face: Grey) -> Entry:
    pixels = cv2.cvtColor(painting, cv2.COLOR_RGB2YCrCb)
    ycc, local, figure = pixels.astype(np.float32), local_colour(pixels), usable & (parts != Mark.BACKGROUND)
    subject = figure if figure.mean() > _LEAST_FIGURE else usable
    handling, main = handling_of(ycc, local, usable, subject), main_colours(cv2.blur(ycc, (3, 3)), usable)
    tones, skin = local[..., LUMA][usable][::3], (parts == Mark.SKIN) & (face == _FACE)
    darkest, lightest = np.quantile(ycc[..., LUMA][usable][::3], (0.005, 0.995))
    counts = blurred(np.bincount(tones.astype(np.intp), minlength=256).astype(np.float32)[None], 4)[0]
    sides = usable & ~figure, figure & (parts != Mark.SKIN)
    has_sides = min(each.mean() for each in sides) > _LEAST_FIGURE
    room_tones = local[..., LUMA][sides[0]][::3] if has_sides else tones
    has_skin = skin.sum() > _LEAST_SKIN
    flesh, lit = flesh_of_skin(blurred(ycc, 1.5)[skin]) if has_skin else flesh_in(main, darkest, lightest)
    chroma = resized(local, (len(local[0]) // 8, len(local) // 8))[..., 1:]
    unlike = np.sum((chroma - blurred(chroma, 3)) ** 2, axis=2)
    passages = passages_of(pixels, local, usable, parts, face == _FEATURE, handling)
    marks = np.abs(passages.paint[..., LUMA] - np.float32(NEUTRAL))
    usual_marks = np.median(marks[subject])
    entry = {
        "palette": main,
        "sides": [shares_in(main, local[each][::7]) for each in sides] if has_sides else np.zeros((0, 0)),
        "tones": np.mean([np.quantile(each, TONE_SHARES) for each in (tones, room_tones)], axis=0),
        "flesh": flesh,
        "blushes": blushes_of(blurred(ycc, 1.5)[skin], flesh) if has_skin else np.zeros((BLUSHES, 2)),
        "darkest": darkest,
        "lightest": lightest,
        "shade": (np.quantile(local[..., LUMA][subject][::3], _SHADE) - darkest) / (lightest - darkest + 1),
        "ground": np.argmax(counts * (np.floor(np.median(tones)) <= LEVELS)),
        "face": lit,
        "skin_marks": min(1.25 * usual_marks, 0.9 * np.median(marks[skin]) if has_skin else np.inf),
        "variety": np.sqrt(np.average(unlike, weights=resized(subject + np.float32(1e-3), size_of(unlike)))),
    }
    entry |= vars(handling) | vars(passages)
    return {name: np.asarray(value) for name, value in entry.items()}


def _read(entry: Entry) -> Hand:
    main, whole = entry["palette"], Palette(entry["palette"])
    shares = (_OWN_SIDE * each + (1 - _OWN_SIDE) * whole.shares for each in entry["sides"])
    sides = [
        Palette(np.column_stack([main[:, COLOUR], each]), reach)
        for each, reach in zip(shares, _SIDE_TONES, strict=False)
    ]
    return Hand(
        Handling(**{each.name: float(entry[each.name]) for each in fields(Handling)}),
        Passages(**{each.name: entry[each.name] for each in fields(Passages)}),
        whole,
        (sides[0], sides[1]) if sides else (whole, whole),
        tones=entry["tones"],
        flesh=entry["flesh"],
        blushes=entry["blushes"],
        darkest=float(entry["darkest"]),
        lightest=float(entry["lightest"]),
        shade=float(entry["shade"]),
        ground=float(entry["ground"]),
        face=float(entry["face"]),
        skin_marks=float(entry["skin_marks"]),
        variety=float(entry["variety"]),
    )
