"""Whitening and colouring (section 3.2).

Only what reads every place runs on a GPU. The matrices are small, and are decomposed on the CPU in float64.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylecam.arrays import Floats, Ints, Plane
from stylecam.models.wct import Features

_LEAST_WEIGHT = 0.02  # of a place that counts as in a region
_SAMPLES = 10_000  # places that a covariance is taken from, at the most
_FAINT = 1e-3  # a variance that whitening lifts only half way; features have an RMS of 1
_BAND = 100_000  # numbers that are transformed at a time, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Moments:
    """Of the features in one region."""

    count: float  # of places, each by its weight
    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, features: Features, weights: Plane) -> Moments:
        """With no weight anywhere, the moments are zero."""
        places = np.flatnonzero(weights > _LEAST_WEIGHT)
        if len(places) > _SAMPLES:  # evenly spread, but in step with no grid, such as a JPEG's
            places = places[np.sort((np.arange(_SAMPLES) * (math.sqrt(5) - 1) / 2 % 1 * len(places)).astype(int))]
        shares = weights.ravel()[places]
        mean, covariance = _mean_and_covariance(features, places, shares / max(shares.sum(), 1e-9))
        return cls(float(weights.sum()), mean.astype(np.float64), covariance.astype(np.float64))

    @classmethod
    def pooled(cls, regions: Sequence[Moments]) -> Moments:
        counts = [region.count for region in regions]
        mean = np.average([region.mean for region in regions], 0, counts)
        spreads = [region.covariance + np.outer(region.mean - mean, region.mean - mean) for region in regions]
        return cls(sum(counts), mean, np.average(spreads, 0, counts))

    def towards(self, other: Moments, share: float) -> Moments:
        """Each moment moved by `share` of the way to `other`'s."""
        return Moments(
            (1 - share) * self.count + share * other.count,
            (1 - share) * self.mean + share * other.mean,
            (1 - share) * self.covariance + share * other.covariance,
        )

    def steadied(self, whole: Moments) -> Moments:
        """A small region has too few places to fill its covariance, so it borrows from the whole picture's."""
        share = len(self.mean) / (len(self.mean) + 4 * self.count)
        mean = self.mean if self.count >= 1 else whole.mean
        return Moments(self.count, mean, self.towards(whole, share).covariance)

    @cached_property
    def whitening(self) -> Floats:
        """Equation 2. Directions in which the features hardly vary are left faint, not blown up or dropped."""
        variances, axes = self._spectrum
        return axes / np.sqrt(variances + _FAINT) @ axes.T

    @cached_property
    def colouring(self) -> Floats:
        """Equation 3."""
        variances, axes = self._spectrum
        return axes * np.sqrt(variances) @ axes.T

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        variances, axes = np.linalg.eigh(self.covariance)
        return variances.clip(min=0), axes


@dataclass(frozen=True, eq=False)
class Colouring:
    """What white features are given: one painting's, or a blend of several (section 4.3)."""

    matrix: Floats
    mean: Floats

    @classmethod
    def of(cls, styles: Sequence[Moments], weights: Sequence[float]) -> Colouring:
        matrices, means = [style.colouring for style in styles], [style.mean for style in styles]
        return cls(np.average(matrices, 0, weights), np.average(means, 0, weights))


def wct(content: Moments, style: Colouring, alpha: float) -> Floats:
    """Equations 2 to 4 as one affine map: float32 (channels, channels + 1), with the offset last."""
    matrix = style.matrix @ content.whitening
    whole = np.column_stack([matrix, style.mean - matrix @ content.mean])
    return (alpha * whole + (1 - alpha) * np.eye(*whole.shape)).astype(np.float32)


def transform(features: Features, maps: Sequence[Floats], weights: Sequence[Plane]) -> None:
    """Apply each region's map, in place, by its weight at each place. The weights add up to 1."""
    if not isinstance(features, np.ndarray):
        features.transform(maps, weights)
        return
    flat, shares = features.reshape(len(features), -1), [weight.ravel() for weight in weights]
    step = max(1024, _BAND // len(flat))
    for start in range(0, flat.shape[1], step):
        band, total = flat[:, start : start + step], None
        for affine, share in zip(maps, (each[start : start + step] for each in shares), strict=True):
            if share.any():
                mapped = affine[:, :-1] @ band
                mapped += affine[:, -1:]
                if share.min() < 1:
                    mapped *= share
                total = mapped if total is None else np.add(total, mapped, out=total)
        band[:] = total


def _mean_and_covariance(features: Features, places: Ints, shares: Floats) -> tuple[Floats, Floats]:
    if not isinstance(features, np.ndarray):
        return features.mean_and_covariance(places, shares)
    samples = features.reshape(len(features), -1).take(places, axis=1)
    mean = samples @ shares
    centred = (samples - mean[:, None]) * np.sqrt(shares)
    return mean, centred @ centred.T
