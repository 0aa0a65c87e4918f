"""The appearance guide: how light each place should be, and which colour the painter used for that lightness."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import BLUE_CHROMA, LEVELS, LUMA, NEUTRAL, RED_CHROMA, Array, Bytes, Floats, Grey, blurred, ramp

_QUANTILES = (0.04, 0.2, 0.5, 0.8, 0.96)
DARKS, MEDIAN, LIGHTS = 0, 2, 4  # places among the quantiles
_DARK_SKIN, _FAIR_SKIN = 50, 125  # middle tones
_KEY_GAMMA = 1.25
_PALETTE_BLUR = 14  # levels over which a tone's colour is averaged
_FAR_BLUR, _FAR_WEIGHT = 50, 0.02  # a faint, wider average, for the tones that the painter never used
_EXTREMES = np.array([0.002, 0.998])  # the quantiles that count as the painter's darkest and lightest
_LEVELLING = 0.6  # of the way back to those


def quantiles(tones: Grey, weights: Array, shares: tuple[float, ...] = _QUANTILES) -> Floats:
    """The darks, middle and lights of `tones`, each counted by its weight."""
    total = np.cumsum(np.bincount(tones.ravel(), weights.ravel(), 256) + 1e-6)
    return np.interp(np.multiply(shares, total[-1]), total, LEVELS + 0.5)


def key_curve(seen: Floats, painted: Floats) -> Floats:
    """A curve over 0..255 from a whole frame's range of tones to a whole painting's, a little heavy in the darks."""
    black, white = min(seen[DARKS], 40) - 5, max(seen[LIGHTS], 60) + 10  # a pale frame has no black, a dark no white
    painted_black, painted_white = max(painted[DARKS] - 15, 0), painted[LIGHTS]
    share = ramp(LEVELS, black, white) ** _KEY_GAMMA
    return painted_black * (1 - share) + painted_white * share


def complexion_gain(seen: Floats, complexion: float) -> float:
    """The factor that keeps a dark part dark: 1 if the quantiles `seen` are fair, down to 1 - `complexion`."""
    return float(np.interp(seen[MEDIAN], (_DARK_SKIN, _FAIR_SKIN), (1 - complexion, 1)))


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
