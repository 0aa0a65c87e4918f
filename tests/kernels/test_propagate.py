"""The kernels that carry a displacement, against plain twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import X, Y
from stylecam.kernels import NODE, propagate
from tests.kernels.running import run

SHAPES = [(2, 2), (2, 19), (13, 35)]


def advect(shift, flow):
    rows, columns = shift.shape[:2]
    y, x = np.indices((rows, columns))
    y, x = np.clip(y + flow[..., Y] / NODE, 0, rows - 1), np.clip(x + flow[..., X] / NODE, 0, columns - 1)
    down, across = (np.maximum(0, 1 - np.abs(at[..., None] - np.arange(n))) for at, n in ((y, rows), (x, columns)))
    return np.einsum("ijr,ijc,rca->ija", down, across, shift) + flow


def ease(shift, seen, limit):
    around = np.pad(shift, ((1, 1), (1, 1), (0, 0)), "edge")
    gaps = np.array([around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]]) - shift
    return shift + propagate.GIVE * (1 - seen[..., None] / 2) * (gaps - np.clip(gaps, -limit, limit)).sum(axis=0)


@pytest.mark.parametrize("speed", [0.5, 10, 1000])
@pytest.mark.parametrize("shape", SHAPES)
def test_advect_equals_its_twin(random, shape, speed):
    shift, flow = (random.normal(0, spread, (*shape, 2)).astype(np.float32) for spread in (10, speed))
    out = run(propagate.advect, shift=shift, flow=flow, out=np.zeros_like(shift))["out"]
    assert_allclose(out, advect(shift, flow), atol=1e-3)


def test_without_flow_the_displacement_stays_exactly_as_it_is(random):
    shift = random.normal(0, 10, (5, 7, 2)).astype(np.float32)
    assert_array_equal(run(propagate.advect, shift=shift, flow=0 * shift, out=0 * shift)["out"], shift)


@pytest.mark.parametrize("limit", [0, 3.25, 1000])
@pytest.mark.parametrize("shape", [(1, 1), *SHAPES])
def test_ease_equals_its_twin(random, shape, limit):
    shift, seen = random.normal(0, 5, (*shape, 2)), random.uniform(0, 1, shape).astype(np.float32)
    shift[: shape[0] // 2] /= 100  # rows that are at rest until the strain reaches them
    out = run(propagate.ease, shift=shift.astype(np.float32).reshape(shape[0], -1), seen=seen, limit=limit, turns=3)
    for _ in range(3):
        shift = ease(shift, seen, limit)
    assert_allclose(out["shift"].reshape(shift.shape), shift, atol=1e-4)
