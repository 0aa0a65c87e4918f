"""How a painter handles the brush, as measured on the painting."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, blurred, ramp

_WINDOW = 4  # pixels over which brushwork is measured
_DABBED = (0.34, 0.27)  # coherence at which strokes begin to shorten into dabs, and wholly have
_FLOWING = (0.36, 0.62)  # and at which they begin to lengthen, and are longest
_DRAWN = (7.0, 4.5)  # levels of chroma that tone does not account for: below these, a picture is of one ink
_SHARP = (1.0, 1.8)  # ratio of the finest marks to the broad ones, from blended to crisp
_TILED = 0.2  # share of a picture in enclosed pieces that makes it a mosaic
_LEADING = 11  # pixels: no wider line parts two pieces
_LEAST_PIECE, _LEAST_PIECES = 60, 24


@dataclass(frozen=True, kw_only=True)
class Handling:
    """The numbers were chosen by eye, on contact sheets of many sitters and paintings."""

    width: float  # times the usual radius
    length: float  # of half a stroke, in radii
    turn: float  # radians by which half a stroke may curve
    grain: float  # levels by which the brushwork within a stroke stands out
    scatter: float  # how far neighbouring strokes differ in colour; 1 is usual
    relief: float  # levels by which a stroke's lit side is lighter
    inked: float  # from 0 to 1, how far strokes are bundles of fine lines, as in an etching
    tiled: bool  # whether strokes are whole pieces, each with its own outline


def handling_of(ycc: Array, usable: Array, pieces: Array) -> Handling:
    """`ycc` is the painting as float32, and `pieces` what `pieces_of` found in it."""
    luma = cv2.extractChannel(ycc, 0)

    def usual(values: Array) -> float:
        return float(np.median(values[::3, ::3][usable[::3, ::3]] if usable[::3, ::3].any() else values))

    def strength(band: Array) -> float:
        return usual(blurred(band * band, _WINDOW)) ** 0.5

    if pieces.max() >= _LEAST_PIECES and np.mean(pieces[usable] > 0) > _TILED:
        return Handling(width=1.3, length=1.5, turn=0.3, grain=30, scatter=1.2, relief=0, inked=0, tiled=True)
    fine, broad = strength(luma - blurred(luma, 1)), strength(blurred(luma, 2) - blurred(luma, 4))
    coherence = usual(stroke_directions(luma)[1])
    crisp = float(ramp(fine / (broad + 0.1), *_SHARP))
    drawn = float(ramp(_colour_beyond_tone(ycc, usable), *_DRAWN)) * crisp
    dabbed = float(ramp(coherence, *_DABBED) * ramp(fine, 2.5, 5)) * (1 - drawn)
    flowing = float(ramp(coherence, *_FLOWING))
    length = (2.8 + 2.0 * flowing) * (1 - dabbed) + 1.15 * dabbed
    return Handling(
        width=(1.3 - 0.3 * crisp) * (1 - 0.4 * dabbed),
        length=length,
        turn=(0.45 + 0.4 * flowing) * (1 - 0.5 * drawn),
        grain=float(np.clip(6.5 + 0.7 * fine, 9.5, 16)) * (1 + 1.3 * drawn) * (1 - 0.3 * dabbed),
        scatter=(0.8 + 0.35 * float(ramp(fine, 3, 13)) + 1.1 * dabbed) * (1 - 0.7 * drawn),
        relief=9 * (1 - drawn),
        inked=drawn,
        tiled=False,
    )


def stroke_directions(luma: Array) -> tuple[Array, Array]:
    """The angle along which the brushwork runs at each pixel, and how clearly it does, from 0 to 1."""
    band = blurred(luma, 0.7) - blurred(luma, 2.5)
    x, y = (cv2.Scharr(band, cv2.CV_32F, dx, 1 - dx, scale=1 / 32) for dx in (1, 0))
    cos, sin, energy = cv2.split(blurred(cv2.merge([y * y - x * x, -2 * x * y, x * x + y * y]), _WINDOW))
    return cv2.phase(cos, sin) / 2, cv2.magnitude(cos, sin) / (energy + 0.02)


def pieces_of(ycc: Array, usable: Array) -> Array:
    """Numbers, from 1, the plain and compact pieces that a net of dark lines encloses: stones, panes, tesserae."""
    luma = blurred(cv2.extractChannel(ycc, 0), 0.7).astype(np.uint8)
    depth = cv2.morphologyEx(luma, cv2.MORPH_BLACKHAT, np.ones((_LEADING, _LEADING), np.uint8))
    deep = float(np.quantile(depth[::2, ::2], 0.95))
    _, lines, stats, _ = cv2.connectedComponentsWithStats((depth > max(14, 0.3 * deep)).view(np.uint8))
    net = (lines > 0) & (stats[:, cv2.CC_STAT_AREA] > luma.size / 400)[lines]
    inner = cv2.erode((usable & ~net).view(np.uint8), np.ones((3, 3), np.uint8))
    count, pieces, stats, _ = cv2.connectedComponentsWithStats(inner, connectivity=4)
    width, height, area = stats[:, cv2.CC_STAT_WIDTH :].T
    good = (area > _LEAST_PIECE) & (area < luma.size / 40) & (area > 0.4 * width * height)
    good &= np.bincount(pieces.ravel(), depth.ravel(), count) < 0.17 * deep * area
    good[0] = False
    return (np.cumsum(good) * good)[pieces].astype(np.int32)


def _colour_beyond_tone(ycc: Array, usable: Array) -> float:
    colours = ycc[usable][::7].astype(np.float64)
    powers = np.vander(colours[:, 0] / 255, 3)
    residual = colours[:, 1:] - powers @ np.linalg.lstsq(powers, colours[:, 1:])[0]
    return float(np.sqrt(np.mean(np.sum(residual**2, axis=1))))
