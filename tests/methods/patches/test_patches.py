"""The pieces that the patch methods share, on planted answers."""

from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.methods.patches.beliefs import belief_propagation
from stylecam.methods.patches.blending import blend, margins_of, overlap_costs
from stylecam.methods.patches.guide import guide_of
from stylecam.methods.patches.quadtree import SIDE, adjacency, quadtree
from stylecam.methods.patches.search import Catalogue
from tests.pictures import terrain


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def leaves(random):
    return quadtree((75, 50), 4, 32, lambda places, side: random.random(len(places)) < 0.5)


def test_leaves_cover_a_picture_of_any_shape_once(leaves):
    counts = np.zeros((64, 96), int)
    for top, left, side in leaves:
        counts[top : top + side, left : left + side] += 1
    assert (counts[:50, :75] == 1).all()
    assert (leaves[:, :2] < (50, 75)).all()
    assert leaves.tolist() == sorted(leaves.tolist(), key=lambda leaf: (-leaf[2], leaf))


def test_the_callers_rule_decides_what_is_split():
    leaves = quadtree((64, 64), 8, 64, lambda places, side: (places == 0).all(axis=1))
    assert leaves[:, SIDE].tolist() == [32] * 3 + [16] * 3 + [8] * 4


@pytest.mark.parametrize("kept", [np.s_[:], np.s_[::2], np.s_[:1], np.s_[:0]])
def test_leaves_are_adjacent_if_they_share_some_edge(leaves, kept):
    def touch(one, other):
        shared = np.minimum(one[:2] + one[2], other[:2] + other[2]) - np.maximum(one[:2], other[:2])
        return shared.min() == 0 < shared.max()

    leaves = leaves[kept]
    assert adjacency(leaves).tolist() == [
        [i, j] for i, j in combinations(range(len(leaves)), 2) if touch(*leaves[[i, j]])
    ]


@pytest.mark.parametrize("seed", range(8))
def test_belief_propagation_on_a_tree_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    pairs = random.permutation(7)[[[node, random.integers(node)] for node in range(1, 7)]]
    data, pairwise = random.random((7, 3)), 2 * random.random((6, 3, 3))
    every = np.array(list(product(range(3), repeat=7)))
    energy = data[range(7), every].sum(axis=1) + pairwise[range(6), every[:, pairs[:, 0]], every[:, pairs[:, 1]]].sum(1)
    assert_array_equal(belief_propagation(data, pairs, pairwise, sweeps=6), every[energy.argmin()])


def test_neighbours_that_must_differ_do_so_though_every_label_ties():
    assert belief_propagation(np.zeros((3, 2)), np.array([[0, 1], [1, 2]]), np.array([np.eye(2)] * 2)).tolist() == [
        0,
        1,
        0,
    ]


@pytest.mark.parametrize("overlap", [0, 0.25, 0.5])
def test_patches_that_continue_one_another_agree_and_blend_to_their_source(leaves, overlap):
    source, margins, pairs = terrain(80, 60), margins_of(leaves, overlap), adjacency(leaves)
    corners = leaves[:, :2] + (3, 5)
    picture, covered = blend(source, leaves, margins, corners, (75, 50))
    assert covered.all()
    assert_array_equal(picture, source[3:53, 5:])
    costs = overlap_costs(source, leaves, margins, pairs, np.stack([corners, corners - 9], axis=1))
    assert_array_equal(costs > 0, np.broadcast_to(~np.eye(2, dtype=bool), costs.shape))


def test_no_leaves_cover_nothing(leaves):
    none, source = leaves[:0], terrain(80, 60)
    costs = overlap_costs(source, none, margins_of(none, 0.5), adjacency(none), np.zeros((0, 3, 2), int))
    assert belief_propagation(np.zeros((0, 3)), adjacency(none), costs).shape == (0,)
    assert not blend(source, none, margins_of(none, 0.5), none[:, :2], (75, 50))[1].any()


@pytest.mark.parametrize("side", [8, 32])
def test_the_search_finds_a_planted_patch_and_spaces_out_the_others(random, side):
    guide = guide_of(terrain(320, 240))
    places = random.integers(0, 200, (60, 2))
    corners, distances = Catalogue(guide).nearest(guide, places, side, 4)
    assert (corners[:, 0] == places).all(axis=1).mean() > (0.9 if side > 8 else 0.5)
    apart = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=3)
    assert ((apart >= side / 2) | (apart == 0)).all()
    assert (distances[:, :1] <= distances).all()


def test_the_search_keeps_to_what_is_usable(random):
    guide, usable = guide_of(terrain(160, 120)), np.zeros((120, 160), bool)
    usable[20:70, 90:] = True
    corners, _ = Catalogue(guide, usable).nearest(guide, random.integers(0, 100, (40, 2)), 16, 5)
    assert ((corners >= (20, 90)) & (corners <= (54, 144))).all()
