"""Splits a person into skin, hair and clothes, by where each usually lies and the colours found there.

No network in MediaPipe's wheel tells these apart, and none would on a painting. The face says where to take
colour samples; a histogram per part then decides each pixel, with the usual layout as its prior.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np

from stylecam.arrays import NEUTRAL, Bytes, Floats, Grey, Ints, Shares, Ycc, blurred, ramp
from stylecam.models.face import Face
from stylecam.perception.part_layout import CHANNELS, PRIOR, WORTH, layout_of

_SKIN = 2  # after clothes and hair
_WELL_INSIDE = 180  # of 255: how surely a sample must be of a person
_LUMA_BINS, _CHROMA_BINS = 16, 32
_BINS = _LUMA_BINS, _CHROMA_BINS, _CHROMA_BINS
_CHROMA_SCALE = 42  # levels from grey at which bins begin to widen
_HUE_TOLERANCE = 0.5  # radians
_SHADING = np.array([2, 4, 8, 18, 36, 18, 8, 4, 2]) / 100  # how a colour spreads over the luma bins in other light
_UNSEEN_COLOUR = 2e-6  # likelihood of a colour that no sample showed
_REACHING = np.array([0, 0.4, 1.5], np.float32)  # of the prior, as more samples: hair and skin go on in other light
_SUSPICION = np.array([0.1, 0.15, 0.6], np.float32)  # added to the prior when weeding samples: arms turn up anywhere


class Colours:
    """What clothes, hair and skin look like in this picture."""

    def __init__(self) -> None:
        self._likelihood: Floats | None = None  # (bins, 3)

    def learn(self, ycc: Ycc, person: Grey, layout: Floats, rate: float) -> None:
        """Move towards the colours that `layout` points at; all the way the first time."""
        bins = _bin_of(ycc[::2, ::2]).ravel()
        inside = (person[::2, ::2] > _WELL_INSIDE).ravel()
        bins, places = bins[inside], layout[::2, ::2].reshape(-1, CHANNELS)[inside]
        prior, seeds = places[:, PRIOR], places[:, WORTH]
        likelihood = _histograms(bins, seeds)
        plausible = _plausibility(likelihood[:, _SKIN])
        likelihood *= plausible
        seeds = seeds + prior * _REACHING
        for _ in range(3):  # drop the samples that another part explains better, such as hair lying on a shirt
            posterior = (prior + _SUSPICION) * likelihood[bins]
            posterior /= posterior.sum(axis=1, keepdims=True)
            likelihood = _histograms(bins, seeds * posterior**2)
            likelihood *= plausible
        if self._likelihood is not None:
            likelihood = cv2.addWeighted(likelihood, rate, self._likelihood, 1 - rate, 0)
        self._likelihood = likelihood

    def split(self, ycc: Ycc, layout: Floats) -> Bytes:
        """Each pixel's shares of clothes, hair and skin, if it shows a person, summing to about 255."""
        odds = layout[..., PRIOR]
        if self._likelihood is not None:
            odds = odds * self._likelihood.take(_bin_of(ycc), axis=0)
        split = cv2.divide(odds, cv2.transform(odds, np.ones((3, 3), np.float32)), scale=255)
        return cv2.GaussianBlur(cv2.medianBlur(cv2.convertScaleAbs(split), 5), (3, 3), 0)


@cache
def _bin_table() -> Ints:
    """Each channel's share of a colour's bin number. Bins are narrowest among darks and greys."""
    level = np.arange(256)
    luma = np.sqrt(level / 256) * _LUMA_BINS
    chroma = (np.tanh((level - NEUTRAL) / _CHROMA_SCALE) + 1) / 2 * (_CHROMA_BINS - 0.01)
    shares = [luma.astype(int) * _CHROMA_BINS**2, chroma.astype(int) * _CHROMA_BINS, chroma.astype(int)]
    return np.dstack(shares).astype(np.uint16)


def _bin_of(ycc: Ycc) -> Ints:
    luma, red, blue = cv2.split(cv2.LUT(ycc, _bin_table()))
    return luma + red + blue


def _histograms(bins: Ints, weights: Floats) -> Floats:
    counts: Floats = np.stack([np.bincount(bins, weights[:, part], np.prod(_BINS)) for part in range(3)], axis=1)
    counts = (counts / (counts.sum(axis=0) + 5)).astype(np.float32)  # a handful of samples proves little
    counts = counts.reshape(*_BINS, 3).transpose(1, 2, 0, 3).reshape(_CHROMA_BINS, _CHROMA_BINS, -1)
    counts = cv2.addWeighted(blurred(counts, 0.8), 0.8, blurred(counts, 1.8), 0.2, 0).reshape(-1, _LUMA_BINS, 3)
    counts = cv2.sepFilter2D(counts, -1, _SHADING, np.ones(1))
    return counts.transpose(1, 0, 2).reshape(-1, 3) + np.float32(_UNSEEN_COLOUR)


def _plausibility(skin: Floats) -> Floats:
    """Factors (bins, 3) that keep skin from spreading to colours of another hue, or to a white shirt."""
    level = _CHROMA_SCALE * np.arctanh((np.arange(_CHROMA_BINS) + 0.5) * 2 / _CHROMA_BINS - 1)
    chroma, luma = np.add.outer(level, 1j * level).ravel(), np.arange(_LUMA_BINS)  # a chroma's angle is its hue
    skin = skin.reshape(len(luma), -1)
    mean = np.average(chroma, weights=skin.sum(axis=0))
    coloured = ramp(np.abs(mean), 3, 8)  # in a grey picture, colour says nothing
    turn = coloured * np.angle(chroma * mean.conjugate())
    same_hue = np.maximum(np.exp(-((turn / _HUE_TOLERANCE) ** 4)), 0.01)
    lighter = ramp(luma - np.average(luma, weights=skin.sum(axis=1)), 0, 1.5)
    greyer = ramp(np.abs(chroma) / (np.abs(mean) + 1e-3), 0.65, 0.45)
    not_white = 1 - 0.98 * coloured * np.outer(lighter, greyer)
    clothes, hair, skin = np.ones_like(not_white), not_white, not_white * same_hue
    return np.dstack([clothes, hair, skin]).reshape(-1, 3).astype(np.float32)


def part_shares(person: Grey, split: Sequence[Grey]) -> Shares:
    """`split` is the shares of clothes, hair and skin within `person`."""
    return cv2.merge([255 - person, *(cv2.multiply(share, person, scale=1 / 255) for share in split)])


def split_portrait(ycc: Ycc, person: Grey, face: Face) -> Shares:
    """`part_shares` of one still picture."""
    layout = layout_of([face], person)
    colours = Colours()
    colours.learn(ycc, person, layout, 1.0)
    return part_shares(person, cv2.split(colours.split(ycc, layout)))
