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


def ease(shift, give, limit):
    around = np.pad(shift, ((1, 1), (1, 1), (0, 0)), "edge")
    gaps = np.array([around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]]) - shift
    return shift + give * (gaps - np.clip(gaps, -limit, limit)).sum(axis=0)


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
    shift, give = random.normal(0, 5, (*shape, 2)), random.uniform(0, 0.25, (*shape, 2))
    rows, gives = (each.astype(np.float32).reshape(shape[0], -1) for each in (shift, give))
    out = run(propagate.ease, shift=rows, give=gives, limit=limit, out=np.ones_like(rows))["out"]
    assert_allclose(out.reshape(shift.shape), ease(shift, give, limit), atol=1e-4)
