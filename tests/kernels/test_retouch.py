import numpy as np
from numpy.testing import assert_allclose

from stylecam.arrays import X, Y
from stylecam.kernels.cpu.retouch import draw_in, linger
from tests.kernels.running import bilinear, noise, run

SHAPE = 19, 31
ROWS, COLUMNS = np.indices(SHAPE)


def draw_in_twin(now, then, offsets, response, share, paint):
    x, y = COLUMNS + offsets[..., X], ROWS + offsets[..., Y]
    change = (now - bilinear(then[..., None], x, y)[..., 0]) * share / 255
    cells = (
        np.clip(at, 0, side - 1).astype(int) * count // side
        for at, side, count in zip((y, x), SHAPE, response.shape, strict=False)
    )
    return np.clip(paint + change[..., None] * response[tuple(cells)] * (1, 1, 1, 0), 0, 255)


def linger_twin(last, back, share, paint):
    zoom = np.divide(back.shape[1::-1], SHAPE[::-1])
    back = bilinear(back, (COLUMNS + 0.5) * zoom[X] - 0.5, (ROWS + 0.5) * zoom[Y] - 0.5) / zoom
    return paint + share[..., None] / 255 * (bilinear(last, COLUMNS + back[..., X], ROWS + back[..., Y]) - paint)


def given(random):
    return {"share": noise(random, *SHAPE) * (random.random(SHAPE) < 0.7), "paint": noise(random, *SHAPE, 4)}


def test_what_is_lighter_than_in_the_keyframe_is_drawn_in(random):
    arguments = {"now": noise(random, *SHAPE), "then": noise(random, *SHAPE)}
    arguments["offsets"] = random.normal(0, 9, (*SHAPE, 2)).astype(np.float32)
    arguments |= {"response": random.normal(0, 1, (5, 7, 4)).astype(np.float32), **given(random)}
    assert_allclose(run(draw_in, **arguments)["paint"], draw_in_twin(**arguments), atol=0.51)


def test_the_last_frames_paint_lingers_along_the_flow(random):
    arguments = {"last": noise(random, *SHAPE, 4), "back": random.normal(0, 4, (8, 14, 2)).astype(np.float32)}
    arguments |= given(random)
    assert_allclose(run(linger, **arguments)["paint"], linger_twin(**arguments), atol=0.51)
