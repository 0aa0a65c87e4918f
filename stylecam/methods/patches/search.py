"""The nearest patches of a source, without trying them all.

Some ten thousand spots, spread evenly over the source, are compared by their sketches. The best of them are then moved
downhill by the true distance, pixel by pixel.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Floats, Ints, Mask, Pixels
from stylecam.kernels import Device, call, current
from stylecam.kernels.cpu.patches import search as kernels
from stylecam.kernels.cpu.patches.distances import SHELF, SKETCH
from stylecam.methods.patches.quadtree import LEFT, TOP

_SPOTS = 10_000
_SPARE = 5  # spots followed downhill beyond the number asked for
_TILE = 4  # spots along each side of a shelf's part of the source


@dataclass(frozen=True, eq=False)
class _Shelves:
    spots: Ints  # int32 (shelves * SHELF, 2)
    sketches: Ints  # as `nearest_on_shelf` wants them
    stride: int


class Catalogue:
    """The square patches of `guide` that lie wholly within `usable`.

    Distances are RMS: the root of the mean, over a patch's pixels, of the squared distance between them.
    """

    def __init__(self, guide: Pixels, usable: Mask | None = None) -> None:
        self.guide = guide
        self._usable = np.ones(guide.shape[:2], bool) if usable is None else usable
        self._sums = cv2.integral(guide)
        self._allowed: dict[int, Mask] = {}
        self._shelves: dict[tuple[int, int], _Shelves] = {}

    def allowed(self, side: int) -> Mask:
        """The mask of the corners of the patches of this `side`."""
        if side not in self._allowed:
            mask = self._usable.astype(np.uint8)
            for shape in ((1, side), (side, 1)):
                mask = cv2.erode(mask, np.ones(shape, np.uint8), anchor=(0, 0), borderValue=(0,))
            self._allowed[side] = mask > 0
        return self._allowed[side]

    def offers(self, side: int) -> bool:
        """Whether there is room to choose among patches of this `side`."""
        return int(np.count_nonzero(self.allowed(side))) >= side * side / 4

    def nearest(self, target: Pixels, places: Ints, side: int, count: int, seed: int = 0) -> tuple[Ints, Floats]:
        """For the patches of `target` with corners at `places`, `count` near ones that are half a side apart or more.

        Returns their corners, int32 (places, count, 2), and distances, nearest first. `target` is like the guide.
        """
        shelves = self._shelved(side, seed)
        places = np.ascontiguousarray(places, np.int32)
        listed = np.empty((len(places), min(count + _SPARE, len(shelves.sketches))), np.int32)
        sketches = _sketches(cv2.integral(target), places, side)
        call(kernels.shortlist, sketches, shelves.sketches, listed, work=len(places) * len(shelves.sketches))
        corners = shelves.spots[listed]
        costs = self._descend(target, places, side, corners, max(1, shelves.stride // 2))
        chosen = np.empty((len(places), count), np.int64)
        kernels.space_out(corners, costs, side // 2, chosen)
        rows = np.arange(len(places))[:, None]
        return corners[rows, chosen], _rms(costs[rows, chosen], side)

    def distances(self, target: Pixels, places: Ints, side: int, corners: Ints) -> Floats:
        """From the patches of `target` at `places` to the allowed ones at `corners`, (places, any number, 2)."""
        places, corners = (np.ascontiguousarray(each, np.int32) for each in (places, corners))
        return _rms(self._descend(target, places, side, corners, 0), side)

    def _descend(self, target: Pixels, places: Ints, side: int, corners: Ints, reach: int) -> Ints:
        costs = np.empty(corners.shape[:2], np.int64)

        def descend(device: Device) -> None:
            source, work = map(device.keep, (self.guide, self.allowed(side))), costs.size * side * side
            device.run(kernels.descend, target, places, *source, side, reach, corners, costs, work=work)

        current("patches").attempt(descend)
        return costs

    def _shelved(self, side: int, seed: int) -> _Shelves:
        if (side, seed) not in self._shelves:
            spots, stride = _spread(self.allowed(side), np.random.default_rng([seed, side]))
            sketches = _sketches(self._sums, spots, side).reshape(-1, SHELF, SKETCH // 2, 2)
            self._shelves[side, seed] = _Shelves(spots, np.ascontiguousarray(sketches.swapaxes(1, 2)), stride)
        return self._shelves[side, seed]


def _spread(allowed: Mask, random: np.random.Generator) -> tuple[Ints, int]:
    """Allowed spots on a jittered grid, and its stride. Neighbours share a shelf, which keeps a shortlist varied."""
    stride = max(1, round(math.sqrt(np.count_nonzero(allowed) / _SPOTS)))
    rows, columns = (-(-side // (stride * _TILE)) for side in allowed.shape)
    row, column, down, across = np.indices((rows, columns, _TILE, _TILE)).reshape(4, -1)
    spots = np.stack([row * _TILE + down, column * _TILE + across], axis=1) * stride
    spots = np.minimum(spots + random.integers(stride, size=spots.shape), np.subtract(allowed.shape, 1))
    spots = spots[allowed[spots[:, TOP], spots[:, LEFT]]]
    return np.resize(spots, (-(-len(spots) // SHELF) * SHELF, 2)).astype(np.int32), stride


def _sketches(sums: Ints, corners: Ints, side: int) -> Ints:
    sketches = np.empty((len(corners), SKETCH), np.int16)
    kernels.sketch(sums, corners, side, sketches)
    return sketches


def _rms(costs: Ints, side: int) -> Floats:
    return (np.sqrt(costs) / side).astype(np.float32)
