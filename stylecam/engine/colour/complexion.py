"""The sitter's complexion, in the painter's medium."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LEVELS, LUMA, Floats, ramp
from stylecam.engine.colour.palette import FLESH, Chromas, Palette, chroma_of
from stylecam.engine.colour.readings import Readings
from stylecam.engine.colour.tones import darkening

_DARKER = (0.1, 1.0)  # of the way down to the sitter's luma, for fair skin and for dark
_LIGHTER = (0.9, 0.4)  # and of the way up to it, in a drawing and in a painting
_OWN_HUE = (0.25, 0.85)  # of the way to the sitter's colour, for the same, where the painter has colours
_FLESH_HUES, _FLESH_STRENGTHS = (-0.15, 0.06), (0.72, 1.1)  # radians from FLESH, and factors on it
_IN_COLOUR = (3, 6.5)  # spread of chroma: from a drawing in one ink to a painting
_RICHER = 1.2  # times the photograph's chroma
_AS_RICH = 0.85  # times the painted skin's, at the least, or its paler touches would turn blue
_FULL_FLESH = 70  # the luma under which skin has less chroma


def complexion_of(read: Readings, tone: float, skin: Floats, usual: Chromas, palette: Palette) -> Floats:
    """What is added to YCrCb at each luma of painted skin, (256, 3), to bring the face that was `read` to `tone`.

    `skin` is the painted one's colour, `usual` its chroma at each level, and `palette` the whole painting's.
    """
    painted, chroma = max(1.0, float(skin[LUMA])), complex(chroma_of(skin))
    dark = read.darkness
    share = np.interp(dark, (0, 1), _DARKER) if tone < painted else np.interp(in_colour(palette), (0, 1), _LIGHTER)
    middle = max(1.0, painted + float(share) * (tone - painted))
    lumas = _curve(painted, middle, max(palette.lightest, painted + 1, middle + 1))

    sitters = complex(read.red, read.blue)
    seen = _RICHER * (sitters - complex(read.red_cast, read.blue_cast) / 2) / FLESH
    strength = max(abs(seen), _AS_RICH * abs(chroma / FLESH))
    own = FLESH * np.clip(strength, *_FLESH_STRENGTHS) * np.exp(1j * np.clip(np.angle(seen), *_FLESH_HUES))
    coloured = in_colour(palette) * float(ramp(abs(sitters), 2, 5))  # a grey photograph tells nothing
    kept = chroma * min(1.0, middle / painted) ** 0.5
    own_share = coloured * float(np.interp(dark, (0, 1), _OWN_HUE))
    tints = own_share * (own * ramp(lumas, -10, min(_FULL_FLESH, middle)) - usual) + (1 - own_share) * (kept - chroma)
    return np.column_stack([lumas - LEVELS, tints.real, tints.imag]).astype(np.float32)


def in_colour(palette: Palette) -> float:
    """From 0 to 1. A painting in a few earths has them for a face, though it would not lend them to a landscape."""
    return float(ramp(palette.spread, *_IN_COLOUR))


def _curve(luma: float, goal: float, lightest: float) -> Floats:
    """It takes `luma` to `goal`. Lightening stops at `lightest`."""
    if goal < luma:
        return darkening(luma, goal)
    return np.interp(LEVELS, (0, luma, lightest, lightest + 255), (0, goal, lightest, lightest + 255))
