"""Dividing a picture of any shape into squares, and finding which of them touch."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import Floats, Ints, Mask, Size

Leaves = NDArray[np.int32]  # a row for each. Those on the lower and right edges may reach past the picture.
TOP, LEFT, SIDE = range(3)
CORNER = slice(TOP, SIDE)  # any other corner is a TOP and a LEFT too, along the last axis

SplitRule = Callable[[Ints, int], Mask]  # the corners of some squares and their side, to which must be split


def quadtree(size: Size, smallest: int, largest: int, should_split: SplitRule) -> Leaves:
    """The leaves, the largest first and each size in reading order. Sides are `largest` halved down to `smallest`."""
    width, height = size
    places, side, leaves = np.mgrid[:height:largest, :width:largest].reshape(2, -1).T, largest, []
    while len(places):
        split = should_split(places, side) if side > smallest else np.zeros(len(places), bool)
        leaves.append(np.insert(places[~split], SIDE, side, axis=1))
        side //= 2
        places = (places[split, None] + side * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])).reshape(-1, 2)
        places = places[(places < (height, width)).all(axis=1)]
        places = places[np.lexsort(places.T[::-1])]
    return np.concatenate(leaves).astype(np.int32)


def by_side(leaves: Leaves) -> Iterator[tuple[int, Ints]]:
    """Each side that occurs, the largest first, with the indices of its leaves."""
    for side in np.unique(leaves[:, SIDE])[::-1]:
        yield int(side), np.flatnonzero(leaves[:, SIDE] == side)


def adjacency(leaves: Leaves) -> Ints:
    """The pairs of leaves that share some of an edge, int32 (count, 2), lower index first. Leaves may be missing."""
    if not len(leaves):
        return np.empty((0, 2), np.int32)
    unit = leaves[:, SIDE].min()
    cells = leaves // unit
    owners = np.full((cells[:, CORNER] + cells[:, SIDE, None]).max(axis=0), -1)
    for side, which in by_side(cells):
        down, across = np.indices((side, side))
        owners[cells[which, TOP, None, None] + down, cells[which, LEFT, None, None] + across] = which[:, None, None]
    one = np.concatenate([owners[:, :-1].ravel(), owners[:-1].ravel()])
    other = np.concatenate([owners[:, 1:].ravel(), owners[1:].ravel()])
    low, high = np.minimum(one, other), np.maximum(one, other)
    keys = np.unique((low * len(leaves) + high)[(low >= 0) & (low != high)])
    return np.stack(np.divmod(keys, len(leaves)), axis=1).astype(np.int32)


def means(sums: Ints | Floats, places: Ints, side: Ints | int) -> Floats:
    """The mean of each square, from the integral picture `sums`. What lies past its edges is left out."""
    top, left = places[:, TOP], places[:, LEFT]
    bottom, right = np.minimum(top + side, sums.shape[0] - 1), np.minimum(left + side, sums.shape[1] - 1)
    totals = sums[bottom, right] - sums[bottom, left] - (sums[top, right] - sums[top, left])
    return (totals.T / ((bottom - top) * (right - left))).T
