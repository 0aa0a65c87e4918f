"""A painting's colours, and the nearest that can be mixed from them."""

from __future__ import annotations

from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import BLUE_CHROMA, LEVELS, LUMA, NEUTRAL, RED_CHROMA, Floats, Ints, Mask, Y, ramp

Chromas = NDArray[np.complex64 | np.complex128]  # red chroma, plus i times blue chroma, each less NEUTRAL

COUNT = 48
COLOUR, SHARE = slice(3), 3  # the columns of `main_colours`: YCrCb, and how much of the painting has it
FLESH = 27 - 22j  # of lit skin, of any complexion, in daylight
_SAMPLES, _ROUNDS = 6000, 8  # of k-means
_OUTLIERS = 8  # samples: a colour with fewer than these is a speck
_CLUSTERING = np.array([0.6, 1, 1], np.float32)  # the weights of luma and the chromas: any tone can be mixed
_SAME_TONE = 22  # levels
_COLOURFUL = (4, 12)  # spread of chroma: from a picture in one ink to one in full colour
_HUES = np.exp(2j * np.pi * np.arange(16) / 16).astype(np.complex64)  # the sides of a gamut
_PROJECTIONS = 10  # onto a gamut's sides, which bring a chroma within it
_STEP, _REACH = 8, 96  # levels between the entries of the table of mixtures, and the most chroma in it


def main_colours(ycc: Floats, usable: Mask, count: int = COUNT) -> Floats:
    """`count` rows, by k-means from the farthest points, so that a few touches of red are not averaged away."""
    points = np.random.default_rng(0).choice(ycc[usable], _SAMPLES) * _CLUSTERING
    starts, gaps = [points.mean(axis=0)], np.full(len(points), np.inf)
    while len(starts) < count:
        gaps = np.minimum(gaps, np.sum((points - starts[-1]) ** 2, axis=1))
        starts.append(points[np.argpartition(gaps, -_OUTLIERS)[-_OUTLIERS]])
    centres = np.array(starts)
    for _ in range(_ROUNDS):
        members = _nearest(points, centres)
        counts = np.bincount(members, minlength=count)[:, None]
        sums = np.stack([np.bincount(members, each, count) for each in points.T], axis=1)
        centres = np.where(counts > 0, sums / np.maximum(counts, 1), centres).astype(np.float32)
    return np.column_stack([centres / _CLUSTERING, counts / len(points)]).astype(np.float32)


def shares_in(main: Floats, colours: Floats) -> Floats:
    """How much of `colours`, which are YCrCb, is each of the `main` ones."""
    members = _nearest(colours * _CLUSTERING, main[:, COLOUR] * _CLUSTERING)
    return np.bincount(members, minlength=len(main)) / len(members)


def chroma_of(ycc: Floats) -> Chromas:
    red, blue = (ycc[..., channel] - np.float32(NEUTRAL) for channel in (RED_CHROMA, BLUE_CHROMA))
    return red + np.complex64(1j) * blue


class Palette:
    def __init__(self, main: Floats, same_tone: float = _SAME_TONE) -> None:
        """`main` is what `main_colours` found. A colour is usual at the tones within `same_tone` levels of its own."""
        self.lumas, self.chromas, self.shares = main[:, LUMA], chroma_of(main), main[:, SHARE]
        self.darkest, self.lightest = float(self.lumas.min()), float(self.lumas.max())
        likeness = np.exp(-(((LEVELS[:, None] - self.lumas) / same_tone) ** 2), dtype=np.float64) + 1e-12
        weights = (self.shares + 1e-4) * likeness
        self._usual = (np.sum(weights * self.chromas, axis=1) / weights.sum(axis=1)).astype(np.complex64)
        self.strays = self.chromas - self.usual(self.lumas)  # how each colour differs from the usual one
        self.spread = float(
            np.sqrt(np.average(np.abs(self.strays) ** 2, weights=self.shares))
        )  # of chroma, at any one luma
        self.colourfulness = float(ramp(self.spread, *_COLOURFUL))

    def usual(self, luma: Floats | Ints) -> Chromas:
        """The chroma that the painting mostly has at each luma, from 0 to 255."""
        return self._usual[luma.astype(np.intp)]

    def mixed(self, luma: Floats, chroma: Chromas) -> Chromas:
        """The nearest chroma to each that the painter could mix at its luma."""
        side = self._mixtures.shape[1]
        places = chroma.astype(np.complex64).view(np.float32).reshape(-1, 1, 2) / _STEP + _REACH // _STEP
        places = np.clip(places, 0, side - 1)
        places[..., Y] += np.rint(luma / _STEP)[:, None] * side
        parts = (places[start : start + 2**14] for start in range(0, len(places), 2**14))  # OpenCV's limit is 2**15
        found = [cv2.remap(self._mixtures, part, None, cv2.INTER_LINEAR) for part in parts]
        return np.concatenate(found).view(np.complex64).ravel()

    @cached_property
    def _mixtures(self) -> Floats:
        """For each luma, stacked as rows, every chroma drawn in to the polygon of those that can be mixed there."""
        lumas = np.minimum(np.arange(0, 256 + _STEP, _STEP), 255)[:, None]
        reaches = self._gamuts(lumas)
        steps = np.arange(-_REACH, _REACH + 1, _STEP)
        chromas = np.tile(steps + 1j * steps[:, None], (len(lumas), 1, 1)).astype(np.complex64)
        for _ in range(_PROJECTIONS):  # each steps back to the side that is overshot most
            beyond = (chromas[..., None] * _HUES.conj()).real - reaches[:, None, None]
            side = beyond.argmax(axis=3)
            chromas -= np.maximum(np.take_along_axis(beyond, side[..., None], 3).squeeze(axis=3), 0) * _HUES[side]
        return chromas.view(np.float32).reshape(-1, len(steps), 2)

    def _gamuts(self, lumas: Ints) -> Floats:
        """For a column of `lumas`, how far the chromas that can be mixed reach towards each of `_HUES`.

        A colour gives up chroma as black or white is mixed into it, and would have none a little beyond either.
        """
        black, white = -25, 275
        kept = np.minimum((lumas - black) / (self.lumas - black), (white - lumas) / (white - self.lumas))
        clear_of_both = ramp(np.minimum(lumas, 255 - lumas), -10, 25)
        usual = self.usual(lumas) * clear_of_both
        corners = usual + (self.chromas - usual) * np.minimum(kept, 1)
        return (corners[..., None] * _HUES.conj()).real.max(axis=1).astype(np.float32)


def _nearest(points: Floats, centres: Floats) -> Ints:
    _, indices = cv2.batchDistance(points, centres, cv2.CV_32F, normType=cv2.NORM_L2SQR, K=1)
    return indices.ravel()
