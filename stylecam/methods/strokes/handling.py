"""How a painter handles the medium, as measured on the painting. The amounts shade into one another.

Their bounds were set by eye, on some forty paintings, prints and drawings.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import CHROMA, LUMA, Floats, Grey, Ints, Mask, Plane, blurred, ramp, reduced, size_of
from stylecam.guides.directions import stroke_directions

_WINDOW = 4  # pixels over which brushwork is measured
_GLOOM = 45  # levels: darker paint is flat whoever laid it
_ONE_INK = (6, 3.5)  # levels of chroma that tone does not account for
_LIGHT_GROUND, _PAPER = (0.3, 0.55), (0.5, 0.75)  # the median tone, as a share of the range
_HARD = (0.5, 0.36)  # the median slope over the mean: in a print, nearly all change is at a few borders
_DECIDED = (0.15, 0.8)  # a picture that is half flat looks like neither
_SPARSE = (3.5, 7)  # the busiest passages' marks over the calmest's
_CONTOURED, _MOST_CONTOUR = (
    (0.6, 1.6),
    0.8,
)  # levels a pixel of long dark lines, less light ones; and that line's weight
_LONG, _CONTOUR = 45, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 11))  # pixels; and no wider line is a contour
_LINE_WIDTHS = (0.8, 1.25), (0.75, 1.35)  # by how much more a wide blur fills them in than a narrow one
_GRAINY = (0.3, 1.2)  # the finest marks over the shapes, in RMS
_SOFT = (0.5, 0.3)  # the same
_BOLD = (11, 22)  # levels of those shapes
_FINE, _DOTTED = (1.3, 2.3), (0.38, 0.27)  # sharpness, and coherence
_SWEEPING = (0.3, 0.52)  # how far strokes keep one direction over a wide window
_SHADED = (0.35, 0.65)  # levels a pixel in its calmer planes: from a print to a wash
_UNLINED = (0.75, 0.45)  # and the same by the weight of its line
_BORDER, _OUTLINE = 3, 14  # levels a pixel at a border between colours, and levels deep that a line along it is
_OUTLINED, _LINED = (0.68, 0.8), (2.5, 7)  # by the share of those, or the ridges' depth, a print is told from a wash
_EVEN = 8  # levels by which one ground varies
_LEAST_LINE = 0.3  # a lighter line would hardly show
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
    """The first eleven run from 0 to 1."""

    one_ink: float  # how far it has no colours but those of its ink and its ground
    drawn: float  # how far its tones are made of that ink's marks on a light ground
    flat: float  # how far its colours lie in even planes with hard borders
    paper: float  # how far its lights are the bare ground
    line: float  # the weight of a line along an edge
    leaded: float  # how far it is panes or stones within a net of lines
    washed: float  # how far its planes are uneven washes, which dry darker at their rims
    grainy: float  # how far its finest marks outweigh its shapes
    bold: float  # how strongly those shapes are set off from one another
    sweeping: float  # how far its strokes are long
    blended: float  # how far they are long and soft too, and melt into their neighbours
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
    def fine(self) -> float:
        """How far its marks are strong, yet too fine to be taken for wrinkles."""
        return self.grainy * float(ramp(self.sharpness, *_FINE))

    @property
    def stippled(self) -> float:
        return self.brushed * float(ramp(self.coherence, *_DOTTED) * ramp(self.grainy, 0.1, 0.3))

    @property
    def printed(self) -> float:
        """How far it is flat, and no wash."""
        return self.flat * (1 - self.washed)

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
    flat = max(float(ramp(_flatness(crisp, tone, subject), *_DECIDED)) * (1 - drawn), leaded)
    dark = np.minimum(cv2.morphologyEx(crisp, cv2.MORPH_BLACKHAT, _RIDGE), np.maximum(tone - crisp, 0))
    lit = subject & (cv2.dilate(tone, np.ones((3, 3), np.uint8)) >= np.median(tone[subject][_SPARSELY]) - _EVEN)
    depth, inked = float(np.sqrt(np.mean(dark[lit] ** 2))), _contoured(luma, tone, subject)
    outlined = max(float(ramp(depth, *_LINED)), _outlined(dark, tone, subject))
    deepest = subject & (dark >= np.quantile(dark[subject][_SPARSELY], 0.99))
    lines, line = ycc[deepest], max(flat * outlined, leaded, drawn, inked * (1 - flat))
    ink_red, ink_blue = np.median(lines[:, CHROMA], axis=0) - 128

    def strength(band: Plane) -> float:
        return float(np.median(blurred(band * band, _WINDOW)[subject][_SPARSELY])) ** 0.5

    def size(band: Plane) -> float:
        return float(np.sqrt(np.mean(band[subject][_SPARSELY] ** 2)))

    shapes = size(blurred(luma, 3) - wide_blur(luma, 12))
    grain = size(luma - blurred(luma, 1.2)) / (shapes + 0.1)
    sweeping = float(ramp(_sweep(luma, subject), *_SWEEPING)) * (1 - flat) * (1 - drawn)
    shaded = ramp(float(np.quantile(_slopes(tone)[subject][_SPARSELY], 0.3)), *_SHADED)
    angles, clarity = (each[usable][_SPARSELY] for each in stroke_directions(luma))
    slant = np.mean(clarity * np.exp(2j * angles)) / (clarity.mean() + 1e-3)
    return Handling(
        one_ink=one_ink,
        drawn=drawn,
        flat=flat,
        paper=max(drawn, flat * float(ramp(lightness, *_PAPER))),
        line=line * float(ramp(line, _LEAST_LINE, 1.5 * _LEAST_LINE)),
        leaded=leaded,
        washed=float(ramp(flat, 0.3, 0.8) * (1 - leaded) * max(shaded, ramp(line, *_UNLINED))),
        grainy=float(ramp(grain, *_GRAINY)),
        bold=float(ramp(shapes, *_BOLD)),
        sweeping=sweeping,
        blended=float(ramp(grain, *_SOFT)) * sweeping,
        pane=float(np.sqrt(np.mean(np.bincount(pieces.ravel())[pieces[pieces > 0]]))) if leaded else 0.0,
        line_width=float(np.interp(_breadth(crisp, dark, subject), *_LINE_WIDTHS)),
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


def _contoured(luma: Plane, tone: Plane, subject: Mask) -> float:
    """The weight of line in a painting that is not flat. Mere brushwork has as many long light marks as dark ones."""
    smooth, amounts = cv2.convertScaleAbs(blurred(luma, 1.3)), []
    for ridge, gaps in ((cv2.MORPH_BLACKHAT, tone - smooth), (cv2.MORPH_TOPHAT, smooth - tone)):
        depth = np.minimum(cv2.morphologyEx(smooth, ridge, _CONTOUR), gaps)
        _, marks, stats, _ = cv2.connectedComponentsWithStats(((depth > _OUTLINE) & subject).view(np.uint8))
        is_long = np.hypot(stats[:, cv2.CC_STAT_WIDTH], stats[:, cv2.CC_STAT_HEIGHT]) > _LONG
        amounts.append(depth[(marks > 0) & is_long.take(np.asarray(marks, np.intp))].sum() / subject.sum())
    return _MOST_CONTOUR * float(ramp(amounts[0] - amounts[1], *_CONTOURED))


def _breadth(luma: Plane, dark: Plane, subject: Mask) -> float:
    """Of its lines, along their middles. `dark` is their depth."""
    middles = subject & (dark >= cv2.dilate(dark, np.ones((3, 3), np.uint8)))
    middles &= dark >= np.quantile(dark[subject][_SPARSELY], 0.95)
    narrow, wide = (float(np.sum((blurred(luma, sigma) - luma)[middles])) for sigma in (1, 2))
    return (wide - narrow) / (abs(narrow) + 0.1)


def _sweep(luma: Plane, subject: Mask) -> float:
    x, y = (cv2.Scharr(blurred(luma, 1.5), cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0))
    tensor = cv2.merge([x * x - y * y, 2 * x * y, x * x + y * y]) / ((cv2.magnitude(x, y) + 0.5) ** 2)[..., None]
    cos, sin, energy = wide_blur(tensor, 14)[subject][_SPARSELY].T
    return float(np.median(np.hypot(cos, sin) / (energy + 0.02)))


def wide_blur(values: Floats, sigma: float) -> Floats:
    width, height = size_of(values)
    return cv2.resize(blurred(reduced(values, (width // 2, height // 2)), sigma / 2), (width, height))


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
