"""Shifting colours by a table, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.kernels import colour
from tests.kernels.running import extremes, noise, rounded, run

SIDE = 2**colour.SHIFT_BITS


def shift(ground, figure, share, under, bare, picture):
    cells = under // (256 // SIDE) @ np.array([1, SIDE, SIDE**2])
    weight, shown = (each[..., None].astype(int) + (each[..., None] >> 7) for each in (share, bare))
    change = ground[cells, :3] * weight + figure[cells, :3] * (256 - weight) - 128 * 256
    return np.clip(picture + rounded(change * shown, 16), 0, 255)


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", [(1, 1), (21, 29)])
def test_shift_equals_its_twin(random, pixels, shape):
    given = {name: pixels(random, SIDE**3, 4) for name in ("ground", "figure")}
    for name, channels in {"share": (), "under": (3,), "bare": (), "picture": (3,)}.items():
        given[name] = pixels(random, *shape, *channels)
    assert_array_equal(run(colour.shift, **given)["picture"], shift(**given))
