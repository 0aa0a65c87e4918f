"""Slopes, medians and spreading, against OpenCV."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.kernels import flow
from tests.kernels.running import extremes, noise, run

SHAPES = [(2, 3), (7, 37), (60, 80)]


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", SHAPES)
def test_slopes_are_central_differences(random, shape, pixels):
    grey = pixels(random, *shape)
    result = run(flow.slopes, grey=grey, slope_x=np.ones(shape, np.int16), slope_y=np.ones(shape, np.int16))
    assert_array_equal(result["slope_x"], cv2.Sobel(grey, cv2.CV_16S, 1, 0, ksize=1))
    assert_array_equal(result["slope_y"], cv2.Sobel(grey, cv2.CV_16S, 0, 1, ksize=1))


@pytest.mark.parametrize("shape", SHAPES)
def test_medians_are_of_each_axis_alone(random, shape):
    given = random.normal(0, 5, (shape[0], 2 * shape[1])).astype(np.float32)
    out = run(flow.medians, flow=given, out=0 * given)["out"]
    for axis in range(2):
        assert_array_equal(out[:, axis::2], cv2.medianBlur(given[:, axis::2].copy(), 3))


def spread(vectors, weights, stiffness):
    levels = [np.dstack([vectors * weights[..., None], weights])]
    while max(levels[-1].shape[:2]) > flow.SMALLEST:
        levels.append(cv2.pyrDown(levels[-1]))
    total = levels[-1]
    for level in levels[-2::-1]:
        total = level + stiffness * cv2.resize(total, level.shape[1::-1])
    return total[..., :2] / (total[..., 2:] + 1e-4 * stiffness ** len(levels))


@pytest.mark.parametrize("known", [0, 0.1, 1])
@pytest.mark.parametrize("shape", [(2, 3), (24, 37), (60, 80)])
def test_spread_equals_its_twin(random, shape, known):
    vectors = random.normal(0, 5, (*shape, 2)).astype(np.float32)
    weights = random.random(shape, np.float32) * (random.random(shape) < known)
    out = run(flow.spread, flow=vectors, weights=weights, stiffness=0.1, out=0 * vectors)["out"]
    assert_allclose(out, spread(vectors, weights, 0.1), atol=1e-3)
