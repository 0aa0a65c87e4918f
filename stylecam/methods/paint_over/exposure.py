"""Brings a frame to the photograph's colours, so that the paint outlasts the daylight and a change of shirt."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import ALPHA, LEVELS, Array, Floats, Grey, Pixels, Shares, ramp
from stylecam.perception.parts import FIGURE_PARTS, Part

_FEW = np.s_[::5, ::5]
_LEAST_SAMPLES, _SURE = 20, 200
_DARK = 4.0  # levels added to both sides of a ratio
_RATE = 0.25  # the weight of each look
_OTHER = 15, 35  # levels from which a part begins to be, and is, of another colour


class Exposure(NamedTuple):
    gain: Floats = np.ones(3)  # of each channel
    dyes: Floats = np.zeros((len(FIGURE_PARTS), 3))  # what is then added to each part
    is_settled: bool = False  # until then, each look counts in full

    def applied(self, image: Pixels, shares: Shares) -> Pixels:
        table = np.rint(np.outer(LEVELS, (*self.gain, 1)).clip(0, 255)).astype(np.uint8)
        image = cv2.LUT(image, table[None])
        dyes = self.dyes * ramp(np.abs(self.dyes).max(axis=1, keepdims=True), *_OTHER)
        if not dyes.any():
            return image
        added = cv2.transform(shares.astype(np.int16), np.vstack([dyes.T / 255, np.zeros(len(dyes))]))
        return cv2.add(image, added, dtype=cv2.CV_8U)

    def metered(self, image: Pixels, seen: Pixels, where: Grey, most: float) -> Exposure:
        """By the frame's `image` and the photograph that is `seen` under it, `where` they show the same thing."""
        if np.count_nonzero(chosen := where[_FEW] > _SURE) < _LEAST_SAMPLES:
            return self
        ratios = (seen[_FEW][chosen, :ALPHA] + _DARK) / (image[_FEW][chosen, :ALPHA] + _DARK)
        gain = self.gain + self._rate * (np.clip(_middle(ratios), 1 / most, most) - self.gain)
        return self._replace(gain=gain)

    def dyed(self, image: Pixels, seen: Pixels, shares: Shares) -> Exposure:
        """With clothes and hair that are of another colour all over taken for the photograph's."""
        dyes = self.dyes.copy()
        for part in (Part.CLOTHES, Part.HAIR):
            chosen = (shares[_FEW][..., part] > _SURE) & (seen[_FEW][..., ALPHA] > _SURE)
            if np.count_nonzero(chosen) >= _LEAST_SAMPLES:
                gaps = seen[_FEW][chosen, :ALPHA] - np.minimum(image[_FEW][chosen, :ALPHA] * self.gain, 255)
                dyes[part] += self._rate * (_middle(gaps) - dyes[part])
        return self._replace(dyes=dyes)

    @property
    def _rate(self) -> float:
        return _RATE if self.is_settled else 1


def _middle(values: Array) -> Floats:
    """The median of each column, for less than NumPy's own."""
    return np.sort(values, axis=0)[len(values) // 2]
