"""Steadying a parse, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.arrays import ramp
from stylecam.kernels import masks
from tests.kernels.running import extremes, noise, run


def steady(shown, seen, surprise):
    change = seen - shown.astype(float)
    credit = masks.LEAST_CREDIT + masks.CREDIT * surprise
    shown = (
        shown + change * (masks.LEAST_NEWS + ramp(np.abs(change) @ (1, 0.5, 0.5, 0.5), *masks.NEWS) * credit)[..., None]
    )
    return shown, np.dstack([255 - shown[..., 0], shown[..., 1:] * shown[..., :1] / 255])


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", [(1, 1), (7, 37)])
def test_steady_equals_its_twin(random, shape, pixels):
    parses, surprise = pixels(random, 2, *shape, 4), random.random(shape, np.float32)
    shown, seen = parses.view(np.int32).squeeze(axis=3)
    result = run(masks.steady, shown=shown, seen=seen, surprise=surprise, shares=0 * seen)
    for name, expected in zip(("shown", "shares"), steady(*parses, surprise), strict=True):
        assert_allclose(result[name][..., None].view(np.uint8), expected, atol=0.501)
