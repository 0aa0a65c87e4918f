"""The colours in which a painter would paint skin: five of them in YCrCb, from shadow to light, and the lit tone."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LUMA, Floats
from stylecam.engine.colour.palette import COLOUR, FLESH, SHARE, chroma_of

BLUSHES, _BOLDEST = 61, 1.6  # how many, and the most that one is times the usual
_SHADES = np.array([0.3, 0.45, 0.6, 0.75, 0.9])  # of a painting's range of tones
_LIT = 0.76
_OFF_FLESH, _OFF_TONE = 7, 14  # levels of chroma and of luma that make a colour e times less likely


def flesh_of_skin(skin: Floats) -> tuple[Floats, float]:
    """From the pixels of a painted face."""
    luma = skin[:, LUMA]
    spread = luma.std() + 1
    shades = np.median(luma) + 0.8 * spread * np.arange(-2, 3)
    weights = np.exp(-(((shades[:, None] - luma) / (0.6 * spread)) ** 2)) + 1e-9
    colours = weights @ skin / weights.sum(axis=1, keepdims=True)
    return colours[np.argsort(colours[:, LUMA])], float(np.quantile(luma, 0.65))


def blushes_of(skin: Floats, flesh: Floats) -> Floats:
    """Some touches on a painted face, each as what it adds to the chromas that `flesh` has for its tone."""
    touches = skin[np.linspace(0, len(skin) - 1, BLUSHES).astype(np.intp)]
    strays = chroma_of(touches) - np.interp(touches[:, LUMA], flesh[:, LUMA], chroma_of(flesh))
    strays /= np.maximum(np.abs(strays) / (_BOLDEST * np.median(np.abs(strays)) + 1e-3), 1)  # some of it is no skin
    return np.column_stack([strays.real, strays.imag])


def flesh_in(main: Floats, darkest: float, lightest: float) -> tuple[Floats, float]:
    """From the `main_colours` of a painting with no face: those nearest to flesh, by how much there is of each."""
    shades = darkest + _SHADES * (lightest - darkest)
    costs = np.abs(chroma_of(main) - 0.8 * FLESH) / _OFF_FLESH + np.abs(main[:, LUMA] - shades[:, None]) / _OFF_TONE
    weights = (main[:, SHARE] + 1e-3) ** 0.6 * np.exp(costs.min(axis=1, keepdims=True) - costs)
    colours = weights @ main[:, COLOUR] / weights.sum(axis=1, keepdims=True)
    colours[:, LUMA] = shades
    return colours, darkest + _LIT * (lightest - darkest)
