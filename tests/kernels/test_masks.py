"""Steadying and carrying a parse, against plain twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.arrays import X, Y, packed, ramp
from stylecam.kernels import masks
from stylecam.kernels.cpu.vectors.pixels import QUAD
from tests.kernels.running import bilinear, extremes, noise, run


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
    shown, seen = parses.view(np.uint32).squeeze(axis=3)
    result = run(masks.steady, shown=shown, seen=seen, surprise=surprise, shares=0 * seen)
    for name, expected in zip(("shown", "shares"), steady(*parses, surprise), strict=True):
        assert_allclose(result[name][..., None].view(np.uint8), expected, atol=0.501)


def carry(parse, back, frame):
    (height, width), (y, x) = parse.shape[:2], np.indices(parse.shape[:2])
    start = np.where(x >= width - QUAD, width - QUAD, x // QUAD * QUAD)
    flow = bilinear(back, (start + QUAD / 2) * back.shape[1] / width - 0.5, (y + 0.5) * len(back) / height - 0.5)
    left = np.clip(start + flow[..., X] * width / frame[X], 0, width - QUAD)
    return bilinear(parse, left + x - start, y + flow[..., Y] * height / frame[Y])


@pytest.mark.parametrize(("speed", "tolerance"), [(0, 0), (3, 5), (500, 5)])  # places are rounded to 64ths
@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", [(1, QUAD), (14, 37)])
def test_carry_equals_its_twin(random, shape, pixels, speed, tolerance):
    parse, back = pixels(random, *shape, 4), random.normal(0, speed, (5, 9, 2)).astype(np.float32)
    out = run(masks.carry, parse=packed(parse), back=back, frame_width=90, frame_height=40, out=packed(0 * parse))
    assert_allclose(out["out"][..., None].view(np.uint8), carry(parse, back, (90, 40)), atol=tolerance)
