"""A painting's colours, and the nearest that can be mixed from them.

A chroma is one complex number here: red chroma, plus i times blue chroma, each less 128.
"""

from __future__ import annotations

from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Array, Floats, Ints, Mask, Places, ramp

COUNT = 48
FLESH = 27 - 22j  # of lit skin, of any complexion, in daylight
_FLESH_HUES, _FLESH_STRENGTHS = (-0.2, 0.25), (0.95, 1.3)  # radians from it, and factors on it
_SAMPLES, _ROUNDS = 6000, 8
_OUTLIERS = 8  # samples: a colour with fewer than these is a speck
_CLUSTERING = np.array([0.6, 1, 1], np.float32)  # the weights of luma and the chromas: any tone can be mixed
_LUMA_WEIGHT = 0.8  # beside chroma, in the nearness of two colours
_SAME_TONE = 22  # levels
_COLOURFUL = (4, 12)  # spread of chroma: from a picture in one ink to one in full colour
_HUES = np.exp(2j * np.pi * np.arange(16) / 16).astype(np.complex64)  # the sides of a gamut
_STEP, _REACH = 8, 96  # levels between the entries of the table of mixtures, and the most chroma in it


def main_colours(ycc: Floats, usable: Mask) -> Floats:
    """(COUNT, 4): YCrCb, and the share of the painting. By k-means from the farthest points, so that a few touches of
    red are not averaged away.
    """
    points = np.random.default_rng(0).choice(ycc[usable], _SAMPLES) * _CLUSTERING
    starts, gaps = [points.mean(axis=0)], np.full(len(points), np.inf)
    while len(starts) < COUNT:
        gaps = np.minimum(gaps, np.sum((points - starts[-1]) ** 2, axis=1))
        starts.append(points[np.argpartition(gaps, -_OUTLIERS)[-_OUTLIERS]])
    centres = np.array(starts)
    for _ in range(_ROUNDS):
        members = _nearest(points, centres)
        counts = np.bincount(members, minlength=COUNT)[:, None]
        sums = np.stack([np.bincount(members, each, COUNT) for each in points.T], axis=1)
        centres = np.where(counts > 0, sums / np.maximum(counts, 1), centres).astype(np.float32)
    return np.column_stack([centres / _CLUSTERING, counts / len(points)]).astype(np.float32)


def chroma_of(ycc: Floats) -> Array:
    return (ycc[..., 1] - np.float32(128)) + np.complex64(1j) * (ycc[..., 2] - np.float32(128))


class Palette:
    def __init__(self, main: Floats) -> None:
        """`main` is what `main_colours` found."""
        self._lumas, self.chromas, self._shares = main[:, 0], chroma_of(main), main[:, 3]
        self._points = _points(self._lumas, self.chromas)
        self.darkest, self.lightest = float(self._lumas.min()), float(self._lumas.max())
        likeness = np.exp(-(((LEVELS[:, None] - self._lumas) / _SAME_TONE) ** 2), dtype=np.float64) + 1e-12
        weights = (self._shares + 1e-4) * likeness
        self._usual = (np.sum(weights * self.chromas, axis=1) / weights.sum(axis=1)).astype(np.complex64)
        strays = np.abs(self.chromas - self.usual(self._lumas))
        self.spread = float(np.sqrt(np.average(strays**2, weights=self._shares)))  # of chroma, at any one luma
        self.colourfulness = float(ramp(self.spread, *_COLOURFUL))

    def tones(self, shares: tuple[float, ...]) -> Floats:
        """Quantiles of the painting's luma."""
        order = np.argsort(self._lumas, kind="stable")
        return np.interp(shares, np.cumsum(self._shares[order]) - self._shares[order] / 2, self._lumas[order])

    def usual(self, luma: Array) -> Array:
        """The chroma that the painting mostly has at each luma, from 0 to 255."""
        return self._usual[luma.astype(np.intp)]

    def nearest(self, luma: Floats, chroma: Array) -> Ints:
        """The index of the painting's nearest colour to each."""
        return _nearest(_points(luma, chroma), self._points)

    def mixed(self, luma: Floats, chroma: Array) -> Array:
        """The nearest chroma to each that the painter could mix at its luma."""
        side = self._mixtures.shape[1]
        places = chroma.astype(np.complex64).view(np.float32).reshape(-1, 1, 2) / _STEP + _REACH // _STEP
        places = np.clip(places, 0, side - 1)
        places[:, 0, 1] += np.rint(luma / _STEP) * side
        parts = (places[start : start + 2**14] for start in range(0, len(places), 2**14))  # OpenCV's limit is 2**15
        found = [cv2.remap(self._mixtures, part, None, cv2.INTER_LINEAR) for part in parts]
        return np.concatenate(found).view(np.complex64).ravel()

    @cached_property
    def flesh(self) -> complex:
        """The chroma that this painter would reach for to paint a face: the nearer colours, by how much there is.

        It is kept between pink and ochre, and from being much duller or brighter than flesh.
        """
        gaps = np.abs(self.chromas - FLESH) + 30 * np.abs(np.angle(self.chromas / FLESH))
        gaps += 0.2 * np.abs(self._lumas - 170)
        weights = (self._shares + 1e-4) * np.exp((gaps.min() - gaps) / 20)
        own = np.average(self.chromas, weights=weights) / FLESH
        strength = np.average(np.abs(self.chromas), weights=weights) / abs(FLESH)
        return complex(FLESH * np.clip(strength, *_FLESH_STRENGTHS) * np.exp(1j * np.clip(np.angle(own), *_FLESH_HUES)))

    @cached_property
    def _mixtures(self) -> Places:
        """For each luma, stacked as rows, every chroma drawn in to the polygon of those that can be mixed there.

        A colour gives up chroma as white or black is mixed into it.
        """
        lumas = np.minimum(np.arange(0, 256 + _STEP, _STEP), 255)[:, None]
        kept = np.minimum((lumas + 25) / (self._lumas + 25), (275 - lumas) / (275 - self._lumas))
        usual = self.usual(lumas) * ramp(np.minimum(lumas, 255 - lumas), -10, 25)
        corners = usual + (self.chromas - usual) * np.minimum(kept, 1)
        reaches = (corners[..., None] * _HUES.conj()).real.max(axis=1).astype(np.float32)
        steps = np.arange(-_REACH, _REACH + 1, _STEP)
        chromas = np.tile(steps + 1j * steps[:, None], (len(lumas), 1, 1)).astype(np.complex64)
        for _ in range(10):  # each round steps back to the side that is overshot most
            beyond = (chromas[..., None] * _HUES.conj()).real - reaches[:, None, None]
            side = beyond.argmax(axis=3)
            chromas -= np.maximum(np.take_along_axis(beyond, side[..., None], 3)[..., 0], 0) * _HUES[side]
        return chromas.view(np.float32).reshape(-1, len(steps), 2)


def _points(luma: Floats, chroma: Array) -> Floats:
    return np.stack([_LUMA_WEIGHT * luma, chroma.real, chroma.imag], axis=1, dtype=np.float32)


def _nearest(points: Floats, centres: Floats) -> Ints:
    return cv2.batchDistance(points, centres, cv2.CV_32F, normType=cv2.NORM_L2SQR, K=1)[1][:, 0]
