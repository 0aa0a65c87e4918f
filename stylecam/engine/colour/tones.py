"""Moving a photograph's luma to a painting's: one curve for all of it, a lift for some parts, and local relief."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Grey, Shares, blurred, resized, size_of, size_within
from stylecam.perception.parts import Part

SMALL_SIDE = 200  # pixels, at which a picture is measured
_GAINS = (0.85, 1.6)  # the least and the most on its contrast
_POWERS = np.geomspace(0.6, 1.7, 15)  # that are tried
_WIDENING = 0.15  # paint reaches further into light and dark than its softened colours do, and a picture needs it
_PALEST = 200  # the most that a part's lights, its top tenth, are lifted to: lighter paint has no colour left
_MOST_LIGHTENED = 55  # levels above the photograph's own tone, so that a dark complexion is not made pale
_MOVABLE = np.interp(LEVELS, [10, 70, 170, 255], [0, 1, 1, 0.5]).astype(np.float32)  # a lift's share, by luma
_SPARING = 0.7  # how far darkened paint keeps the contrast that it had: at 1, wholly
_RELIEF_REACH, _MOST_RELIEF = 5, 14.0  # pixels at the small side, and levels


class _Lift(NamedTuple):
    part: Part
    quantile: float  # of the paint's luma, that it is moved to
    bounds: tuple[float, float]  # levels


_LIFTS = (_Lift(Part.BACKGROUND, 0.55, (-45, 20)), _Lift(Part.SKIN, 0.88, (-25, 60)))


def power_law(seen: Bytes, painted: Bytes) -> Bytes:
    """The curve offset + gain * luma ** power that best takes the quantiles of `seen` to those of `painted`."""
    shares = np.linspace(0.01, 0.99, 50)
    given, wanted = np.quantile(seen, shares), np.quantile(painted, shares)
    wanted += _WIDENING * (wanted - wanted.mean())
    slope = np.clip(np.cov(given, wanted)[0, 1] / (given.var(ddof=1) + 1e-6), *_GAINS)
    _, curve = min((_fitted(power, slope, given, wanted) for power in _POWERS), key=lambda fit: fit[0])
    return np.rint(curve.clip(0, 255)).astype(np.uint8)


def _fitted(power: float, slope: float, given: Floats, wanted: Floats) -> tuple[float, Floats]:
    """The cost of the curve with this `power`, which is its squared error and a little for bending; and the curve."""
    bent = 255 * (LEVELS / 255) ** power
    at = np.interp(given, LEVELS, bent)
    gain = slope * (given.std() + 1) / (at.std() + 1)
    to_black, to_white = -gain * at[0], 255 - gain * at[-1]  # the offsets at which an end would be clipped
    offset = np.clip(wanted.mean() - gain * at.mean(), to_black, max(to_white, to_black))
    return np.square(offset + gain * at - wanted).mean() + abs(np.log(power)), offset + gain * bent


def darkening(luma: float, goal: float) -> Floats:
    """The curve that takes `luma` down to `goal`. It spares the lights, so that strokes keep their contrast."""
    return np.minimum(LEVELS, goal * (LEVELS / luma) ** (goal / luma) ** -_SPARING)


def limits_of(painted: Bytes) -> tuple[float, float]:
    darkest, lightest = np.quantile(painted, [0.01, 0.98])
    return float(darkest), float(lightest)


def lifts_for(original: Bytes, luma: Grey, shares: Shares, painted: Bytes) -> tuple[float, float]:
    """A painter gives a face the light paint, and the wall behind it the middle tones, of which there are most."""

    def levels(lift: _Lift) -> float:
        own = shares[..., lift.part].ravel() > 128
        if not own.any():
            return 0.0
        tone, lights = np.quantile(luma.ravel()[own], (0.5, 0.9))
        palest, lightest = _PALEST - (lights - tone), np.median(original[own]) + _MOST_LIGHTENED
        return float(np.clip(min(np.quantile(painted, lift.quantile), palest, lightest) - tone, *lift.bounds))

    background, skin = map(levels, _LIFTS)
    return background, skin


def lifted(luma: Grey, shares: Shares, lifts: tuple[float, float]) -> Grey:
    """Darks move less than the rest, which keeps eyes and brows, and hides where the parts were misjudged."""
    weights = np.zeros((1, shares.shape[2]), np.float32)
    weights[0, [each.part for each in _LIFTS]] = np.divide(lifts, 255)
    lift = cv2.resize(cv2.transform(shares.astype(np.float32), weights), size_of(luma))
    return cv2.add(luma, lift * cv2.LUT(luma, _MOVABLE), dtype=cv2.CV_8U)


def in_relief(luma: Grey, amount: float) -> Grey:
    """Brushwork drowns faint shapes, so they are strengthened; strong ones would only grow haloes."""
    small = resized(luma, size_within(size_of(luma), SMALL_SIDE)).astype(np.float32)
    swing = amount * (small - blurred(small, _RELIEF_REACH))
    return cv2.add(luma, cv2.resize(_MOST_RELIEF * np.tanh(swing / _MOST_RELIEF), size_of(luma)), dtype=cv2.CV_8U)
