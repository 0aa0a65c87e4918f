"""How a painter handles the brush, as measured on the painting."""

from __future__ import annotations

from dataclasses import dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import CHROMA, LUMA, Floats, Grey, Ints, Mask, Plane, blurred, ramp

_WINDOW = 4  # pixels over which brushwork is measured
_DABBED = (0.34, 0.27)  # coherence at which strokes begin to shorten into dabs, and wholly have
_FLOWING = (0.36, 0.62)  # and at which they begin to lengthen, and are longest
_DRAWN = (7.0, 4.5)  # levels of chroma that tone does not account for: below these, a picture is of one ink
_SHARP = (1.0, 1.8)  # ratio of the finest marks to the broad ones, from blended to crisp
_MARKED, _BOLD = (2, 4), (4, 13)  # levels of the finest marks: from which they are the painter's, and stand out
_TILED = 0.2  # share of a picture in enclosed pieces that makes it a mosaic
_LEADING = 11  # pixels: no wider line parts two pieces
_LEAST_PIECE, _LEAST_PIECES = 60, 24  # pixels in a piece, and pieces in a mosaic
_MOST_PIECE, _LEAST_NET = 40, 400  # a piece is under one part in so many of the picture, and a net of lines over
_COMPACT = 0.4  # the least share of its box that a piece fills
_PLAIN = 0.17  # of the deepest lines' depth: the most that a piece's own marks may have, on average
_SPARSELY = np.s_[::7]  # pixels enough for a median or a fit


@dataclass(frozen=True, kw_only=True)
class Handling:
    width: float  # times the usual radius
    length: float  # of half a stroke, in radii
    turn: float  # radians by which half a stroke may curve
    grain: float  # levels by which the brushwork within a stroke stands out
    scatter: float  # how far neighbouring strokes differ in colour; 1 is usual
    relief: float = 9  # levels by which a stroke's lit side is lighter
    inked: float = 0  # from 0 to 1, how far strokes are bundles of fine lines
    softness: float = 1  # pixels over which a stroke's edge is blended
    tiled: bool = False  # whether strokes are whole pieces, each with its own outline

    def towards(self, other: Handling, share: Floats | float) -> Handling:
        mixed = {name: value + float(share) * (vars(other)[name] - value) for name, value in vars(self).items()}
        return Handling(**mixed | {"tiled": False})


# The hands between which every painting lies. They were set by eye, on contact sheets of many sitters.
_BLENDED = Handling(width=1.3, length=2.8, turn=0.45, grain=10, scatter=0.85)
_CRISP = Handling(width=1.0, length=2.8, turn=0.45, grain=17, scatter=1.25)
_LONGEST, _CURLIEST = 4.8, 0.85
_DABS = Handling(width=0.62, length=1.15, turn=0.45, grain=8, scatter=1.8)
_HATCHING = Handling(width=1.0, length=3.6, turn=0.3, grain=30, scatter=0.33, relief=0, inked=1)
_TILES = Handling(width=1.3, length=1.5, turn=0.3, grain=30, scatter=1.05, relief=0, tiled=True)


def handling_of(ycc: Floats, usable: Mask, pieces: Ints) -> Handling:
    """`ycc` is the painting, and `pieces` what `pieces_of` found in it."""
    if pieces.max() >= _LEAST_PIECES and np.mean(pieces[usable] > 0) > _TILED:
        return _TILES
    luma = cv2.extractChannel(ycc, LUMA)

    def strength(band: Plane) -> float:
        return float(np.median(blurred(band * band, _WINDOW)[usable][_SPARSELY])) ** 0.5

    fine, broad = strength(luma - blurred(luma, 1)), strength(blurred(luma, 2) - blurred(luma, 4))
    coherence = float(np.median(stroke_directions(luma)[1][usable][_SPARSELY]))
    sharp, marked = ramp(fine / (broad + 0.1), *_SHARP), ramp(fine, *_MARKED)
    brushed = _BLENDED.towards(_CRISP, (sharp + 2 * ramp(fine, *_BOLD)) / 3)
    brushed = brushed.towards(replace(brushed, length=_LONGEST, turn=_CURLIEST), ramp(coherence, *_FLOWING))
    brushed = brushed.towards(_DABS, marked * ramp(coherence, *_DABBED))
    return brushed.towards(_HATCHING, inkiness(fine, broad) * ramp(_colour_beyond_tone(ycc, usable), *_DRAWN))


def inkiness(fine: float, broad: float) -> float:
    """From 0 to 1, how like a pen's are marks whose finest and broader bands have these strengths, in levels."""
    return float(ramp(fine, *_MARKED) * ramp(fine / (broad + 0.1), *_SHARP))


def stroke_directions(luma: Plane) -> tuple[Plane, Plane]:
    """The angle along which the brushwork runs at each pixel, and how clearly it does, from 0 to 1.

    They are the orientation and the coherence of the structure tensor, of a band as fine as bristles.
    """
    band = blurred(luma, 0.7) - blurred(luma, 2.5)
    x, y = (cv2.Scharr(band, cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0))
    cos, sin, energy = cv2.split(blurred(cv2.merge([y * y - x * x, -2 * x * y, x * x + y * y]), _WINDOW))
    return cv2.phase(cos, sin) / 2, cv2.magnitude(cos, sin) / (energy + 0.02)


def pieces_of(ycc: Floats, usable: Mask) -> Ints:
    """Numbers, from 1, the plain and compact pieces that a net of dark lines encloses: stones, panes, tesserae."""
    luma = blurred(cv2.extractChannel(ycc, LUMA), 0.7).astype(np.uint8)
    depth = cv2.morphologyEx(luma, cv2.MORPH_BLACKHAT, np.ones((_LEADING, _LEADING), np.uint8))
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
