"""The sitter's complexion, in the painter's medium."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylecam.arrays import LEVELS, LUMA, Floats, ramp
from stylecam.engine.colour.palette import FLESH, Chromas, Palette, chroma_of
from stylecam.methods.strokes.tone_map import ToneMap

_DARKER = (0.1, 1.0)  # of the way down to the sitter's luma, for fair skin and for dark
_LIGHTER = (0.9, 0.4)  # and of the way up to it, in a drawing and in a painting
_OWN_HUE = (0.25, 0.85)  # of the way to the sitter's colour, for the same, where the painter has colours
_FLESH_HUES, _FLESH_STRENGTHS = (-0.15, 0.06), (0.72, 1.1)  # radians from FLESH, and factors on it
_IN_COLOUR = (3, 6.5)  # spread of chroma: from a drawing in one ink to a painting
_RICHER = 1.2  # times the photograph's chroma
_AS_RICH = 0.85  # times the painted skin's, at the least, or its paler touches would turn blue
_FULL_FLESH = 70  # the luma under which skin has less chroma
_SPARING = 0.7  # how far darkened skin keeps the contrast that it had: at 1, wholly


@dataclass(frozen=True, eq=False)
class Complexion:
    """Tables over the lumas of the painted skin."""

    lumas: Floats  # what each becomes
    tints: Chromas  # what is added to its chroma

    @cached_property
    def changes(self) -> Floats:
        """What is added to YCrCb, (256, 3)."""
        return np.column_stack([self.lumas - LEVELS, self.tints.real, self.tints.imag]).astype(np.float32)


def complexion_of(tone_map: ToneMap, skin: Floats, usual: Chromas, palette: Palette) -> Complexion:
    """For the face that `tone_map` was read from.

    `skin` is the painted one's colour, `usual` its chroma at each level, and `palette` the whole painting's.
    """
    painted, chroma = max(1.0, float(skin[LUMA])), complex(chroma_of(skin))
    dark = tone_map.readings.darkness
    share = (
        np.interp(dark, (0, 1), _DARKER)
        if tone_map.middle < painted
        else np.interp(in_colour(palette), (0, 1), _LIGHTER)
    )
    middle = max(1.0, painted + float(share) * (tone_map.middle - painted))
    lumas = _curve(painted, middle, max(palette.lightest, painted + 1, middle + 1))

    read = tone_map.readings
    sitters = complex(read.red, read.blue)
    seen = _RICHER * (sitters - complex(read.red_cast, read.blue_cast) / 2) / FLESH
    strength = max(abs(seen), _AS_RICH * abs(chroma / FLESH))
    own = FLESH * np.clip(strength, *_FLESH_STRENGTHS) * np.exp(1j * np.clip(np.angle(seen), *_FLESH_HUES))
    coloured = in_colour(palette) * float(ramp(abs(sitters), 2, 5))  # a grey photograph tells nothing
    kept = chroma * min(1.0, middle / painted) ** 0.5
    own_share = coloured * float(np.interp(dark, (0, 1), _OWN_HUE))
    tints = own_share * (own * ramp(lumas, -10, min(_FULL_FLESH, middle)) - usual) + (1 - own_share) * (kept - chroma)
    return Complexion(lumas, tints)


def in_colour(palette: Palette) -> float:
    """From 0 to 1. A painting in a few earths has them for a face, though it would not lend them to a landscape."""
    return float(ramp(palette.spread, *_IN_COLOUR))


def _curve(luma: float, goal: float, lightest: float) -> Floats:
    """It takes `luma` to `goal`. Darkening spares the lights, and lightening stops at `lightest`."""
    if (gain := goal / luma) < 1:
        return np.minimum(LEVELS, goal * (LEVELS / luma) ** gain**-_SPARING)
    return np.interp(LEVELS, (0, luma, lightest, lightest + 255), (0, goal, lightest, lightest + 255))
