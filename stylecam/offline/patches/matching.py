"""Splitting a picture until the painting has patches for it, and listing those patches."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from stylecam.arrays import Array
from stylecam.offline.patches.quadtree import by_side, quadtree
from stylecam.offline.patches.search import Catalogue
from stylecam.offline.patches.settings import SIDES, QuadtreeSettings
from stylecam.offline.patches.target import Target

Misfit = Callable[[Array, Array], Array]  # squares' deviations and distances to the painting, to which are too large
_STRICTER = 2.0  # how much more both count at full focus
_FEATURE = 0.55  # the focus above which the smallest patch is halved


def split(target: Target, catalogue: Catalogue, settings: QuadtreeSettings, misfit: Misfit, seed: int) -> Array:
    """The leaves of the quadtree in which squares are split while they `misfit`."""

    def should_split(places: Array, side: int) -> Array:
        if not catalogue.offers(side):
            return np.ones(len(places), bool)
        attention = target.attention(places, side)
        free = (side > settings.min_patch) | (
            (attention > _FEATURE) & (side == settings.min_patch < settings.max_patch)
        )
        gain = 1 + _STRICTER * attention
        deviation, distance = gain * target.deviation(places, side), np.zeros(len(places))
        open_ = free & ~misfit(deviation, distance)  # only these need the search
        if open_.any():
            distance[open_] = catalogue.nearest(target.guide, places[open_], side, 1, seed)[1][:, 0]
        return free & misfit(deviation, gain * distance)

    return quadtree(target.size, SIDES[0], settings.max_patch, should_split)


def spaced_neighbours(guide: Array, leaves: Array, catalogue: Catalogue, count: int, seed: int) -> tuple[Array, Array]:
    """`Catalogue.nearest` for leaves of any sides, which lie within `guide`."""
    corners, distances = np.empty((len(leaves), count, 2), np.int32), np.empty((len(leaves), count), np.float32)
    for side, which in by_side(leaves):
        corners[which], distances[which] = catalogue.nearest(guide, leaves[which, :2], side, count, seed)
    return corners, distances
