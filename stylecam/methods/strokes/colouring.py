"""Loading the brush: the paint and the ribbon for each stroke, given the colour that is wanted under it.

Chromas are complex, as in `palette`. Amounts are in levels, and were chosen by eye on many sitters and paintings.
A pair of them is for anything but skin, and for skin.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stylecam.arrays import Array, Floats, Ints, Plane, ramp
from stylecam.kernels.cpu.strokes import shape
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.handling import Handling
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.palette import FLESH, Palette, chroma_of
from stylecam.methods.strokes.ribbons import CHOICES
from stylecam.methods.strokes.wanted import CLOTH, SKIN

_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)  # the golden ratio, which spreads a key's bits over the upper bytes
# Tone
_MOST_RELIEF = 35
_SHADOWS, _LIGHTS = 0.5, (0.4, 0.25)  # gains on what is darker than its surroundings, and lighter: skin must not shine
_WANDER = (19, 14)  # by which a stroke's luma may stray
_GRAIN = (1.3, 1.05)  # gains on its brushwork
# Skin
_OWN_FLESH = 0.22  # the sitter's share in its middle colour
_BLUSH, _MOST_BLUSH = 0.8 + 0.1j, 10  # added for each level by which a place is redder than that
_GREEN = -0.72 - 0.69j  # the direction, from any flesh tone, in which skin looks ill
_SALLOW = 3  # how far past the boundary between yellow and green it may go
# Mixing
_BORROWED = 0.55  # share of the way from the palette's nearest mixture to the true colour
_BORROWED_IN_SHADOW = 0.38  # and more: few landscapes have a brown for dark skin or auburn hair
_STRONG_COLOUR = (8, 26)  # chroma from which a thing keeps its own colour
_VIVID = 85  # a painting's darks are dull, so darker paint takes after the colour at this luma
_LEANING = 1.5
# Broken colour
_PROBE_LUMA, _PROBE_CHROMA = 14, 26  # how far from its aim a stroke looks for a pure colour
_BREAK, _MOST_BREAK = (0.95, 0.7), (30, 18)  # the share of the way that it goes there, and the limit
_ECHOES, _ECHOES_IN_SHADOW = (0.52, 0.88), 0.4  # the chances at which they begin and are full; more in shadow
_ECHO, _MOST_ECHO = 0.58, 60
_FLOURISHES = (0.55, 0.9)  # likewise
_FLOURISH, _PURER = 22, 0.7


class _Chances(NamedTuple):
    """A stroke's own numbers, from -1 to 1, which it keeps whenever it is mended."""

    tone: Floats
    red: Floats
    flourish: Floats
    lean: Floats
    blue: Floats


def load(strokes: Plane, keys: Ints, surround: Floats, boldness: Floats, brushes: Brushes, key: Key) -> None:
    """Set the PAINT, RIBBON and GRAIN of `strokes`, each of which has four random bytes in `keys`.

    `surround` is the mean luma around each. `boldness`, from 0 to 1, is how freely it may depart from its colour.
    """
    palette, wanted = brushes.palette, strokes[:, shape.WANTED : shape.WANTED + 4]
    skin, scatter = ramp(wanted[:, 3], CLOTH, SKIN), brushes.handling.scatter * boldness
    chance = _Chances(*(keys.astype(np.uint64) * _SCRAMBLER).view(np.int8).reshape(-1, 8).T[3:] / np.float32(128))

    luma = _modelled(wanted[:, 0], surround, skin)
    flourish = _flourishes(luma, scatter, chance) * (1 - skin)
    luma += _FLOURISH * flourish
    chroma = _mixed(luma, wanted, skin, _LEANING * np.minimum(scatter, 1) * (1 - skin) * chance.lean, palette, key)
    chroma, pure = _broken(luma, chroma * (1 + _PURER * flourish), skin, scatter, chance, palette)
    chroma = _healthy(chroma, skin * palette.colourfulness)
    chroma += skin * _echoes(luma, scatter, chance, key) * _within(palette.usual(luma) - chroma, _MOST_ECHO)
    luma += _either(_WANDER, skin) * scatter * chance.tone * (0.55 + 0.9 * np.square(chance.tone**2))  # a few go far

    paint = np.stack([luma, chroma.real + 128, chroma.imag + 128, 255 * (wanted[:, 3] > CLOTH / 2)], axis=1)
    strokes[:, shape.PAINT : shape.PAINT + 4] = np.clip(np.rint(paint), 0, 255)
    strokes[:, shape.RIBBON] = pure * CHOICES + (keys >> 5) % CHOICES
    strokes[:, shape.GRAIN] = _grain(luma, skin, boldness, brushes.handling, key)


def _flourishes(luma: Floats, scatter: Floats, chance: _Chances) -> Floats:
    """From 0 to 1: some of a bold painter's strokes in dark hair and clothes are lighter and purer."""
    return ramp(chance.flourish, *_FLOURISHES) * ramp(scatter, 0.5, 1.1) * ramp(luma, 170, 90)


def _broken(
    luma: Floats, chroma: Array, skin: Floats, scatter: Floats, chance: _Chances, palette: Palette
) -> tuple[Array, Ints]:
    """Each chroma drawn towards one of the painting's own colours nearby, and which colour that is."""
    probe = chroma + _PROBE_CHROMA * scatter * (chance.red + np.complex64(1j) * chance.blue)
    pure = palette.nearest(luma + _PROBE_LUMA * scatter * chance.tone, probe)
    step = (palette.chromas[pure] - chroma) * _either(_BREAK, skin)
    return chroma + _within(step, _either(_MOST_BREAK, skin) * scatter), pure


def _healthy(chroma: Array, share: Floats) -> Array:
    return chroma - share * _GREEN * np.maximum(0, (chroma * _GREEN.conjugate()).real - _SALLOW)


def _echoes(luma: Floats, scatter: Floats, chance: _Chances, key: Key) -> Floats:
    """How far each stroke on skin takes up the painting's usual colour. It would turn dark skin ashen."""
    shadow = _ECHOES_IN_SHADOW * ramp(luma, key.middle - 5, key.middle - 50)
    return _ECHO * np.minimum(scatter, 1) * ramp(chance.lean + shadow, *_ECHOES) * ramp(luma, 50, 165)


def _modelled(luma: Floats, surround: Floats, skin: Floats) -> Floats:
    """With local contrast raised, or a fold or a nose would be lost among the strokes."""
    relief = _MOST_RELIEF * np.tanh((luma - surround) / _MOST_RELIEF)
    return np.clip(luma + relief * np.where(relief < 0, _SHADOWS, _either(_LIGHTS, skin)), 0, 255)


def _mixed(luma: Floats, wanted: Floats, skin: Floats, lean: Floats, palette: Palette, key: Key) -> Array:
    """The chroma as the painter would mix it. One who works in colour borrows a little of what the palette lacks.

    Stroke by stroke it may `lean` to the painter's colours or to the true ones: red hair mixed with blue would be mud.
    """
    seen, usual = chroma_of(wanted), palette.usual(np.maximum(luma, _VIVID))
    cloth = key.saturation * (seen - key.neutral * ramp(wanted[:, 0], 0, key.middle))
    loyal = key.loyalty * ramp(np.abs(cloth), *_STRONG_COLOUR) * (1 - skin)
    conformity = (key.conformity + lean * (1 - key.conformity) / 3) * (1 - loyal)
    cloth += conformity * usual * ramp(luma, 250, 160)  # white stays white
    aim = cloth + skin * (_flesh(wanted[:, 0], seen, palette, key) - cloth)
    mixed = palette.mixed(luma, aim)
    borrowed = _BORROWED * (1 - key.conformity) * (1 - lean * (1 - loyal / 2))
    borrowed += _BORROWED_IN_SHADOW * (skin + loyal / 2) * ramp(luma, 170, 70)
    return mixed + palette.colourfulness * borrowed * (aim - mixed)


def _flesh(luma: Floats, seen: Array, palette: Palette, key: Key) -> Array:
    """Skin is of one warm hue whatever the light was, and keeps its own differences: lips stay redder than cheeks."""
    middle = palette.flesh + _OWN_FLESH * (key.chroma - FLESH)
    expected = key.chroma * np.minimum(0.3 + 0.8 * luma / key.middle, 1)  # a shadow has less chroma anyway
    difference = (seen - expected) * min(max(1.05 * abs(middle) / (abs(key.chroma) + 1), 0.6), 1.6)
    blush = _BLUSH * np.clip((difference * -_GREEN.conjugate()).real, 0, _MOST_BLUSH)
    warmth = 3 * ramp(luma, key.middle + 5, key.middle - 45)  # of shadows
    depth = ramp(luma, -5, min(0.8 * key.middle, 100)) * (1 - 0.5 * ramp(luma, key.middle, 260))
    return depth * (middle + difference + blush + warmth)


def _grain(luma: Floats, skin: Floats, boldness: Floats, handling: Handling, key: Key) -> Floats:
    """Brushwork is fainter in the darks. Hatching is as strong as leaves bare paper between its lines."""
    brushed = (0.55 + 0.45 * ramp(luma, 15, 90)) * (0.45 + 0.55 * boldness)
    if handling.tiled:
        return brushed
    hatched = np.clip(np.minimum(key.curve[-1] - luma, luma / 2.5 + 6) / handling.grain, 0.15, 1.25) * boldness
    return handling.inked * hatched + (1 - handling.inked) * brushed * _either(_GRAIN, skin)


def _either(amounts: tuple[float, float], skin: Floats) -> Floats:
    return amounts[0] + (amounts[1] - amounts[0]) * skin


def _within(change: Array, limit: Floats | float) -> Array:
    """A change of chroma, eased to stay under `limit`."""
    return change * (limit / np.hypot(np.abs(change), limit + 1e-3))
