"""How a painter handles the medium, as measured on the painting. The amounts shade into one another.

Their bounds were set by eye, on some forty paintings, prints and drawings.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import CHROMA, LUMA, Floats, Grey, Ints, Mask, Plane, blurred, ramp
from stylecam.guides.directions import stroke_directions

_WINDOW = 4  # pixels over which brushwork is measured
_GLOOM = 45  # levels: darker paint is flat whoever laid it
_ONE_INK = (6, 3.5)  # levels of chroma that tone does not account for
_LIGHT_GROUND, _PAPER = (0.3, 0.55), (0.5, 0.75)  # the median tone, as a share of the range
_HARD = (0.5, 0.36)  # the median slope over the mean: in a print, nearly all change is at a few borders
_SPARSE = (3.5, 7)  # the busiest passages' marks over the calmest's
_INKED, _INK_DEPTH = (1.1, 2.4), (4, 14)  # dark ridges over light ones; and their depth in levels
_LINE_WIDTHS = (0.3, 0.8), (1.3, 0.75)  # by the share of their depth that lies within three pixels
_BORDER, _OUTLINE = 3, 14  # levels a pixel at a border between colours, and levels deep that a line along it is
_OUTLINED, _LINED = (0.68, 0.8), (2.5, 7)  # by the share of those, or the ridges' depth, a print is told from a wash
_EVEN = 8  # levels by which one ground varies
_LEAST_LINE = 0.2
_RIDGE = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))  # no wider mark is a line
_LEADED = (0.14, 0.24)  # share of a picture in enclosed pieces
_LEADING = 11  # pixels: no wider line parts two pieces
_LEAST_PIECE, _LEAST_PIECES = 60, 24  # pixels in a piece, and pieces in a mosaic
_MOST_PIECE, _LEAST_NET = 40, 400  # a piece is under one part in so many of the picture, and a net of lines over
_COMPACT = 0.4  # the least share of its box that a piece fills
_PLAIN = 0.17  # of the deepest lines' depth: the most that a piece's own marks may have, on average
_SPARSELY = np.s_[::7]  # pixels enough for a median or a fit


@dataclass(frozen=True, kw_only=True)
class Handling:
    """The first six run from 0 to 1."""

    one_ink: float  # how far it has no colours but those of its ink and its ground
    drawn: float  # how far its tones are made of that ink's marks on a light ground
    flat: float  # how far its colours lie in even planes with hard borders
    paper: float  # how far its lights are the bare ground
    line: float  # the weight of a line along an edge
    leaded: float  # how far it is panes or stones within a net of lines
    pane: float  # pixels across one of those
    line_width: float  # in pixels, of the finer Gaussian that would find its lines
    ink: float  # the luma of its lines, and their chromas about 0
    ink_red: float
    ink_blue: float
    sharpness: float  # its finest marks over its broader ones
    coherence: float  # how clearly its marks run one way, from 0 to 1
    slant_cos: float  # the way that they mostly run, as a field of directions has it
    slant_sin: float

    @property
    def brushed(self) -> float:
        return (1 - self.flat * (1 + self.line) / 2) * (1 - self.drawn)


def handling_of(ycc: Floats, local: Floats, usable: Mask, subject: Mask) -> Handling:
    """`local` is the painting without its marks. Its `subject` is a portrait's figure, or all that is `usable`."""
    luma, tone = cv2.extractChannel(ycc, LUMA), cv2.extractChannel(local, LUMA)
    darkest, median, lightest = np.quantile(luma[usable][_SPARSELY], (0.005, 0.5, 0.995)).tolist()
    lightness = float((median - darkest) / (lightest - darkest + 1))
    one_ink = float(ramp(_colour_beyond_tone(ycc, usable), *_ONE_INK))
    drawn = one_ink * float(ramp(lightness, *_LIGHT_GROUND))

    crisp = blurred(luma, 0.6)
    pieces = _pieces(crisp, usable)
    leaded = float(ramp(float(np.mean(pieces[usable] > 0)), *_LEADED)) * bool(pieces.max() >= _LEAST_PIECES)
    flat = max(_flatness(crisp, tone, subject) * (1 - drawn), leaded)
    dark = np.minimum(cv2.morphologyEx(crisp, cv2.MORPH_BLACKHAT, _RIDGE), np.maximum(tone - crisp, 0))
    light = np.minimum(cv2.morphologyEx(crisp, cv2.MORPH_TOPHAT, _RIDGE), np.maximum(crisp - tone, 0))
    lit = subject & (cv2.dilate(tone, np.ones((3, 3), np.uint8)) >= np.median(tone[subject][_SPARSELY]) - _EVEN)
    depth, height = (float(np.sqrt(np.mean(each[lit] ** 2))) for each in (dark, light))
    inked = float(ramp(depth / (height + 0.1), *_INKED) * ramp(depth, *_INK_DEPTH))
    outlined = max(float(ramp(depth, *_LINED)), _outlined(dark, tone, subject))
    deepest = subject & (dark >= np.quantile(dark[subject][_SPARSELY], 0.99))
    thin = cv2.morphologyEx(crisp, cv2.MORPH_BLACKHAT, np.ones((3, 3), np.uint8))
    lines, thinness = ycc[deepest], thin[deepest].mean() / (dark[deepest].mean() + 0.1)
    ink_red, ink_blue = np.median(lines[:, CHROMA], axis=0) - 128

    def strength(band: Plane) -> float:
        return float(np.median(blurred(band * band, _WINDOW)[subject][_SPARSELY])) ** 0.5

    angles, clarity = (each[usable][_SPARSELY] for each in stroke_directions(luma))
    slant = np.mean(clarity * np.exp(2j * angles)) / (clarity.mean() + 1e-3)
    return Handling(
        one_ink=one_ink,
        drawn=drawn,
        flat=flat,
        paper=max(drawn, flat * float(ramp(lightness, *_PAPER))),
        line=max(flat * outlined, leaded, drawn, inked, _LEAST_LINE),
        leaded=leaded,
        pane=float(np.sqrt(np.mean(np.bincount(pieces.ravel())[pieces[pieces > 0]]))) if leaded else 0.0,
        line_width=float(np.interp(thinness, *_LINE_WIDTHS)),
        ink=float(np.quantile(lines[:, LUMA], 0.15)),
        ink_red=float(ink_red),
        ink_blue=float(ink_blue),
        sharpness=strength(luma - blurred(luma, 1)) / (strength(blurred(luma, 2) - blurred(luma, 4)) + 0.01),
        coherence=float(np.median(clarity)),
        slant_cos=float(slant.real),
        slant_sin=float(slant.imag),
    )


def _flatness(luma: Plane, tone: Plane, subject: Mask) -> float:
    lit = subject & (tone > _GLOOM)
    lit = lit if lit.sum() > subject.sum() / 10 else subject
    slopes = _slopes(tone)[lit][_SPARSELY]
    calm, busy = np.quantile(blurred(np.abs(luma - tone), 2)[lit][_SPARSELY], (0.25, 0.9))
    return float(ramp(np.median(slopes) / (slopes.mean() + 1e-3), *_HARD) * ramp(busy / (calm + 0.3), *_SPARSE))


def _outlined(dark: Plane, tone: Plane, subject: Mask) -> float:
    borders = subject & (_slopes(tone) > _BORDER)
    lined = cv2.dilate(dark, np.ones((5, 5), np.uint8)) > _OUTLINE
    return float(ramp(float(np.sum(borders & lined) / (borders.sum() + 1)), *_OUTLINED))


def _slopes(tone: Plane) -> Plane:
    return cv2.magnitude(*(cv2.Scharr(tone, cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0)))


def _pieces(luma: Plane, usable: Mask) -> Ints:
    """Numbers, from 1, the plain and compact pieces that a net of dark lines encloses: stones, panes, tesserae."""
    depth = cv2.morphologyEx(luma.astype(np.uint8), cv2.MORPH_BLACKHAT, np.ones((_LEADING, _LEADING), np.uint8))
    deep = float(np.quantile(depth[::2, ::2], 0.95))
    inner = cv2.erode((usable & ~_net(depth, deep)).view(np.uint8), np.ones((3, 3), np.uint8))
    count, pieces, stats, _ = cv2.connectedComponentsWithStats(inner, connectivity=4)
    width, height, area = stats[:, cv2.CC_STAT_WIDTH :].T
    good = (area > _LEAST_PIECE) & (area < luma.size / _MOST_PIECE) & (area > _COMPACT * width * height)
    good &= np.bincount(pieces.ravel(), depth.ravel(), count) < _PLAIN * deep * area
    good[0] = False
    return (np.cumsum(good) * good)[np.asarray(pieces, np.intp)].astype(np.int32)


def _net(depth: Grey, deep: float) -> Mask:
    """The dark lines that join up over a wide area. `depth` is in levels below their surroundings, as is `deep`."""
    shallowest = max(14, 0.3 * deep)
    _, lines, stats, _ = cv2.connectedComponentsWithStats((depth > shallowest).view(np.uint8))
    return (lines > 0) & (stats[:, cv2.CC_STAT_AREA] > depth.size / _LEAST_NET).take(np.asarray(lines, np.intp))


def _colour_beyond_tone(ycc: Floats, usable: Mask) -> float:
    """The RMS of the chroma that a parabola in luma does not account for."""
    colours = ycc[usable][_SPARSELY].astype(np.float64)
    powers = np.vander(colours[:, LUMA] / 255, 3)
    residual = colours[:, CHROMA] - powers @ np.linalg.lstsq(powers, colours[:, CHROMA])[0]
    return float(np.sqrt(np.mean(np.sum(residual**2, axis=1))))
