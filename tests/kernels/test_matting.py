"""Laying a figure over a backdrop, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.kernels.cpu.matting import lay_over
from tests.kernels.running import noise, run
from tests.kernels.test_last_pass import stretched


@pytest.mark.parametrize("reduced", [(1, 1), (5, 14), (21, 29), (30, 70)])
@pytest.mark.parametrize("shape", [(1, 1), (21, 29), (40, 112)])
def test_lay_over_equals_its_twin(random, shape, reduced):
    figure, ground, out = noise(random, 3, *shape, 3)
    runs = random.choice(np.uint8([0, 0, 1, 90, 254, 255, 255]), reduced).repeat(3, axis=0).repeat(4, axis=1)
    matte = np.ascontiguousarray(runs[: reduced[0], : reduced[1]])
    opacity = stretched(matte, shape)[..., None]
    found = run(lay_over, figure=figure, matte=matte, ground=ground, out=out)["out"]
    assert_array_equal(found, (figure * opacity + ground * (255 - opacity) + 127) // 255)
