"""Which colour the painter used for each tone."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import BLUE_CHROMA, LEVELS, LUMA, NEUTRAL, RED_CHROMA, Bytes, Floats, blurred

_PALETTE_BLUR = 14  # levels over which a tone's colour is averaged
_FAR_BLUR, _FAR_WEIGHT = 50, 0.02  # a faint, wider average, for the tones that the painter never used
_EXTREMES = np.array([0.002, 0.998])  # the quantiles that count as the painter's darkest and lightest
_LEVELLING = 0.6  # of the way back to those


def palette_of(paint: Bytes, weights: Floats) -> Floats:
    """Luma, red and blue chroma for each tone, (3, 256), from YCrCb `paint` whose pixels count by `weights`.

    Past the painter's darkest and lightest, luma levels off and the colour greys.
    """
    luma, weights = paint[..., LUMA].ravel(), weights.ravel()
    red, blue = (paint[..., channel].ravel() - np.float32(NEUTRAL) for channel in (RED_CHROMA, BLUE_CHROMA))
    terms = 1, red, blue, np.hypot(red, blue)
    counts, *sums = np.array([np.bincount(luma, weights * each, 256) for each in terms], np.float64)
    red, blue, saturation = np.array([_pooled(each) for each in sums]) / _pooled(counts)
    level = _levelled_off(counts)
    from_black, from_white = level / 30, (262 - level) / 25  # white itself keeps a trace of colour
    vividness = np.clip(np.minimum(from_black, from_white), 0, 1)
    vividness *= np.sqrt((saturation + 2) / (np.hypot(red, blue) + 2))  # the mean of pure colours is mud
    return np.stack([level, NEUTRAL + red * vividness, NEUTRAL + blue * vividness])


def _pooled(sums: Floats) -> Floats:
    """Each tone's sum with those of its neighbours, and a trace of the total for a tone that has none."""
    return _smoothed(sums, _PALETTE_BLUR) + _FAR_WEIGHT * _smoothed(sums, _FAR_BLUR) + 1e-9 * sums.sum()


def _levelled_off(counts: Floats) -> Floats:
    """Each level, held back towards the range of the histogram `counts`."""
    total = np.cumsum(counts)
    darkest, lightest = np.searchsorted(total, _EXTREMES * total[-1])
    darkest, lightest = min(darkest, lightest - 110), max(lightest, darkest + 60)  # flat paint still gets a range
    return _smoothed(LEVELS + _LEVELLING * (np.clip(LEVELS, darkest, lightest) - LEVELS), 4)


def _smoothed(values: Floats, sigma: float) -> Floats:
    return blurred(values.astype(np.float64)[None], sigma)[0]
