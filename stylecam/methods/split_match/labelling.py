"""The Markov random field over the leaves (equations 3 to 5), in costs rather than probabilities."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Ints, Pixels
from stylecam.kernels.cpu.patches.labels import add_repetition
from stylecam.methods.patches.beliefs import belief_propagation
from stylecam.methods.patches.blending import overlap_costs
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.quadtree import CORNER, LEFT, SIDE, TOP, Leaves, adjacency, by_side
from stylecam.methods.patches.search import Catalogue
from stylecam.methods.split_match.settings import SplitMatchSettings

_ROUNDS = 3
_CONTINUATIONS = 4
_REPEAT = 30.0  # levels: what two neighbours pay for showing one patch, at a weight of 1


def label(
    guide: Pixels,
    exemplar: Exemplar,
    leaves: Leaves,
    margins: Ints,
    nearest: Ints,
    settings: SplitMatchSettings,
    seed: int,
) -> Ints:
    """The corner of each leaf's patch.

    The first round chooses among the `nearest`, as the paper does. Later ones take a share of those each, and
    add the patches that continue the neighbours' choices, so that a stroke can run on across a border.
    """
    pairs, random = adjacency(leaves), np.random.default_rng(seed)
    reach = leaves[pairs, SIDE].mean(axis=1, dtype=np.float32)
    candidates = nearest
    for remaining in reversed(range(_ROUNDS)):
        data = settings.data_weight * _distances(guide, exemplar.catalogue, leaves, candidates)
        pairwise = overlap_costs(exemplar.paint, leaves, margins, pairs, candidates)
        pairwise *= settings.smoothness_weight
        centres = candidates + leaves[:, SIDE, None, None] // 2
        add_repetition(centres, pairs, reach, _REPEAT * settings.repetition_weight, pairwise, work=pairwise.size)
        chosen = candidates[np.arange(len(leaves)), belief_propagation(data, pairs, pairwise)]
        if remaining:
            more = _continuations(exemplar.catalogue, leaves, pairs, chosen, random)
            candidates = np.concatenate([chosen[:, None], nearest[:, (remaining - 1) :: _ROUNDS - 1], more], axis=1)
    return chosen


def _distances(guide: Pixels, catalogue: Catalogue, leaves: Leaves, candidates: Ints) -> Floats:
    distances = np.empty(candidates.shape[:2], np.float32)
    for side, which in by_side(leaves):
        distances[which] = catalogue.distances(guide, leaves[which, CORNER], side, candidates[which])
    return distances


def _continuations(
    catalogue: Catalogue, leaves: Leaves, pairs: Ints, chosen: Ints, random: np.random.Generator
) -> Ints:
    """For each leaf, the corners that some of its neighbours' patches run on into; failing those, its own."""
    own, other = random.permutation(np.concatenate([pairs, pairs[:, ::-1]])).T
    order = np.argsort(own, kind="stable")
    own, other = own[order], other[order]
    turn = np.arange(len(own)) - np.searchsorted(own, own)
    continued = chosen[other] + leaves[own, CORNER] - leaves[other, CORNER]
    corners = continued.clip(0, np.subtract(catalogue.guide.shape[:2], 1))
    fit = turn < _CONTINUATIONS
    for side, which in by_side(leaves[own]):
        fit[which] &= catalogue.allowed(side)[corners[which, TOP], corners[which, LEFT]]
    more = np.repeat(chosen[:, None], _CONTINUATIONS, axis=1)
    more[own[fit], turn[fit]] = corners[fit]
    return more
