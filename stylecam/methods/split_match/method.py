"""The method in outline."""

from __future__ import annotations

from stylecam.arrays import Floats, Mask, Ycc
from stylecam.methods.patches.blending import blend, margins_of
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.guide import LEVELLING
from stylecam.methods.patches.matching import rippled, spaced_neighbours, split
from stylecam.methods.patches.quadtree import SIDE, means
from stylecam.methods.patches.retouch import retouched
from stylecam.methods.patches.target import Target
from stylecam.methods.split_match.labelling import label
from stylecam.methods.split_match.settings import SplitMatchSettings


def split_and_match(target: Target, exemplar: Exemplar, settings: SplitMatchSettings, seed: int = 0) -> Ycc:
    """Cover `target` with adaptive patches of `exemplar`."""

    def misfit(deviation: Floats, distance: Floats) -> Mask:
        return deviation + distance > settings.split_threshold

    leaves = split(target, exemplar, settings, misfit, seed)
    guide = rippled(target, exemplar, seed) if settings.repetition_weight else target.guide
    candidates, _ = spaced_neighbours(guide, leaves, exemplar.catalogue, settings.candidates, seed)
    margins = margins_of(leaves, settings.overlap)
    corners = label(guide, exemplar, leaves, margins, candidates, settings, seed)
    gaps = means(target.sums, leaves, leaves[:, SIDE]) - means(exemplar.sums, corners, leaves[:, SIDE])
    paint, _ = blend(exemplar.paint, leaves, margins, corners, target.size, LEVELLING * gaps)
    return retouched(paint, target, settings.retouch)
