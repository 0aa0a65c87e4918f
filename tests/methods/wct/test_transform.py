"""Whitening and colouring, on features whose statistics are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.methods.wct.memory import Memory
from stylecam.methods.wct.transform import Colouring, Moments, transform, wct

SHAPE = (60, 70)
EVERYWHERE = np.ones(SHAPE, np.float32)


def features(seed, rank=6, shape=SHAPE):
    random = np.random.default_rng(seed)
    mixing = 2 * np.eye(6, rank) + 0.4 * random.normal(size=(6, rank))
    mixed = np.tensordot(mixing, random.normal(size=(rank, *shape)), 1) + random.normal(size=(6, 1, 1))
    return mixed.astype(np.float32)


def moments(array):
    return Moments.of(array, np.ones(array.shape[1:], np.float32))


def colouring(*arrays, weights=(1,)):
    return Colouring.of([moments(array) for array in arrays], weights)


def stylized(content, style, alpha=1):
    result = content.copy()
    transform(result, [wct(moments(content), style, alpha)], [EVERYWHERE])
    return result


def test_whitened_features_have_no_mean_and_the_identity_for_covariance():
    white = stylized(features(0), Colouring(np.eye(6), np.zeros(6))).reshape(6, -1)
    assert_allclose(white.mean(axis=1), 0, atol=1e-4)
    assert_allclose(np.cov(white), np.eye(6), atol=2e-3)


def test_coloured_features_have_the_styles_mean_and_covariance():
    style = features(1)
    result, wanted = (each.reshape(6, -1) for each in (stylized(features(0), colouring(style)), style))
    assert_allclose(result.mean(axis=1), wanted.mean(axis=1), atol=1e-4)
    assert_allclose(np.cov(result), np.cov(wanted), atol=0.01)


def test_features_given_their_own_style_stay_as_they_are():
    assert_allclose(stylized(features(0), colouring(features(0))), features(0), atol=0.01)


def test_alpha_and_beta_mix_the_transformed_features():
    content = features(0)
    first, second = (stylized(content, colouring(features(seed))) for seed in (1, 2))
    assert_allclose(stylized(content, colouring(features(1)), 0.6), 0.6 * first + 0.4 * content, atol=1e-4)
    blend = colouring(features(1), features(2), weights=(3, 1))
    assert_allclose(stylized(content, blend), 0.75 * first + 0.25 * second, atol=1e-4)


def test_flat_features_become_the_styles_mean_and_deficient_ones_stay_within_its_range():
    style = colouring(features(1))
    assert_allclose(stylized(np.full((6, *SHAPE), 0.7, np.float32), style)[:, 0, 0], style.mean, atol=1e-3)
    assert 0.3 < stylized(features(0, rank=2), style).std() / features(1).std() < 1
    result = stylized(features(0), colouring(features(1, rank=2))).reshape(6, -1)
    assert np.linalg.matrix_rank(np.cov(result), tol=1e-3) == 2


def test_each_region_gets_its_own_map_and_a_soft_edge_gets_both():
    content = features(0, shape=(300, 200))
    first = np.clip(np.linspace(2, -1, 300, dtype=np.float32), 0, 1)[:, None] * np.ones(200, np.float32)
    maps = np.random.default_rng(0).normal(size=(2, 6, 7)).astype(np.float32)
    each = [np.tensordot(affine[:, :6], content, 1) + affine[:, 6, None, None] for affine in maps]
    transform(content, maps, [first, 1 - first])
    assert_allclose(content, first * each[0] + (1 - first) * each[1], atol=1e-4)


def test_the_moments_of_a_large_region_are_sampled_from_it_alone():
    content = features(0, shape=(400, 400))
    content[:, :, 200:] += 50
    left = np.zeros((400, 400), np.float32)
    left[:, :200] = 1
    found = Moments.of(content, left)
    assert found.count == 80_000
    assert_allclose(found.covariance, np.cov(content[:, :, :200].reshape(6, -1)), atol=0.2)


def test_the_pooled_moments_of_parts_are_those_of_the_whole():
    content = features(0)
    content[:, :20] += 3
    pooled = Moments.pooled([moments(content[:, :20]), moments(content[:, 20:])])
    assert_allclose(pooled.covariance, moments(content).covariance, atol=1e-3)
    assert_allclose(pooled.mean, moments(content).mean, atol=1e-4)


def test_memory_moves_part_of_the_way_and_goes_on_from_its_state():
    before, now = moments(features(0)), moments(features(1))
    memory = Memory(0.25)
    assert_allclose(memory.smoothed(0, [before])[0].mean, before.mean)
    for each in (Memory(0.25, memory.state()), memory):
        assert_allclose(each.smoothed(0, [now])[0].covariance, 0.75 * before.covariance + 0.25 * now.covariance)


def test_a_region_that_comes_into_view_is_not_mixed_with_its_absence():
    memory, now = Memory(0.05), moments(features(1))
    memory.smoothed(0, [Moments.of(features(0), 0 * EVERYWHERE)])
    assert memory.smoothed(0, [now])[0].mean == pytest.approx(now.mean)
