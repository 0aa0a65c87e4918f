"""The appearance guide: how light each place should be, and which colour the painter used for that lightness."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LEVELS, Array, Bytes, Floats, Grey, blurred, ramp

_QUANTILES = (0.04, 0.2, 0.5, 0.8, 0.96)
MEDIAN = 2  # its place among the quantiles


def quantiles(tones: Grey, weights: Array, shares: tuple[float, ...] = _QUANTILES) -> Floats:
    """The darks, middle and lights of `tones`, each counted by its weight."""
    total = np.cumsum(np.bincount(tones.ravel(), weights.ravel(), 256) + 1e-6)
    return np.interp(np.multiply(shares, total[-1]), total, LEVELS + 0.5)


def tone_curve(seen: Floats, painted: Floats, middle: float, gains: tuple[float, float]) -> Floats:
    """A curve over 0..255 that spreads the quantiles `seen` like the `painted` ones, about the level `middle`.

    Its slope stays within `gains`: a bare wall is not stretched into noise, nor a face flattened into a blank.
    """
    steps = np.diff(seen) + 2
    slopes = np.clip((np.diff(painted) + 2) / steps, *gains)
    slopes = (slopes + np.average(slopes, weights=steps)) / 2
    places = [seen[0] - 20, *(seen[1:] + seen[:-1]) / 2, seen[-1] + 20]
    curve = np.cumsum(np.interp(LEVELS, places, [slopes[0], *slopes, min(slopes[-1], 1.0)]))
    return np.clip(curve - np.interp(seen[MEDIAN], LEVELS, curve) + middle, 0, 255)


def key_curve(seen: Floats, painted: Floats) -> Floats:
    """A curve over 0..255 from a whole frame's range of tones to a whole painting's, a little heavy in the darks."""
    share = ramp(LEVELS, min(seen[0], 40) - 5, max(seen[-1], 60) + 10) ** 1.25
    return max(painted[0] - 15, 0) * (1 - share) + painted[-1] * share


def palette_of(paint: Bytes, weights: Floats) -> Floats:
    """Luma, red and blue chroma for each tone, (3, 256), from YCrCb `paint` whose pixels count by `weights`.

    Past the painter's darkest and lightest, luma levels off and the colour greys.
    """
    luma, weights = paint[..., 0].ravel(), weights.ravel()
    red, blue = (paint[..., channel].ravel() - np.float32(128) for channel in (1, 2))
    sums = [np.bincount(luma, weights * values, 256) for values in (1, red, blue, np.hypot(red, blue))]
    count, *means = (_smoothed(each, 14) + 0.02 * _smoothed(each, 50) + 1e-9 * each.sum() for each in sums)
    red, blue, saturation = means / count
    total = np.cumsum(sums[0])
    darkest, lightest = np.searchsorted(total, np.array([0.002, 0.998]) * total[-1])
    darkest, lightest = min(darkest, lightest - 110), max(lightest, darkest + 60)
    level = _smoothed(LEVELS + 0.6 * (np.clip(LEVELS, darkest, lightest) - LEVELS), 4)
    vividness = np.clip(np.minimum(level / 30, (262 - level) / 25), 0, 1)
    vividness *= np.sqrt((saturation + 2) / (np.hypot(red, blue) + 2))  # the mean of pure colours is mud
    return np.stack([level, 128 + red * vividness, 128 + blue * vividness])


def _smoothed(values: Floats, sigma: float) -> Floats:
    return blurred(values.astype(np.float64)[None], sigma)[0]
