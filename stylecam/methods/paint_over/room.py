"""Finds where the room behind somebody is in the photograph. It moves only with the camera, and so all as one."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Floats, Flow, Grey, Pixels, Plane, ramp
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.registration import GAIN, PlateComparison, affine_of
from stylecam.perception.flow import Motion

_AT_HOME = 0.4, 1.2  # small pixels: within the first a camera has not moved, and past the second it is followed exactly
_STILL = 0.15  # small pixels a frame
_MOST, _LEAST_TRUST = 0.7, 0.03  # of what can be followed, and of the frame: what moves when the camera does
_BETTER, _NOISE = 0.9, 0.05  # times as unlike, and levels less
_BARE = 0.6  # levels of detail: on a wall with less, no move of the camera can be told
_LEAST_MATCHES = 14
_CORNERS = 700


class RoomRegistration:
    """Shadows and doors do not drag its paint, and before a camera that stands still `shift` stays the same array."""

    def __init__(self, grid: Grid, seen: Pixels, shift: Flow) -> None:
        self._grid, self._comparison = grid, PlateComparison(grid, seen, outlined=False)
        self.shift = self._home = shift
        self._free = self._at_home = affine_of(grid, shift)  # each gives a place's shift
        black = np.zeros((*grid.small[::-1], 4), np.uint8)
        self._is_bare = self._comparison.unlikeness(black, ~black[..., ALPHA], shift) < _BARE
        self._corners = np.array([(x, y, 1) for x in (0, grid.frame[0]) for y in (0, grid.frame[1])]).T

    def follow(self, motion: Motion, share: Plane) -> None:
        if self._is_bare:
            return
        trust = motion.reliability * motion.texture * share
        if self.shift is self._home:
            speed = cv2.magnitude(*cv2.split(motion.back)) / self._grid.step.max()
            if trust[speed > _STILL].sum() < max(_MOST * trust.sum(), _LEAST_TRUST * trust.size):
                return  # a slow pan is left to the corrections
        self._go(affine_of(self._grid, *(cv2.resize(each, self._grid.coarse) for each in (motion.back, trust))))

    def correct(self, image: Pixels, shows: Grey, gain: float = GAIN) -> None:
        """The flow may follow shadows, so it goes home unless the photograph fits clearly better."""
        if self._is_bare:
            return
        grid, compare = self._grid, self._comparison
        free = cv2.transform(grid.places, self._free)
        miss = affine_of(grid, *compare.miss(image, shows, free))
        found = grid.moved(free, cv2.transform(grid.places, miss))
        if compare.unlikeness(image, shows, found) < _BETTER * compare.unlikeness(image, shows, self._home) - _NOISE:
            self._go(gain * miss)
        else:
            self._free = self._free + gain * (self._at_home - self._free)
            self._go(np.zeros_like(miss))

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
