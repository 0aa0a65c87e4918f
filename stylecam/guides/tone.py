"""The appearance guide: how light each place should be."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import LEVELS, Array, Floats, Grey, ramp

_QUANTILES = (0.04, 0.2, 0.5, 0.8, 0.96)
DARKS, MEDIAN, LIGHTS = 0, 2, 4  # places among the quantiles
_DARK_SKIN, _FAIR_SKIN = 50, 125  # middle tones
_KEY_GAMMA = 1.25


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
