"""A target that is renewed only around what is worn."""

import cv2
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import pixel_grid
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.target import target_for
from tests.pictures import terrain

SIZE = 320, 256
ORIGINS = pixel_grid((40, 32)) * 8 + np.float32(3.5)


def target(seed, worn, last=None):
    wanted = cv2.cvtColor(terrain(*SIZE, seed), cv2.COLOR_RGB2RGBA)
    return target_for(wanted, [], np.zeros((64, 80, 4), np.uint8), ORIGINS, worn, Sizes(SIZE, 1, True), last)


def test_what_is_worn_gets_the_target_that_it_would_get_afresh_and_nothing_else_is_in_sight():
    worn = np.zeros((32, 40), np.uint8)
    worn[13:17, 21:25] = 1
    renewed, fresh = target(1, worn, target(0, None)), target(1, worn)
    assert_array_equal(renewed.known, fresh.known)
    assert_array_equal(renewed.demands[..., 0] > 0, worn > 0)
    for name, step in (("fine", 8), ("soft", 8), ("fine_field", 4), ("broad_field", 4), ("demands", 1)):
        box = np.s_[13 * step : 17 * step, 21 * step : 25 * step]
        assert_allclose(getattr(renewed, name)[box], getattr(fresh, name)[box], atol=0.01)


def test_with_nothing_worn_nothing_is_in_sight():
    assert not target(1, np.zeros((32, 40), np.uint8), target(0, None)).demands.any()
