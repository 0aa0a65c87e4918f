"""The method in outline."""

from __future__ import annotations

from stylecam.arrays import Array
from stylecam.offline.patches.blending import blend, margins_of
from stylecam.offline.patches.guide import LEVELLING
from stylecam.offline.patches.matching import rippled, spaced_neighbours, split
from stylecam.offline.patches.quadtree import means
from stylecam.offline.patches.retouch import retouched
from stylecam.offline.patches.stock import Stock
from stylecam.offline.patches.target import Target
from stylecam.offline.split_match.labelling import label
from stylecam.offline.split_match.settings import SplitMatchSettings


def split_and_match(target: Target, stock: Stock, settings: SplitMatchSettings, seed: int = 0) -> Array:
    """Cover `target` with adaptive patches of `stock`, and return the YCrCb picture."""

    def misfit(deviation: Array, distance: Array) -> Array:
        return deviation + distance > settings.split_threshold

    leaves = split(target, stock, settings, misfit, seed)
    guide = rippled(target, stock, seed) if settings.repetition_weight else target.guide
    candidates, _ = spaced_neighbours(guide, leaves, stock.catalogue, settings.candidates, seed)
    margins = margins_of(leaves, settings.overlap)
    corners = label(guide, stock, leaves, margins, candidates, settings, seed)
    gaps = means(target.sums, leaves, leaves[:, 2]) - means(stock.sums, corners, leaves[:, 2])
    paint, _ = blend(stock.paint, leaves, margins, corners, target.size, LEVELLING * gaps)
    return retouched(paint, target, settings.retouch)
