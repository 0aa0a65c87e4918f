"""Finds where the room behind somebody is in the photograph. It moves only with the camera, and so all as one."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Floats, Flow, Grey, Pixels, Plane, ramp
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.registration import GAIN, Comparison, affine_of
from stylecam.perception.flow import Motion

_AT_HOME = 0.4, 1.2  # small pixels: within the first a camera has not moved, and past the second it is followed exactly
_STILL = 0.03  # small pixels a frame
_LEAST_MATCHES = 14
_CORNERS = 700


class RoomRegistration:
    """Shadows and doors do not drag its paint, and before a camera that stands still `shift` stays the same array."""

    def __init__(self, grid: Grid, seen: Pixels, shift: Flow) -> None:
        self._grid, self._comparison = grid, Comparison(grid, seen, outlined=False)
        self.shift = self._home = shift
        self._free = self._at_home = affine_of(grid, shift)  # each gives a place's shift
        self._corners = np.array([(x, y, 1) for x in (0, grid.frame[0]) for y in (0, grid.frame[1])]).T

    def follow(self, motion: Motion, share: Plane) -> None:
        trust = motion.reliability * motion.texture * share
        drift = cv2.mean(cv2.multiply(motion.back, cv2.merge([trust, trust])))
        if self.shift is self._home and np.hypot(*drift[:2]) <= _STILL * self._grid.step.max() * cv2.mean(trust)[0]:
            return  # the corrections will notice a slow pan
        self._go(affine_of(self._grid, *(cv2.resize(each, self._grid.coarse) for each in (motion.back, trust))))

    def correct(self, image: Pixels, shows: Grey, gain: float = GAIN) -> None:
        free = cv2.transform(self._grid.places, self._free)
        self._go(gain * affine_of(self._grid, *self._comparison.miss(image, shows, free)))

    def _go(self, back: Floats) -> None:
        self._free = self._free + back + self._free[:, :2] @ back
        away = self._free - self._at_home
        share = ramp(np.abs(away @ self._corners).max() / self._grid.step.max(), *_AT_HOME)
        self.shift = cv2.transform(self._grid.places, self._at_home + share * away) if share else self._home


def sighted(grid: Grid, image: Pixels, shows: Grey, seen: Pixels) -> Floats | None:
    """The turn, scale and shift from a frame to a plate of the same room, by ORB's corners. None if it is another."""
    orb = cv2.ORB.create(_CORNERS, edgeThreshold=8, patchSize=21, fastThreshold=6)
    if min(*image.shape[:2], *seen.shape[:2]) < 2 * orb.getPatchSize():
        return None
    (points, codes), (others, other_codes) = (
        orb.detectAndCompute(cv2.cvtColor(picture, cv2.COLOR_RGBA2GRAY), cv2.compare(mask, 127, cv2.CMP_GT))
        for picture, mask in ((image, shows), (seen, cv2.extractChannel(seen, ALPHA)))
    )
    pairs = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(codes, other_codes) if points and others else []
    if len(pairs) < _LEAST_MATCHES:
        return None
    here = (np.array([points[each.queryIdx].pt for each in pairs]) + 0.5) * grid.step - 0.5
    there = (np.array([others[each.trainIdx].pt for each in pairs]) + 0.5) * grid.step - 0.5
    matrix, agreeing = cv2.estimateAffinePartial2D(here, there, ransacReprojThreshold=2 * grid.step.max())
    return matrix if agreeing.sum() >= _LEAST_MATCHES and 1 / 4 < np.hypot(*matrix[:, 0]) < 4 else None
