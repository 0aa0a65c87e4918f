"""The method in outline (the paper's section 3)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Ints, Mask, Pixels, Ycc
from stylecam.kernels.cpu.patches import quilt as kernels
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.guide import LEVELLING
from stylecam.methods.patches.matching import rippled, spaced_neighbours, split
from stylecam.methods.patches.quadtree import CORNER, Leaves, by_side
from stylecam.methods.patches.retouch import retouched
from stylecam.methods.patches.target import Target
from stylecam.methods.quilt.settings import QuiltSettings

_USUAL_SIDE = 16
_NOT_LAID = -(2**20)


def quilt(target: Target, exemplar: Exemplar, settings: QuiltSettings, seed: int = 0) -> Ycc:
    """Cover `target` with adaptive patches of `exemplar`, cut to fit one another."""

    def misfit(deviation: Floats, distance: Floats) -> Mask:
        return (deviation > settings.variance_threshold) | (distance > settings.distance_threshold)

    leaves = split(target, exemplar, settings, misfit, seed)
    guide = rippled(target, exemplar, seed) if settings.repetition_weight else target.guide
    candidates, _ = spaced_neighbours(guide, leaves, exemplar.catalogue, settings.candidates, seed)
    return retouched(_sewn(target, guide, exemplar, leaves, candidates, settings), target, settings.retouch)


def _sewn(
    target: Target, guide: Pixels, exemplar: Exemplar, leaves: Leaves, candidates: Ints, settings: QuiltSettings
) -> Ycc:
    """The largest patches go first, so that the small ones, which carry the drawing, are cut into them."""
    canvas, (height, width) = np.zeros_like(guide), guide.shape[:2]
    for side, which in by_side(leaves):
        pad = _padding(side, settings.cut_width)
        source = cv2.copyMakeBorder(exemplar.paint, pad, pad, pad, pad, cv2.BORDER_REFLECT)
        canvas = cv2.copyMakeBorder(canvas, pad, pad, pad, pad, cv2.BORDER_CONSTANT)
        pictures = guide, target.sums, exemplar.catalogue.guide, exemplar.sums, source
        choices = exemplar.catalogue.allowed(side), np.ascontiguousarray(leaves[which, CORNER]), candidates[which]
        weights = settings.smoothness_weight, settings.repetition_weight, LEVELLING
        laid = np.full((height // side, width // side, 2), _NOT_LAID, np.int32)
        kernels.quilt(*pictures, *choices, side, pad, *weights, canvas, laid)
        canvas = canvas[pad : pad + height, pad : pad + width]
    return cv2.cvtColor(canvas[: target.size[1], : target.size[0]], cv2.COLOR_RGBA2RGB)


def _padding(side: int, cut_width: int) -> int:
    """A long cut needs room to wander, or it shows as a straight line; and some of a patch must outlast its cuts."""
    return min(cut_width // 2 * max(1, side // _USUAL_SIDE), 3 * side // 8)
