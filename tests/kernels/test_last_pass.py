"""The last pass, against a plain twin."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import ALPHA, TONE, X, Y, pixel_grid
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu import gliding
from stylecam.kernels.cpu.sampling import CUBIC, PHASE_BITS
from stylecam.kernels.cpu.vectors.tiles import GIVING_WAY_BITS, GONE, NOISE_BITS, RAISING_BOUND
from tests.kernels.running import extremes, noise, rounded, run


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


def shifts_at_corners(places):
    shift = places - 32 * NODE * pixel_grid(places.shape[1::-1]).astype(int)
    return np.array([shift[:-1, :-1], shift[:-1, 1:], shift[1:, :-1], shift[1:, 1:]])


def nearest_paint_of(canvas, places, shape):
    tiles, inside = np.divmod(np.indices(shape), NODE)
    starts = rounded(shifts_at_corners(places).sum(axis=0), 7)[tuple(tiles)][..., ::-1] + NODE * np.dstack(tiles)
    return canvas[tuple(np.moveaxis(np.clip(starts, 0, np.subtract(canvas.shape[:2], NODE)), -1, 0) + inside)]


def paint_of(canvas, places, shape):
    corners, tiles = shifts_at_corners(places), tuple(np.indices(shape) // NODE)
    rigid = np.ptp(corners, axis=0).max(axis=2, keepdims=True)[tiles] <= last_pass.RIGID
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


def lay(canvas, places, cover, tones, tints, following, cubic, picture, bare):
    paint = paint_of(canvas, places, cover.shape)
    colours, change = paint[..., :TONE], (tones - paint[..., TONE]) * (following > 0)
    colours = level(colours + tints[paint[..., TONE]]) if len(tints) else colours
    shift = rounded(change * np.minimum(abs(change), 2**NOISE_BITS) * following, 8 + NOISE_BITS)
    kept = np.clip(GONE - abs(change), 0, 2**GIVING_WAY_BITS)
    opacity = (cover.astype(int) + (cover >> 7)) * kept >> GIVING_WAY_BITS
    over, share = level(colours + shift[..., None]), opacity[..., None]
    return rounded(over * share + picture * (256 - share), 8), rounded(bare * (256 - opacity), 8)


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


def layer(random, pixels, shape, stretch, corner):
    hung = given(random, pixels, shape, stretch, corner)
    cover, tones, bare = pixels(random, 3, *shape)
    cover[:NODE, NODE:] = 0
    arguments = {"canvas": hung["ground"], "places": hung["ground_places"], "cover": cover, "tones": tones}
    arguments |= {"tints": np.zeros((0, 3), np.int16), "following": 0, "cubic": CUBIC}
    return arguments | {"picture": pixels(random, *shape, 3), "bare": bare}


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize(("tints", "following", "stretch"), [(0, 180, 4), (256, 0, 300), (256, 256, 10)])
@pytest.mark.parametrize("shape", [(1, 1), (21, 29), (48, 56)])
def test_lay_equals_its_twin(random, shape, tints, following, stretch, pixels):
    arguments = layer(random, pixels, shape, stretch, 77) | {"following": following}
    arguments["tints"] = random.integers(-255, 256, (tints, 3), np.int16)
    result = run(last_pass.lay, **arguments)
    np.testing.assert_equal((result["picture"], result["bare"]), lay(**arguments))


def test_paint_follows_a_small_change_of_tone_and_gives_way_to_a_large_one(random):
    arguments = layer(random, noise, (1, 3), 0, 96) | {"following": 128, "tones": np.uint8([[100, 120, 200]])}
    arguments["canvas"][:], arguments["cover"][:], arguments["picture"][:], arguments["bare"][:] = 100, 255, 7, 255
    result = run(last_pass.lay, **arguments)
    assert (result["picture"][0, :, 0].tolist(), result["bare"][0].tolist()) == ([100, 110, 7], [0, 0, 255])


def test_the_cubic_keeps_flat_paint_flat_and_favours_neither_side():
    assert set(CUBIC.sum(axis=1)) == {64}
    assert CUBIC[0].tolist() == [0, 64, 0, 0]
    assert_array_equal(CUBIC[1:], CUBIC[:0:-1, ::-1])


@pytest.mark.parametrize("stretch", [3, 200])
@pytest.mark.parametrize("shape", [(1, 1), (21, 29), (32, 48)])
def test_move_equals_its_twin(random, shape, stretch):
    nodes = 32 * NODE * pixel_grid(tuple(-(-side // NODE) + 1 for side in shape[::-1])).astype(np.int32)
    canvas, places = noise(random, 36, 52, 4), nodes + random.integers(40, 40 + stretch, nodes.shape, dtype=np.int32)
    found = run(gliding.move, canvas=canvas, places=places, cubic=CUBIC, out=noise(random, *shape, 3))["out"]
    assert_array_equal(found, paint_of(canvas, places, shape)[..., :3])
