import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import X, Y
from stylecam.kernels.cpu.offsets import FEATHER, RIM, SEAM, carry, look_up
from stylecam.kernels.cpu.sampling import CUBIC
from tests.kernels.running import extremes, noise, rounded, run


def carry_twin(offsets, flow):
    size = np.array(flow.shape[1::-1])
    places = np.clip(np.indices(flow.shape[:2])[::-1].transpose(1, 2, 0).astype(np.float32) + flow, 0, size - 1)
    corner = np.minimum(places.astype(int), size - 2)
    across, down = np.moveaxis(places - corner, 2, 0)[..., None]
    four = np.array([[offsets[corner[..., Y] + i, corner[..., X] + j] for j in (0, 1)] for i in (0, 1)])
    rows = four[:, 0] + across * (four[:, 1] - four[:, 0])
    nearest = np.where(down > 0.5, *np.where(across > 0.5, four[:, 1], four[:, 0])[::-1])
    seam = np.ptp(four, axis=(0, 1)).max(axis=2, keepdims=True) > SEAM
    return np.where(seam, nearest, rows[0] + down * (rows[1] - rows[0])) + flow


def look_up_twin(picture, zoom, offsets, modes, out):
    y, x = np.indices(modes.shape)

    def sample(right, below):
        moves = offsets[np.clip(y + below, 0, len(modes) - 1), np.clip(x + right, 0, modes.shape[1] - 1)]
        places = (np.dstack([x, y]).astype(np.float32) + moves) * np.float32(32 * zoom) + np.float32(0.5)
        u, v = np.moveaxis(np.clip(places.astype(int), 0, 32 * (np.array(picture.shape[1::-1]) - 2 * RIM - 1)), 2, 0)
        weights = CUBIC.astype(int)
        total = sum(
            (weights[v % 32, i] * weights[u % 32, j])[..., None] * picture[v // 32 + RIM - 1 + i, u // 32 + RIM - 1 + j]
            for i, j in np.ndindex(4, 4)
        )
        return np.clip(rounded(total, 12), 0, 255)

    return np.choose(modes[..., None], [out, sample(0, 0), (sample(0, 0) + sum(sample(*n) for n in FEATHER) + 2) // 5])


@pytest.mark.parametrize("shape", [(2, 2), (23, 37)])
def test_offsets_are_carried_smoothly_but_never_mixed_across_a_seam(random, shape):
    offsets = (random.random((*shape, 2)) + 9 * (random.random((*shape, 1)) < 0.1)).astype(np.float32)
    flow = random.normal(0, 4, (*shape, 2)).astype(np.float32)
    assert_allclose(run(carry, offsets=offsets, flow=flow, out=0 * flow)["out"], carry_twin(offsets, flow), atol=1e-4)


@pytest.mark.parametrize(("zoom", "fill"), [(1, noise), (2, extremes)])
def test_a_picture_is_looked_up_through_offsets(random, zoom, fill):
    picture, out = fill(random, 19 * zoom + 2 * RIM, 31 * zoom + 2 * RIM, 4), noise(random, 19, 31, 4)
    offsets, modes = random.normal(0, 9, (19, 31, 2)).astype(np.float32), random.integers(0, 3, (19, 31), np.uint8)
    result = run(look_up, picture=picture, zoom=zoom, offsets=offsets, modes=modes, cubic=CUBIC, out=out)["out"]
    assert_array_equal(result, look_up_twin(picture, zoom, offsets, modes, out))
