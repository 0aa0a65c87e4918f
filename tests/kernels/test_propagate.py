"""The kernels that carry a displacement, against plain twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import X, Y
from stylecam.kernels import NODE, propagate
from tests.kernels.running import bilinear, run

SHAPES = [(2, 2), (2, 19), (13, 35)]


def advect(shift, spacing, back, width, height):
    y, x = np.indices(shift.shape[:2])
    zoom_x, zoom_y = back.shape[1] / width, len(back) / height
    flow = bilinear(back, (x * spacing + 0.5) * zoom_x - 0.5, (y * spacing + 0.5) * zoom_y - 0.5)
    return bilinear(shift, x + flow[..., X] / spacing, y + flow[..., Y] / spacing) + flow, np.linalg.norm(flow, axis=2)


def advected(shift, **given):
    result = run(propagate.advect, shift=shift, **given, travel=np.ones(shift.shape[:2], np.float32), out=0 * shift)
    return result["out"], result["travel"] - 1


def ease(shift, seen, limit):
    around = np.pad(shift, ((1, 1), (1, 1), (0, 0)), "edge")
    gaps = np.array([around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]]) - shift
    return shift + propagate.GIVE * (1 - seen[..., None] / 2) * (gaps - np.clip(gaps, -limit, limit)).sum(axis=0)


@pytest.mark.parametrize("speed", [0.5, 10, 1000])
@pytest.mark.parametrize("shape", SHAPES)
def test_advect_equals_its_twin(random, shape, speed):
    shift, back = (random.normal(0, *each).astype(np.float32) for each in ((10, (*shape, 2)), (speed, (7, 9, 2))))
    given = {"spacing": 16, "back": back, "width": 16 * shape[1] - 20, "height": 16 * shape[0] - 17}
    for result, expected in zip(advected(shift, **given), advect(shift, **given), strict=True):
        assert_allclose(result, expected, atol=1e-3 + 1e-5 * speed)


def test_without_flow_the_displacement_stays_exactly_as_it_is(random):
    shift = random.normal(0, 10, (5, 7, 2)).astype(np.float32)
    assert_array_equal(advected(shift, spacing=8, back=0 * shift, width=48, height=30)[0], shift)


@pytest.mark.parametrize("bits", [0, 1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_hang_equals_its_twin(random, shape, bits):
    shift = random.normal(0, 10, (*shape, 2)).astype(np.float32)
    y, x = np.indices([(side - 1 << bits) + 1 for side in shape])
    places = run(propagate.hang, shift=shift, bits=bits, margin=24, places=np.zeros((*x.shape, 2), np.int32))["places"]
    assert_allclose(places, 32 * (bilinear(shift, x / 2**bits, y / 2**bits) + NODE * np.dstack([x, y]) + 24), atol=0.51)


@pytest.mark.parametrize("limit", [0, 3.25, 1000])
@pytest.mark.parametrize("shape", [(1, 1), *SHAPES])
def test_ease_equals_its_twin(random, shape, limit):
    shift, seen = random.normal(0, 5, (*shape, 2)), random.uniform(0, 1, shape).astype(np.float32)
    shift[: shape[0] // 2] /= 100  # rows that are at rest until the strain reaches them
    out = run(propagate.ease, shift=shift.astype(np.float32).reshape(shape[0], -1), seen=seen, limit=limit, turns=3)
    for _ in range(3):
        shift = ease(shift, seen, limit)
    assert_allclose(out["shift"].reshape(shift.shape), shift, atol=1e-4)
