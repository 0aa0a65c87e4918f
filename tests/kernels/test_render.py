"""Laying paint, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import LUMA, TONE, X, Y
from stylecam.kernels import render
from stylecam.kernels.cpu.sampling import CUBIC, PHASE_BITS
from tests.kernels.running import extremes, noise, rounded, run


def lay(canvas, places, bits, top, left, cover, guide, focus, tables, palette, cubic, ragged, picture, bare):
    area = np.s_[top : top + cover.shape[0], left : left + cover.shape[1]]
    cover, seen, sharp, lack, tables = (
        each.astype(int) for each in (cover, guide[area], focus[area], bare[area], tables)
    )
    paint = sample(canvas, between_nodes(places, bits, cover.shape), cubic)
    tone = paint[..., TONE].copy()

    stroke = np.clip((paint[..., LUMA] - tone) * ragged, -200, 200)
    weight = np.where(cover < 255, rounded(lack * (cover + (stroke * cover * (255 - cover) >> 16)), 8), lack)

    wanted, fine = tables[render.CURVE, seen[..., TONE]], level(128 + seen[..., LUMA] - seen[..., TONE])
    goal = level(tone + tables[render.CORRECTION, 128 + (wanted - tone) // 2] + tables[render.DETAIL, fine])
    exact = level(wanted + tables[render.FOCUS_DETAIL, fine])
    goal += (sharp > 0) * ((exact - goal) * tables[render.OBEY, sharp] >> 8)
    for c in range(3):
        wiped = (tables[render.BLEACH + c, goal] - paint[..., c] + palette[tone, c]) * tables[render.WIPE, sharp]
        paint[..., c] += (sharp > 0) * (wiped + tables[render.TINT + c, seen[..., c]] * sharp >> 8)

    picture, bare = picture.astype(int), bare.astype(int)
    picture[area] += level(paint + palette[render.GOALS + goal] - palette[tone]) * weight[..., None]
    bare[area] -= weight
    return picture, bare


def between_nodes(places, bits, shape):
    side = 1 << bits
    (i, j), (down, across) = np.divmod(np.indices(shape), side)
    down, across = down[..., None], across[..., None]
    upper, lower = (places[row, j] * (side - across) + places[row, j + 1] * across for row in (i, i + 1))
    return (upper * (side - down) + lower * down) // side**2


def sample(canvas, places, cubic):
    whole, phase = np.divmod(places, 2**PHASE_BITS)
    corner = np.clip(whole - 1, 0, np.subtract(canvas.shape[1::-1], 4))
    windows = np.lib.stride_tricks.sliding_window_view(canvas.astype(int), (4, 4), (0, 1))
    windows, across, down = windows[corner[..., Y], corner[..., X]], cubic[phase[..., X]], cubic[phase[..., Y]]
    return level(rounded(np.einsum("ijcyx,ijy,ijx->ijc", windows, down, across), 12))


def level(values):
    return np.clip(values, 0, 255)


def plain_layer(canvas, shape, bits=3, corner=(2, 2)):
    """An opaque layer that shows `canvas` from x, y = `corner`, unshaded, on a bare picture."""
    nodes = np.indices([-(-side >> bits) + 1 for side in shape])[::-1].transpose(1, 2, 0) << bits
    return {
        "canvas": canvas,
        "places": ((nodes + corner) * 2**PHASE_BITS).astype(np.int32),
        "bits": bits,
        "top": 0,
        "left": 0,
        "cover": np.full(shape, 255, np.uint8),
        "guide": np.zeros((*shape, 4), np.uint8),
        "focus": np.zeros(shape, np.uint8),
        "tables": np.zeros((render.TABLES, 256), np.int16),
        "palette": np.zeros((512, 4), np.int16),
        "cubic": CUBIC,
        "ragged": 0,
        "picture": np.zeros((*shape, 4), np.uint16),
        "bare": np.full(shape, 255, np.uint8),
    }


def patchy(random, shape):
    """Equal shares of nothing, everything and in between, and some rows of nothing."""
    return (level(random.integers(-255, 510, shape)) * (random.random((shape[0], 1)) < 0.9)).astype(np.uint8)


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize(
    ("shape", "bits", "corner", "ragged"),
    [((32, 40), 3, (0, 0), 14), ((21, 27), 3, (11, 13), 0), ((13, 30), 1, (5, 2), 200), ((1, 1), 2, (31, 39), 14)],
)
def test_lay_equals_its_twin(random, pixels, shape, bits, corner, ragged):
    given, frame = plain_layer(pixels(random, 30, 35, 4), shape, bits), (32, 40)
    given["places"] += random.integers(-400, 400, given["places"].shape, np.int32)  # some fall off the canvas
    given["tables"][:] = random.integers(-150, 150, given["tables"].shape)
    given["tables"][render.CURVE] = pixels(random, 256)
    given["tables"][[render.OBEY, render.WIPE]] = random.integers(0, 257, (2, 256))
    bare = patchy(random, frame)
    given |= {"top": corner[0], "left": corner[1], "ragged": ragged, "cover": patchy(random, shape), "bare": bare}
    given |= {"guide": pixels(random, *frame, 4), "focus": patchy(random, frame)}
    given["palette"] = pixels(random, 512, 4).astype(np.int16)
    given["picture"] = pixels(random, *frame, 4) * (255 - bare[..., None]).astype(np.uint16)
    result = run(render.lay, **given)
    np.testing.assert_equal((result["picture"], result["bare"]), lay(**given))


def test_paint_laid_on_whole_pixels_is_copied_exactly(random):
    canvas = noise(random, 30, 35, 4)
    result = run(render.lay, **plain_layer(canvas, (20, 21), corner=(5, 3)))
    assert_array_equal(result["picture"], 255 * canvas[3:23, 5:26].astype(int))
    assert not result["bare"].any()


def test_a_later_layer_fills_only_what_the_earlier_left_bare():
    front, back = (plain_layer(np.full((30, 30, 4), grey, np.uint8), (1, 3)) for grey in (200, 100))
    front = run(render.lay, **front | {"cover": np.uint8([[0, 128, 255]])})
    back = run(render.lay, **back | {"picture": front["picture"], "bare": front["bare"]})
    assert np.rint(back["picture"][0, :, LUMA] / 255).tolist() == [100, 150, 200]


def test_the_cubic_keeps_flat_paint_flat_and_favours_neither_side():
    assert set(CUBIC.sum(axis=1)) == {64}
    assert CUBIC[0].tolist() == [0, 64, 0, 0]
    assert_array_equal(CUBIC[1:], CUBIC[:0:-1, ::-1])
