"""The stroke painter's brushes for a portrait: each part has the ribbons, and the handling, of its own paint."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from stylecam.arrays import LEVELS, LUMA, NEUTRAL, Floats, Mask, ramp
from stylecam.kernels.cpu.strokes import shape
from stylecam.methods.facestyle.complexion import Complexion, complexion_of, darkness_of, in_colour
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.colouring import Batch, Chances, grain, modelled, wander, within
from stylecam.methods.strokes.columns import PAINT, WANTED
from stylecam.methods.strokes.key import Gamut, Key
from stylecam.methods.strokes.palette import Chromas, chroma_of
from stylecam.methods.strokes.ribbons import CHOICES
from stylecam.methods.strokes.wanted import CLOTH, KIND, SKIN
from stylecam.style.marks import Mark

_HATCHED = 0.6  # the share of strokes in dark skin that is drawn
_LEAST_HAIR_GRAIN = 8  # levels: even a smooth painter draws the strands of hair
_DARK_ENOUGH, _LEAST_RANGE = 38, 120  # so that dark hair is dark, and a painting in one tone still has a picture
_PAINTERS_COLOUR = {Mark.HAIR: 0.35, Mark.BEARD: 0.4, Mark.CLOTHES: 0.65}  # its share, where the part has its own paint
_STRONG_COLOUR, _LOYALTY = (10, 30), 0.55  # chroma from which a thing keeps its own colour, and how far it then does
_DEEPER, _DARKS = 0.8, (0.35, 0.8)  # a factor on darks, which set off the face; and where in the range they end
_FAIR, _SHEEN = 0.75, 0.35  # how far what the key darkens is restored; and the bow in a dark sitter's curve
_LIFT = {Mark.HAIR: 0.2, Mark.BEARD: 0.2, Mark.CLOTHES: 0.5}  # of the shade of the painter's part, that black is given
_MOST_LIFTED, _DRAWN_LIFT = 130, 0.8  # levels of that shade; and how much more in a drawing
_GREY_HAIR = (-2, 9)  # chroma under which hair is grey or black, and takes less of the painter's colour
_SKIN_SHADES, _SKIN_COLOURS = (0.4, 1.1), (0.4, 2)  # times the face's luma; times its chroma, plus levels
_SATURATION = 1.15
_WHITES = (0.95, 0.7)  # of the painting's lights: where a thing is white, and where it begins to be
_BORROWED = 0.6  # share of the way from the palette's nearest mixture to the true colour
_PROBE, _MOST_BREAK = 22, 26  # levels: how far a stroke looks for one of the part's own colours, and goes towards it


@dataclass(frozen=True, eq=False)
class PartPaint:
    brushes: Brushes
    first: int  # the index of its first ribbon, among those of all the parts
    is_own: bool  # or a stand-in's
    shade: float  # the luma of its darker passages


@dataclass(frozen=True, eq=False)
class PortraitBrushes(Brushes):
    """`palette` is the whole painting's."""

    parts: Mapping[Mark, PartPaint]
    skin: Floats  # the painted face's colour
    boldness: float  # from 0 to 1, how far a face is strokes: so for a bold painter whose sitter has little bare skin
    contour: float  # from 0 to 1, how heavy a line the painter drew round the sitter

    _complexions: WeakKeyDictionary[Key, Complexion] = field(default_factory=WeakKeyDictionary)

    @cached_property
    def gamut(self) -> Gamut:
        lightest = max(self.palette.lightest, _LEAST_RANGE)
        return Gamut(self.palette, min(self.palette.darkest, _DARK_ENOUGH), lightest, self.handling.inked, self.contour)

    def strokes_on_face(self, key: Key) -> float:
        return max(self.boldness, _HATCHED * self._hatching(key))

    def _hatching(self, key: Key) -> float:
        """A drawing makes dark skin with lines. Its own pale skin, darkened, would be a grey photograph."""
        return darkness_of(key) * self.handling.inked

    def complexion(self, key: Key) -> Complexion:
        if key not in self._complexions:
            usual = self.parts[Mark.SKIN].brushes.palette.usual(LEVELS)
            self._complexions[key] = complexion_of(key, self.skin, usual, self.palette)
        return self._complexions[key]

    def load(self, batch: Batch, key: Key) -> None:
        wanted = batch.strokes[:, WANTED]
        stubble = (batch.marks == Mark.BEARD) & _is_like_skin(wanted, key)
        marks = np.where((wanted[:, KIND] > (CLOTH + SKIN) / 2) | stubble, Mark.SKIN, batch.marks)
        for mark in self.parts:
            if (chosen := marks == mark).any():
                part = Batch(*(each[chosen] for each in batch))
                self._load_part(mark, part, key)
                batch.strokes[chosen] = part.strokes

    def _load_part(self, mark: Mark, batch: Batch, key: Key) -> None:
        paint = self.parts[Mark.HAIR if mark == Mark.SKIN and self._hatching(key) > 1 / 4 else mark]
        wanted, chance = batch.strokes[:, WANTED], Chances.of(batch.keys)
        palette, handling = paint.brushes.palette, paint.brushes.handling
        skin, scatter = np.full(len(wanted), mark == Mark.SKIN, np.float32), handling.scatter * batch.boldness
        luma, chroma = self._mixed(mark, modelled(wanted[:, LUMA], batch.surround, skin), chroma_of(wanted), key)
        probe = palette.usual(luma) + _PROBE * (chance.red + np.complex64(1j) * chance.blue)
        pure = palette.nearest(luma + _PROBE * chance.tone, probe)
        chroma += ramp(luma, 0, 70) * within(palette.strays[pure], _MOST_BREAK * scatter * (1 if paint.is_own else 0.3))
        luma = np.minimum(luma + wander(skin, scatter, chance), self.gamut.lightest)
        on_figure = 255 * (wanted[:, KIND] > CLOTH / 2)
        colours = np.stack([luma, chroma.real + NEUTRAL, chroma.imag + NEUTRAL, on_figure], axis=1)
        batch.strokes[:, PAINT] = np.clip(np.rint(colours), 0, 255)
        batch.strokes[:, shape.RIBBON] = paint.first + pure * CHOICES + (batch.keys >> 5) % CHOICES
        strands = max(1, _LEAST_HAIR_GRAIN / handling.grain) if mark in (Mark.HAIR, Mark.BEARD) else 1
        batch.strokes[:, shape.GRAIN] = strands * grain(luma, skin, batch.boldness, handling, key)

    def _mixed(self, mark: Mark, luma: Floats, seen: Chromas, key: Key) -> tuple[Floats, Chromas]:
        """The paint for a part that has `luma` in `key`."""
        if mark == Mark.SKIN:
            return self.flesh(luma, seen, key)
        paint, luma = self.parts[mark], self._shade(mark, luma, key)
        chroma = self.colour(luma, seen, key)
        painters = _PAINTERS_COLOUR[mark] * paint.is_own * (1 - _LOYALTY * ramp(np.abs(chroma), *_STRONG_COLOUR))
        painters *= ramp(luma / self.gamut.lightest, *_WHITES)
        if mark != Mark.CLOTHES:
            painters *= ramp(np.abs(seen - key.neutral), *_GREY_HAIR)
        return luma, chroma + painters * (paint.brushes.palette.usual(luma) - chroma)

    def _shade(self, mark: Mark, luma: Floats, key: Key) -> Floats:
        """The key is made for the face. It would lift a sheen on black hair to straw, and sink fair hair to brown.

        Darks go some way towards those that the painter gave the part: a solid black would show no hand at all.
        """
        photographed, lightest = np.interp(luma, key.curve + LEVELS / 1000, LEVELS), self.gamut.lightest
        dark = darkness_of(key)
        plain = lightest * ramp(photographed, key.readings.black, key.readings.white) ** (1 + _SHEEN * dark)
        luma = luma + (np.where(luma > plain, dark, _FAIR) * (plain - luma)).astype(np.float32)
        luma *= _DEEPER + (1 - _DEEPER) * ramp(luma / lightest, *_DARKS)
        floor = (
            _LIFT[mark] * min(self.parts[mark].shade, _MOST_LIFTED) * (1 + _DRAWN_LIFT * (1 - in_colour(self.palette)))
        )
        return np.minimum(np.hypot(luma, floor * ramp(luma, lightest, 0)), lightest)

    def colour(self, luma: Floats, seen: Chromas, key: Key) -> Chromas:
        """What is `seen`, as the painter would mix it. One who works in colour borrows what the palette lacks."""
        palette, aim = self.palette, _SATURATION * (seen - key.neutral * ramp(luma, 0, key.middle))
        mixed = palette.mixed(luma, aim + (1 - palette.colourfulness) * palette.usual(luma))
        return mixed + palette.colourfulness * _BORROWED * (aim - mixed)

    def flesh(self, luma: Floats, seen: Chromas, key: Key) -> tuple[Floats, Chromas]:
        """Lumas in `key` and the chromas `seen` there, as skin of the sitter's complexion. It keeps its differences."""
        complexion, lightest = self.complexion(key), self.gamut.lightest
        tones = (0, key.middle, max(lightest, key.middle + 1)), (0, complexion.middle, lightest)
        depth = ramp(luma, -10, 0.6 * key.middle)
        turn = np.exp(1j * np.angle(complexion.chroma * key.chroma.conjugate()))  # so that grey on a face stays grey
        chroma = depth * complexion.chroma + self.palette.colourfulness * turn * (seen - depth * key.chroma)
        return np.interp(luma, *tones).astype(np.float32), chroma.astype(np.complex64)


def _is_like_skin(wanted: Floats, key: Key) -> Mask:
    (least, most), (share, levels) = _SKIN_SHADES, _SKIN_COLOURS
    near = np.abs(chroma_of(wanted) - key.chroma) < share * abs(key.chroma) + levels
    return near & (least * key.middle < wanted[:, LUMA]) & (wanted[:, LUMA] < most * key.middle)
