"""Splitting a picture until the painting has patches for it, and listing those patches."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from stylecam.arrays import Array, Floats, Ints, Mask, Pixels, blurred, ramp, size_of
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.quadtree import by_side, quadtree
from stylecam.methods.patches.search import Catalogue
from stylecam.methods.patches.settings import SIDES, QuadtreeSettings
from stylecam.methods.patches.target import Target

Misfit = Callable[[Array, Array], Array]  # squares' deviations and distances to the painting, to which are too large
_STRICTER = 2.0  # how much more both count at full focus
_FLAT = 3.0  # deviations at which a distance is capped: splitting a flat square only chops its strokes
_RIPPLES = (12, 36)  # pixels
_CALM = 13.0  # levels of unrest up to which distances count in full
_FEATURE = 0.55  # the focus above which the smallest patch is halved


def split(target: Target, exemplar: Exemplar, settings: QuadtreeSettings, misfit: Misfit, seed: int) -> Ints:
    """The leaves of the quadtree in which squares are split while they `misfit`.

    No patch of a busy painting is near anything, so its distances count for less.
    """
    catalogue, leniency = exemplar.catalogue, max(1, exemplar.unrest[0] / _CALM)

    def should_split(places: Ints, side: int) -> Mask:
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
        return free & misfit(deviation, np.minimum(gain * distance / leniency, _FLAT * deviation))

    return quadtree(target.size, SIDES[0], settings.max_patch, should_split)


def rippled(target: Target, exemplar: Exemplar, seed: int) -> Pixels:
    """The guide of `target`, with random ripples as strong as the painting's own wherever it is flat.

    All leaves of a wall or a sky would otherwise have the same few nearest patches, and tile it with them.
    """
    random, (width, height) = np.random.default_rng(seed), size_of(target.guide)
    size = width // 4, height // 4
    ripples = sum(
        cv2.resize(
            random.standard_normal((height // each, width // each, 4), np.float32), size, None, 0, 0, cv2.INTER_CUBIC
        )
        for each in _RIPPLES
    )
    luma = cv2.resize(cv2.extractChannel(target.guide, 0), size, interpolation=cv2.INTER_AREA).astype(np.float32)
    flatness = ramp(blurred(np.abs(luma - blurred(luma, 1.5)), 1.5), 5, 1)
    focus = target.focus[::4, ::4]
    flatness[: focus.shape[0], : focus.shape[1]] *= ramp(focus, 0.3, 0)
    ripples = (ripples * flatness[..., None] * exemplar.unrest).astype(np.float32)
    return cv2.add(target.guide, cv2.resize(ripples, (width, height)), dtype=cv2.CV_8U)


def spaced_neighbours(guide: Pixels, leaves: Ints, catalogue: Catalogue, count: int, seed: int) -> tuple[Ints, Floats]:
    """`Catalogue.nearest` for leaves of any sides, which lie within `guide`."""
    corners, distances = np.empty((len(leaves), count, 2), np.int32), np.empty((len(leaves), count), np.float32)
    for side, which in by_side(leaves):
        corners[which], distances[which] = catalogue.nearest(guide, leaves[which, :2], side, count, seed)
    return corners, distances
