"""Splitting a picture until the painting has patches for it, and listing those patches."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Ints, Mask, Pixels, Plane, Size, blurred, ramp, size_of
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.quadtree import CORNER, Leaves, by_side, quadtree
from stylecam.methods.patches.search import Catalogue
from stylecam.methods.patches.settings import SIDES, QuadtreeSettings
from stylecam.methods.patches.target import Target

Misfit = Callable[[Floats, Floats], Mask]  # squares' deviations and distances to the painting, to which are too large
_STRICTER = 2.0  # how much more both count at full focus
_FLAT = 3.0  # deviations at which a distance is capped: splitting a flat square only chops its strokes
_RIPPLES = (12, 36)  # pixels
_FLATNESS, _UNFOCUSED = (5, 1), (0.3, 0)  # levels of detail, and focus, at which ripples begin and are full
_CALM = 13.0  # levels of unrest up to which distances count in full
_FEATURE = 0.55  # the focus above which the smallest patch is halved


def split(target: Target, exemplar: Exemplar, settings: QuadtreeSettings, misfit: Misfit, seed: int) -> Leaves:
    """The leaves of the quadtree in which squares are split while they `misfit`.

    No patch of a busy painting is near anything, so its distances count for less.
    """
    catalogue, leniency = exemplar.catalogue, max(1, exemplar.unrest[LUMA] / _CALM)

    def should_split(places: Ints, side: int) -> Mask:
        if not catalogue.offers(side):
            return np.ones(len(places), bool)
        attention = target.attention(places, side)
        may_halve_smallest = side == settings.min_patch < settings.max_patch
        free = (side > settings.min_patch) | ((attention > _FEATURE) & may_halve_smallest)
        gain = 1 + _STRICTER * attention
        deviation, distance = gain * target.deviation(places, side), np.zeros(len(places))
        open_ = free & ~misfit(deviation, distance)  # only these need the search
        if open_.any():
            _, least = catalogue.nearest(target.guide, places[open_], side, 1, seed)
            distance[open_] = least.ravel()
        return free & misfit(deviation, np.minimum(gain * distance / leniency, _FLAT * deviation))

    return quadtree(target.size, SIDES[0], settings.max_patch, should_split)


def rippled(target: Target, exemplar: Exemplar, seed: int) -> Pixels:
    """The guide of `target`, with random ripples as strong as the painting's own wherever it is flat.

    All leaves of a wall or a sky would otherwise have the same few nearest patches, and tile it with them.
    """
    random, (width, height) = np.random.default_rng(seed), size_of(target.guide)
    size = width // 4, height // 4
    noises = (random.standard_normal((height // each, width // each, 4), np.float32) for each in _RIPPLES)
    ripples = sum(cv2.resize(noise, size, interpolation=cv2.INTER_CUBIC) for noise in noises)
    ripples = (ripples * _flatness(target, size)[..., None] * exemplar.unrest).astype(np.float32)
    return cv2.add(target.guide, cv2.resize(ripples, (width, height)), dtype=cv2.CV_8U)


def _flatness(target: Target, size: Size) -> Plane:
    """From 0 to 1, at `size`, a quarter of the guide's: where it has no detail, and no likeness to keep."""
    luma = cv2.resize(cv2.extractChannel(target.guide, LUMA), size, interpolation=cv2.INTER_AREA).astype(np.float32)
    detail = blurred(np.abs(luma - blurred(luma, 1.5)), 1.5)
    flatness, focus = ramp(detail, *_FLATNESS), target.focus[::4, ::4]
    flatness[: focus.shape[0], : focus.shape[1]] *= ramp(focus, *_UNFOCUSED)
    return flatness


def spaced_neighbours(
    guide: Pixels, leaves: Leaves, catalogue: Catalogue, count: int, seed: int
) -> tuple[Ints, Floats]:
    """`Catalogue.nearest` for leaves of any sides, which lie within `guide`."""
    corners, distances = np.empty((len(leaves), count, 2), np.int32), np.empty((len(leaves), count), np.float32)
    for side, which in by_side(leaves):
        corners[which], distances[which] = catalogue.nearest(guide, leaves[which, CORNER], side, count, seed)
    return corners, distances
