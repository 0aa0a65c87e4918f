"""Loading the brush: the paint and the ribbon for each stroke, given the colour that is wanted under it.

Amounts, named or not, are in levels, and were chosen by eye on many sitters and paintings.
A pair of them is for anything but skin, and for skin.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stylecam.arrays import LUMA, NEUTRAL, Floats, Ints, ramp
from stylecam.kernels.cpu.strokes import shape
from stylecam.methods.strokes.columns import PAINT, WANTED, Strokes
from stylecam.methods.strokes.handling import Handling
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.palette import FLESH, Chromas, Palette, chroma_of
from stylecam.methods.strokes.ribbons import CHOICES
from stylecam.methods.strokes.wanted import CLOTH, KIND, SKIN

_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # the golden ratio, which spreads a key's bits over the upper bytes
# Tone
_MOST_RELIEF = 35
_SHADOWS, _LIGHTS = 0.5, (0.4, 0.25)  # gains on what is darker than its surroundings, and lighter: skin must not shine
_WANDER = (19, 14)  # by which a stroke's luma may stray
_GRAIN = (1.3, 1.05)  # gains on its brushwork
_HATCHING = (0.15, 1.25)  # the least and the most gain on a pen's
# Skin
_OWN_FLESH = 0.22  # the sitter's share in its middle colour
_FLESH_GAINS = (0.6, 1.6)  # the least and the most on the sitter's differences from that
_BLUSH, _MOST_BLUSH = 0.8 + 0.1j, 10  # added for each level by which a place is redder
_GREEN = -0.72 - 0.69j  # the direction, from any flesh tone, in which skin looks ill
_SALLOW = 3  # how far past the boundary between yellow and green it may go
# Mixing
_BORROWED = 0.55  # share of the way from the palette's nearest mixture to the true colour
_BORROWED_IN_SHADOW = 0.38  # and more: few landscapes have a brown for dark skin or auburn hair
_STRONG_COLOUR = (8, 26)  # chroma from which a thing keeps its own colour
_VIVID = 85  # a painting's darks are dull, so darker paint takes after the colour at this luma
_LEANING = 1.5  # gain on a stroke's chance leaning, to the painter's colours or to the true ones
# Broken colour
_PROBE_LUMA, _PROBE_CHROMA = 14, 26  # how far from its aim a stroke looks for a pure colour
_BREAK, _MOST_BREAK = (0.95, 0.7), (30, 18)  # the share of the way that it goes there, and the limit
_ECHOES, _ECHOES_IN_SHADOW = (0.52, 0.88), 0.4  # the chances at which they begin and are full; more in shadow
_ECHO, _MOST_ECHO = 0.58, 60  # the share of the way that a full one goes, and the limit
_FLOURISHES = (0.55, 0.9)  # the chances at which they begin and are full
_FLOURISH, _PURER = 22, 0.7  # what a full one adds to luma, and to the gain on chroma


class Chances(NamedTuple):
    """A stroke's own numbers, from -1 to 1, which it keeps whenever it is mended."""

    tone: Floats
    red: Floats
    flourish: Floats
    lean: Floats
    blue: Floats

    @classmethod
    def of(cls, keys: Ints) -> Chances:
        """The upper five of the eight bytes of each key, once it is scrambled."""
        signed = (keys.astype(np.uint64) * _SCRAMBLER).view(np.int8).reshape(-1, 8).T
        return cls(*signed[-len(cls._fields) :] / np.float32(128))


class Batch(NamedTuple):
    """Strokes that are to be loaded, and a value for each."""

    strokes: Strokes
    keys: Ints  # four random bytes
    surround: Floats  # the mean luma around it
    boldness: Floats  # from 0 to 1, how freely it may depart from its colour
    marks: Ints  # the `Mark` of the part that it lies on


def load(batch: Batch, palette: Palette, handling: Handling, key: Key) -> None:
    """Set the PAINT, RIBBON and GRAIN of the strokes."""
    strokes, keys, surround, boldness, _ = batch
    wanted, chance = strokes[:, WANTED], Chances.of(keys)
    skin, scatter = ramp(wanted[:, KIND], CLOTH, SKIN), handling.scatter * boldness

    luma = modelled(wanted[:, LUMA], surround, skin)
    flourish = _flourishes(luma, scatter, chance) * (1 - skin)
    luma += _FLOURISH * flourish
    chroma = _mixed(luma, wanted, skin, _LEANING * np.minimum(scatter, 1) * (1 - skin) * chance.lean, palette, key)
    chroma, pure = _broken(luma, chroma * (1 + _PURER * flourish), skin, scatter, chance, palette)
    chroma = _healthy(chroma, skin * palette.colourfulness)
    chroma += skin * _echoes(luma, scatter, chance, key) * within(palette.usual(luma) - chroma, _MOST_ECHO)
    luma += wander(skin, scatter, chance)

    on_figure = 255 * (wanted[:, KIND] > CLOTH / 2)
    paint = np.stack([luma, chroma.real + NEUTRAL, chroma.imag + NEUTRAL, on_figure], axis=1)
    strokes[:, PAINT] = np.clip(np.rint(paint), 0, 255)
    strokes[:, shape.RIBBON] = pure * CHOICES + (keys >> 5) % CHOICES
    strokes[:, shape.GRAIN] = grain(luma, skin, boldness, handling, key)


def _flourishes(luma: Floats, scatter: Floats, chance: Chances) -> Floats:
    """From 0 to 1: some of a bold painter's strokes in dark hair and clothes are lighter and purer."""
    bold, dark = ramp(scatter, 0.5, 1.1), ramp(luma, 170, 90)
    return ramp(chance.flourish, *_FLOURISHES) * bold * dark


def wander(skin: Floats, scatter: Floats, chance: Chances) -> Floats:
    """How far each stroke's luma strays: most a little, and a few far."""
    reach = 0.55 + 0.9 * np.square(chance.tone**2)
    return _either(_WANDER, skin) * scatter * chance.tone * reach


def _broken(
    luma: Floats, chroma: Chromas, skin: Floats, scatter: Floats, chance: Chances, palette: Palette
) -> tuple[Chromas, Ints]:
    """Each chroma drawn towards one of the painting's own colours nearby, and which colour that is."""
    probe = chroma + _PROBE_CHROMA * scatter * (chance.red + np.complex64(1j) * chance.blue)
    pure = palette.nearest(luma + _PROBE_LUMA * scatter * chance.tone, probe)
    step = (palette.chromas[pure] - chroma) * _either(_BREAK, skin)
    return chroma + within(step, _either(_MOST_BREAK, skin) * scatter), pure


def _healthy(chroma: Chromas, share: Floats) -> Chromas:
    """With that `share` of its green taken out."""
    return chroma - share * _GREEN * np.maximum(0, (chroma * _GREEN.conjugate()).real - _SALLOW)


def _echoes(luma: Floats, scatter: Floats, chance: Chances, key: Key) -> Floats:
    """How far each stroke on skin takes up the painting's usual colour. It would turn dark skin ashen."""
    shadow = _ECHOES_IN_SHADOW * ramp(luma, key.middle - 5, key.middle - 50)
    chosen, light = ramp(chance.lean + shadow, *_ECHOES), ramp(luma, 50, 165)
    return _ECHO * np.minimum(scatter, 1) * chosen * light


def modelled(luma: Floats, surround: Floats, skin: Floats) -> Floats:
    """With local contrast raised, or a fold or a nose would be lost among the strokes."""
    relief = _MOST_RELIEF * np.tanh((luma - surround) / _MOST_RELIEF)
    return np.clip(luma + relief * np.where(relief < 0, _SHADOWS, _either(_LIGHTS, skin)), 0, 255)


def _mixed(luma: Floats, wanted: Floats, skin: Floats, lean: Floats, palette: Palette, key: Key) -> Chromas:
    """The chroma as the painter would mix it. One who works in colour borrows a little of what the palette lacks.

    Stroke by stroke it may `lean` to the painter's colours or to the true ones: red hair mixed with blue would be mud.
    """
    seen, usual = chroma_of(wanted), palette.usual(np.maximum(luma, _VIVID))
    cloth = key.saturation * (seen - key.neutral * ramp(wanted[:, LUMA], 0, key.middle))
    loyal = key.loyalty * ramp(np.abs(cloth), *_STRONG_COLOUR) * (1 - skin)
    conformity = (key.conformity + lean * (1 - key.conformity) / 3) * (1 - loyal)
    off_white, dark = ramp(luma, 250, 160), ramp(luma, 170, 70)
    cloth += conformity * usual * off_white
    aim = cloth + skin * (_flesh(wanted[:, LUMA], seen, palette, key) - cloth)
    mixed = palette.mixed(luma, aim)
    borrowed = _BORROWED * (1 - key.conformity) * (1 - lean * (1 - loyal / 2))
    borrowed += _BORROWED_IN_SHADOW * (skin + loyal / 2) * dark
    return mixed + palette.colourfulness * borrowed * (aim - mixed)


def _flesh(luma: Floats, seen: Chromas, palette: Palette, key: Key) -> Chromas:
    """Skin is of one warm hue whatever the light was, and keeps its own differences: lips stay redder than cheeks."""
    middle = palette.flesh + _OWN_FLESH * (key.chroma - FLESH)
    expected = key.chroma * np.minimum(0.3 + 0.8 * luma / key.middle, 1)  # a shadow has less chroma anyway
    gain = 1.05 * abs(middle) / (abs(key.chroma) + 1)  # differences grow about as the middle colour does
    least, most = _FLESH_GAINS
    difference = (seen - expected) * min(max(gain, least), most)
    blush = _BLUSH * np.clip((difference * -_GREEN.conjugate()).real, 0, _MOST_BLUSH)
    shadow_warmth = 3 * ramp(luma, key.middle + 5, key.middle - 45)
    return _depth(luma, key) * (middle + difference + blush + shadow_warmth)


def _depth(luma: Floats, key: Key) -> Floats:
    """The share of its chroma that skin keeps: next to none in black, and about half in a highlight."""
    lit, highlight = ramp(luma, -5, min(0.8 * key.middle, 100)), ramp(luma, key.middle, 260)
    return lit * (1 - 0.5 * highlight)


def grain(luma: Floats, skin: Floats, boldness: Floats, handling: Handling, key: Key) -> Floats:
    """Brushwork is fainter in the darks. Hatching is as strong as leaves bare paper between its lines."""
    by_tone, by_boldness = 0.55 + 0.45 * ramp(luma, 15, 90), 0.45 + 0.55 * boldness
    brushed = by_tone * by_boldness
    if handling.tiled:
        return brushed
    up_to_paper, down_to_ink = key.curve[-1] - luma, luma / 2.5 + 6
    hatched = np.clip(np.minimum(up_to_paper, down_to_ink) / handling.grain, *_HATCHING) * boldness
    return handling.inked * hatched + (1 - handling.inked) * brushed * _either(_GRAIN, skin)


def _either(amounts: tuple[float, float], skin: Floats) -> Floats:
    elsewhere, on_skin = amounts
    return elsewhere + (on_skin - elsewhere) * skin


def within(change: Chromas, limit: Floats | float) -> Chromas:
    """A change of chroma, eased to stay under `limit`."""
    return change * (limit / np.hypot(np.abs(change), limit + 1e-3))
