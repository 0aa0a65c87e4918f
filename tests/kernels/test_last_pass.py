"""The last pass, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import ALPHA, pixel_grid
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.kernels.cpu.vectors.tiles import RAISING_BOUND
from tests.kernels.running import extremes, noise, rounded, run
from tests.kernels.test_render import between_nodes, sample


def paint_of(canvas, places, shape, most=last_pass.RIGID):
    shift = places - 32 * NODE * pixel_grid(places.shape[1::-1]).astype(int)
    corners = np.array([shift[:-1, :-1], shift[:-1, 1:], shift[1:, :-1], shift[1:, 1:]])
    tiles = tuple(np.indices(shape) // NODE)
    rigid = np.ptp(corners, axis=0).max(axis=2, keepdims=True)[tiles] <= most
    moved = rounded(corners.sum(axis=0), 2)[tiles] + 32 * pixel_grid(shape[::-1]).astype(int)
    return sample(canvas, np.where(rigid, moved, between_nodes(places, 3, shape)), CUBIC)


def stretched(bounds, shape):
    weights = []
    for side, reduced in zip(shape, bounds.shape, strict=True):
        places = np.clip((2 * np.arange(side) + 1) * reduced * 128 // side - 128, 0, 256 * (reduced - 1))
        weights.append(np.maximum(0, 256 - np.abs(places[:, None] - 256 * np.arange(reduced))))
    return rounded(weights[0] @ bounds @ weights[1].T, 16)


def laid(over, under, least=0, most=256):
    own = over[..., ALPHA].astype(int)
    opacity = np.minimum(np.maximum(own + (own >> 7), least), most)[..., None]
    return rounded(over * opacity + under * (256 - opacity), 8)


def compose(ground, ground_places, figure, figure_places, bounds, front, top, left, cubic, out):
    shape = out.shape[:2]
    under, over = paint_of(ground, ground_places, shape), paint_of(figure, figure_places, shape)
    bound = stretched(bounds, shape)
    paint = laid(over, under, 4 * (bound - RAISING_BOUND), 4 * bound)
    behind = paint[top : top + len(front), left : left + front.shape[1]]
    behind[:] = laid(front[: len(behind), : behind.shape[1]], behind)
    return paint[..., :3].astype(np.uint8)


def given(random, pixels, shape, stretch, corner):
    nodes = 32 * NODE * pixel_grid(tuple(-(-side // NODE) + 1 for side in shape[::-1])).astype(np.int32)
    places = nodes + random.integers(stretch + 1, size=(2, *nodes.shape), dtype=np.int32) + np.int32(corner)
    canvases, bounds = pixels(random, 2, 60, 70, 4), noise(random, 9, 11)
    bounds[:4, :4], bounds[-4:] = 255, 0
    front = pixels(random, 2 * NODE, 3 * NODE, 4)
    front[:NODE, :NODE, ALPHA], front[:NODE, -NODE:, ALPHA] = 255, 0
    return {
        "ground": canvases[0],
        "ground_places": places[0],
        "figure": canvases[1],
        "figure_places": places[1],
        "bounds": bounds,
        "front": front,
        "top": NODE,
        "left": 2 * NODE,
        "cubic": CUBIC,
    }


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize(("stretch", "corner"), [(0, 77), (last_pass.RIGID + 2, 333), (4, -90), (300, 600)])
@pytest.mark.parametrize("shape", [(1, 1), (21, 29), (48, 56)])
def test_compose_equals_its_twin(random, shape, stretch, corner, pixels):
    arguments = given(random, pixels, shape, stretch, corner) | {"out": noise(random, *shape, 3)}
    assert_array_equal(run(last_pass.compose, **arguments)["out"], compose(**arguments))


def test_a_ground_on_whole_pixels_is_copied_exactly(random):
    arguments = given(random, noise, (21, 29), 0, 3 * 32) | {"out": noise(random, 21, 29, 3)}
    arguments["bounds"][:], arguments["front"][..., ALPHA] = 0, 0
    assert_array_equal(run(last_pass.compose, **arguments)["out"], arguments["ground"][3:24, 3:32, :3])
