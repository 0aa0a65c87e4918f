"""Paintings with a transparent part, which are of two kinds.

A cut-out has its picture in its colours, and its opacity only says where it ends. A drawing on a clear layer has its
picture in its opacity, and is nothing without paper under it.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, resized, size_within
from stylecam.media.transparency import BLACK, GREY, WHITE, Colour, laid_on

_SOLID = 0.9  # of the painting's greatest opacity
_VIEW_SIDE = 256  # pixels along the painted part, where its kind is judged
_LINE = np.ones((9, 9), np.uint8)  # no line of a drawing, and no gap between lines, is wider in that view
_FILLED = 0.65  # the least share of a cut-out's area that is solid masses
_SAME_INK, _ONE_INK = 16, 0.9  # levels within which two colours are one ink, and the share that makes it the only one
_PALE, _DARK = 200, 80  # levels: all channels of chalk lie above the first, and all of charcoal below the second
_SOME, _MOST = 0.2, 0.8  # shares of the ink


def on_paper(image: Image, alpha: Grey | None) -> tuple[Image, Grey | None]:
    """A drawing laid on paper that shows it, and so opaque. A cut-out comes back as it is."""
    if alpha is None or not alpha.any():
        return image, alpha
    left, top, width, height = cv2.boundingRect(alpha)
    box, size = np.s_[top : top + height, left : left + width], size_within((width, height), _VIEW_SIDE)
    # Picked and not averaged, so that no hidden colour is mixed in.
    colours, weights = (cv2.resize(each[box], size, interpolation=cv2.INTER_NEAREST) for each in (image, alpha))
    if _is_filled(resized(_cover(alpha[box]), size)) and not _is_one_ink(colours, weights):
        return image, alpha
    return laid_on(image, alpha, _paper_for(colours, weights)), None


def on_ground(image: Image, alpha: Grey | None, colour: Colour | None = None) -> Image:
    """A cut-out laid over `colour`, or else over the mean of its own paint, which disturbs no palette."""
    if alpha is None:
        return image
    return laid_on(image, _cover(alpha), colour or tuple(round(each) for each in cv2.mean(image, _solid(alpha))[:3]))


def opaque_part(alpha: Grey) -> Mask:
    """A mask of the paint, without its edge."""
    solid = _solid(alpha)
    inner = cv2.erode(solid, np.ones((3, 3), np.uint8))
    return (inner if inner.any() else solid) > 0


def _solid(alpha: Grey) -> Grey:
    return (alpha >= _SOLID * alpha.max()).view(np.uint8)


def _cover(alpha: Grey) -> Grey:
    """Stretched to 255: a faint painting is still a painting."""
    return cv2.convertScaleAbs(alpha, alpha=255 / max(1, alpha.max()))


def _is_filled(cover: Grey) -> bool:
    """Whether it is mostly solid masses, and not lines, hatching or washes."""
    masses = cv2.morphologyEx((cover >= _SOLID * 255).view(np.uint8), cv2.MORPH_OPEN, _LINE)
    area = cv2.morphologyEx(cover, cv2.MORPH_CLOSE, _LINE).sum() / 255
    return bool(masses.sum() > _FILLED * area)


def _is_one_ink(colours: Image, weights: Grey) -> bool:
    inks = colours[_solid(weights) > 0]
    return bool(np.mean(np.abs(inks - np.median(inks, axis=0)).max(axis=1) <= _SAME_INK) >= _ONE_INK)


def _paper_for(colours: Image, weights: Grey) -> Colour:
    """White, but black for chalk, and grey for chalk with charcoal."""
    kinds = colours.min(axis=2) >= _PALE, colours.max(axis=2) <= _DARK
    pale, dark = (weights[each].sum() / max(1, weights.sum()) for each in kinds)
    if pale >= _MOST:
        return BLACK
    return GREY if pale >= _SOME and pale + dark >= _MOST else WHITE
