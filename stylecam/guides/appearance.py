"""FaceStyle's appearance guide: the photograph in grey, with the painting's light and local contrast.

It is the method of Shih et al. 2014 (thesis, section 3.3), run once for each part inside that part's masks.
Level i of a stack, blurred by 2 ** i, is held at a 2 ** i-th of the size, where that blur is one pixel.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from stylecam.arrays import Places, Plane, Size, blurred, resized, sampled, size_of

_GAINS = (0.9, 2.8)  # theta low and theta high
_GAIN_BLUR = 3  # beta
_ENERGY_BLUR = 2
_FIRST_BLUR, _NEXT_BLUR = 1.94, 1.66  # before halving, to leave one pixel's blur: from none, and from one
_NOISE = 1.0  # epsilon, in squared levels
_FAINT = np.float32(1e-4)  # a share of the mask under which a blur has nothing to go by


@dataclass(frozen=True, eq=False)
class Stack:
    """A masked Laplacian stack. The bands and the residual sum to the picture, inside the mask."""

    bands: list[Plane]
    masks: list[Plane]
    residual: Plane

    @classmethod
    def of(cls, grey: Plane, mask: Plane, depth: int) -> Stack:
        """`mask` is from 0 to 1."""
        mean = np.float32(np.sum(grey * mask, dtype=float) / (mask.sum(dtype=float) + 1e-9))
        weighted, masks, blurs = grey * mask, [mask], [grey]
        for level in range(depth):
            half = ((mask.shape[1] + 1) // 2, (mask.shape[0] + 1) // 2)
            sigma = _NEXT_BLUR if level else _FIRST_BLUR
            weighted, mask = (cv2.resize(blurred(each, sigma), half) for each in (weighted, mask))
            masks.append(mask)
            blurs.append((weighted + _FAINT * mean) / (mask + _FAINT))
        bands = [fine - cv2.resize(coarse, size_of(fine)) for fine, coarse in pairwise(blurs)]
        return cls(bands, masks, blurs[-1])

    def energy(self, level: int) -> Plane:
        """Equation 3.13. Far outside the mask it is the mask's mean."""
        return masked_blur(self.bands[level] ** 2, self.masks[level], _ENERGY_BLUR)


def masked_blur(values: Plane, mask: Plane, sigma: float) -> Plane:
    """Equation 3.17."""
    weighted = values * mask
    mean = np.float32(weighted.sum() / (mask.sum() + 1e-9))
    return (blurred(weighted, sigma) + _FAINT * mean) / (blurred(mask, sigma) + _FAINT)


def matched(photograph: Stack, painting: Stack, places: Places, own_light: float, freedom: Plane) -> Plane:
    """The photograph's bands at the painting's energy, over the painting's residual (equations 3.14 to 3.16).

    `places` are in the painting, one for each pixel. `own_light`, from 0 to 1, is how far the residual's lights
    and shadows are the photograph's instead. `freedom`, a map from 0 to 1, is how much of the gain is applied.
    """

    def warped(values: Plane, size: Size) -> Plane:
        scale = np.divide(size_of(values), size_of(painting.bands[0]))
        matrix = np.column_stack([np.diag(scale), scale / 2 - 0.5])
        return sampled(values, cv2.transform(cv2.resize(places, size), matrix))

    weights = photograph.masks[-1] + 1e-9
    painted = warped(painting.residual, size_of(photograph.residual))
    own = photograph.residual + np.float32(np.average(painted - photograph.residual, weights=weights))
    result = painted + own_light * (own - painted)
    for level in reversed(range(len(photograph.bands))):
        band, mask = photograph.bands[level], photograph.masks[level]
        half = size_of(photograph.masks[level + 1])  # the gain is smooth, so it is worked out at half the size
        gain = np.sqrt(warped(painting.energy(level), half) / (resized(photograph.energy(level), half) + _NOISE))
        gain = masked_blur(np.clip(gain, *_GAINS), resized(mask, half), _GAIN_BLUR / 2)
        gain = 1 + (gain - 1) * cv2.resize(freedom, half)
        result = cv2.resize(result, size_of(band)) + band * cv2.resize(gain, size_of(band))
    return result.astype(np.float32, copy=False)
