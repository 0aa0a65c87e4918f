"""Finds where each place of a frame is in the photograph.

The flow carries the answer from frame to frame, which keeps it steady. Comparing the frame with the photograph itself
corrects it, so that it never drifts.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Floats, Flow, Grey, Pixels, Plane, blurred, pixel_grid, ramp, resized, sampled
from stylecam.kernels import propagate
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.masks import as_share, both, mixed
from stylecam.perception.blobs import disc
from stylecam.perception.flow import Motion, spread

GAIN = 0.35  # the share of a miss that is made up at once
_LEAST_SIDE = 32  # cells: DIS needs room for its patches
_STIFFNESS = 0.25
_EASINGS = 8
_TEXTURED = 0.3, 3.0  # levels a small pixel
_UNLIKE = 35, 12  # levels of mismatch: for no trust, and for full
_STANDS_OUT = 20  # levels added to a figure, so that its outline counts even before a wall of its own tone


class _Cloth(NamedTuple):
    """How a shift gives, in each correction."""

    smoothing: float  # the share by which it goes to its neighbours'
    relaxing: float  # and to its guess
    most_strain: float


# Landmarks find a face again whatever happens. Without them, what the flow has followed is all that is known.
_POSED, _UNPOSED = _Cloth(0.35, 0.04, 0.3), _Cloth(0.04, 0.002, 0.7)


class PlateComparison:
    """Of frames with a plate's `seen`, by DIS flow (Kroeger et al. 2016). If it is `outlined`, outlines count too."""

    def __init__(self, grid: Grid, seen: Pixels, *, outlined: bool) -> None:
        self._grid, self._seen, self._is_outlined = grid, seen, outlined
        self._dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
        self._dis.setFinestScale(0)
        self._dis.setGradientDescentIterations(8)

    def miss(self, image: Pixels, shows: Grey, shift: Flow) -> tuple[Flow, Plane]:
        """How far each place is from its like in the shifted photograph, and how far to trust that."""
        grid = self._grid
        size = max(grid.coarse[0], _LEAST_SIDE), max(grid.coarse[1], _LEAST_SIDE)
        seen, shows = resized(sampled(self._seen, grid.small_places(shift)), size), resized(shows, size)
        there = cv2.extractChannel(seen, ALPHA)
        now, then = resized(cv2.cvtColor(image, cv2.COLOR_RGBA2GRAY), size), cv2.cvtColor(seen, cv2.COLOR_RGBA2GRAY)
        if self._is_outlined:
            behind = cv2.mean(then, cv2.compare(there, 127, cv2.CMP_LT))[0]
            now, then, counts = _cut_out(now, shows, behind), _cut_out(then, there, behind), cv2.max(shows, there)
        else:
            counts = cv2.erode(both(shows, there), disc(2))
        flow = self._dis.calc(now, then, None)
        mismatch = cv2.blur(cv2.absdiff(now, sampled(then, flow + pixel_grid(size))), (5, 5)).astype(np.float32)
        slope = cv2.magnitude(*(cv2.Sobel(now, cv2.CV_32F, dx, 1 - dx, scale=1 / 16) for dx in (1, 0)))
        trust = ramp(cv2.blur(slope, (3, 3)), *_TEXTURED) * ramp(mismatch, *_UNLIKE) * as_share(counts)
        miss = cv2.transform(flow, np.diag(np.divide(grid.frame, size)))
        return resized(miss, grid.coarse), resized(trust, grid.coarse)

    def unlikeness(self, image: Pixels, shows: Grey, shift: Flow) -> float:
        """In levels, between the details of the frame and of the shifted photograph, where both show."""
        seen = sampled(self._seen, self._grid.small_places(shift))
        gap = cv2.subtract(*(cv2.cvtColor(each, cv2.COLOR_RGBA2GRAY) for each in (image, seen)), dtype=cv2.CV_32F)
        counted = cv2.erode(cv2.compare(both(shows, cv2.extractChannel(seen, ALPHA)), 200, cv2.CMP_GT), disc(3))
        return cv2.mean(np.minimum(np.abs(cv2.blur(gap, (2, 2)) - cv2.blur(gap, (7, 7))), _UNLIKE[1]), counted)[0]


class Registration:
    """Of something that bends: a figure, or scenery."""

    def __init__(self, grid: Grid, seen: Pixels, shift: Flow, *, outlined: bool = False) -> None:
        self._grid, self._comparison, self.shift = grid, PlateComparison(grid, seen, outlined=outlined), shift

    def follow(self, motion: Motion, share: Plane) -> None:
        self.shift = self._grid.moved(self.shift, motion.of(share, _STIFFNESS).back)

    def correct(self, image: Pixels, shows: Grey, gain: float = GAIN, guess: Flow | None = None) -> None:
        """`shows` marks it in the small `image`. Where nothing can be matched it goes to the `guess`, or lies flat."""
        grid, inside = self._grid, as_share(resized(shows, self._grid.coarse))
        cloth = _UNPOSED if guess is None else _POSED
        guess = cv2.transform(grid.places, affine_of(grid, self.shift)) if guess is None else guess
        rest = self.shift - guess
        rest += cloth.smoothing * (blurred(rest, 2.5) - rest)
        shift = cv2.scaleAdd(rest, 1 - cloth.relaxing, guess)
        miss, trust = self._comparison.miss(image, shows, shift)
        rest = grid.moved(shift, gain * blurred(spread(miss, trust, _STIFFNESS), 1.2)) - guess
        rest = spread(rest, inside, 0.02)
        limit = cloth.most_strain * grid.frame[0] / grid.coarse[0]
        propagate.ease(rest.reshape(len(rest), -1), inside, limit, _EASINGS)
        self.shift = guess + rest


def _cut_out(grey: Grey, shows: Grey, behind: float) -> Grey:
    return mixed(cv2.add(grey, _STANDS_OUT), np.full_like(grey, max(0, round(behind) - _STANDS_OUT)), shows)


def affine_of(grid: Grid, flow: Flow, weights: Plane | None = None) -> Floats:
    """The matrix that gives most of `flow` from the grid's places.

    With `weights`, what disagrees with the rest is left out, and no evidence means no motion.
    """
    few = np.s_[2::5, 2::5] if min(grid.coarse) > 20 else np.s_[:, :]
    centre, reach = np.divide(grid.frame, 2), max(grid.frame) / 2
    places, values = (grid.places[few].reshape(-1, 2) - centre) / reach, flow[few].reshape(-1, 2)
    terms = np.column_stack([places, np.ones(len(places))])
    given = counted = np.ones(len(terms)) if weights is None else weights[few].ravel()
    doubt = np.eye(3) * (1e-9 if weights is None else 0.002 * len(terms))
    for _ in range(1 if weights is None else 3):
        weighted = terms.T * counted
        fit = np.linalg.solve(weighted @ terms + doubt, weighted @ values)
        fitted = terms @ fit
        scale = 0.1 * (grid.step.max() ** 2 + np.vdot(fitted, fitted) / len(terms))
        counted = given / (1 + (fitted - values) ** 2 @ (1, 1) / scale)
    return np.column_stack([fit[:2].T / reach, fit[2] - centre @ fit[:2] / reach])
