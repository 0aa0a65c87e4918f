"""Putting strokes on a canvas, against plain twins."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import ALPHA, LUMA
from stylecam.kernels.cpu.strokes import draw, shape
from stylecam.kernels.cpu.strokes.shape import MARGIN, TILE
from stylecam.kernels.cpu.vectors.strokes import COVERED
from tests.kernels.running import extremes, noise, rounded, run

SIZE = (72, 88)


def located(stroke, reach, size):
    """Every pixel's distance from the stroke's tail and from one side, and whether it is on the stroke."""
    x, y, cos, sin, back, ahead, behind, before = stroke[: shape.RADIUS]
    down, right = np.indices(size, np.float32) - np.array([y, x])[:, None, None]
    along = right * cos + down * sin
    aside = down * cos - right * sin - np.where(along < 0, behind, before) * (along * along)
    return along + back, aside + reach, (-back < along) & (along < ahead) & (np.abs(aside) < reach)


def block_in(strokes, order, flat):
    flat = flat.copy()
    for stroke in strokes[order]:
        colour = stroke[shape.WANTED : shape.WANTED + 4].astype(np.uint8).view(np.uint32)
        flat[located(stroke, stroke[shape.RADIUS], flat.shape)[2]] = colour
    return flat


def bilinear(ribbon, rows, columns):
    (i, down), (j, right) = (np.divmod(each[:, None], 16) for each in (rows, columns))
    upper, lower = (
        ribbon[row[:, 0], j[:, 0]] * (16 - right) + ribbon[row[:, 0], j[:, 0] + 1] * right for row in (i, i + 1)
    )
    return rounded(upper * (16 - down) + lower * down, 8)


def drawn(strokes, order, ribbons, relief, sums, bare):
    sums, bare = sums.astype(int), bare.astype(int)
    last_row, last_column = 16 * (np.array(ribbons.shape[1:3]) - 1) - 1
    for stroke in strokes[order]:
        radius, length = float(stroke[shape.RADIUS]), stroke[shape.BACK] + stroke[shape.AHEAD]
        reach = np.float32(radius * MARGIN)
        along, aside, on = located(stroke, reach, bare.shape)
        rows = (aside[on] * np.float32(last_row / (2 * reach))).astype(int)
        columns = (along[on] * np.float32(last_column / length)).astype(int)
        marks = bilinear(ribbons[int(stroke[shape.RIBBON])].astype(int), rows, columns) - 128
        opacity = np.clip((marks[:, ALPHA] * int(radius * 65536 / draw.OUTLINE_UNIT) >> 8) + 128, 0, 256)
        weight = bare[on] * opacity >> 8
        weight = np.where(bare[on] - weight <= COVERED, bare[on], weight)

        gain = int(stroke[shape.GRAIN] * 32) * np.array([1, 1, 1, 0])
        colour = stroke[shape.PAINT : shape.PAINT + 4].astype(int) + rounded(marks * gain, 5)
        shine = int(relief * np.dot(draw.LIGHT, (stroke[shape.SIN], -stroke[shape.COS])) * 4096 / last_row)
        colour[:, LUMA] += (rows * shine >> 11) - (shine * last_row >> 12)
        sums[on] += np.clip(colour, 0, 255) * weight[:, None]
        bare[on] -= weight
    return sums, bare


def scattered(random, count, ribbons=5):
    """Strokes of all sizes and turns, some of them level or upright, and some over an edge or wholly outside."""
    strokes = np.zeros((count, shape.FIELDS), np.float32)
    strokes[:, : shape.Y + 1] = random.uniform(-20, np.add(SIZE[::-1], 20), (count, 2))
    angles = np.where(
        random.random(count) < 0.3, random.integers(4, size=count) * np.pi / 2, random.uniform(0, 7, count)
    )
    strokes[:, shape.COS], strokes[:, shape.SIN] = np.cos(angles), np.sin(angles)
    strokes[:, shape.BACK : shape.AHEAD + 1] = lengths = random.uniform(0.5, 30, (count, 2))
    strokes[:, shape.BEND_BACK : shape.BEND_AHEAD + 1] = random.uniform(-0.5, 0.5, (count, 2)) / lengths
    strokes[:, shape.RADIUS] = random.uniform(0.3, 7, count)
    strokes[:, shape.WANTED : shape.WANTED + 4] = strokes[:, shape.PAINT : shape.PAINT + 4] = noise(random, count, 4)
    strokes[:, shape.RIBBON], strokes[:, shape.GRAIN] = (
        random.integers(ribbons, size=count),
        random.uniform(0, 2, count),
    )
    return strokes


def blank():
    tiles = np.ones(np.floor_divide(SIZE, TILE), np.uint8)
    return {"tiles": tiles, "sums": np.zeros((*SIZE, 4), np.uint16), "bare": np.full(SIZE, 255, np.uint8)}


def test_block_in_equals_its_twin(random):
    strokes, order, flat = scattered(random, 90), random.permutation(90)[:70], np.zeros(SIZE, np.uint32)
    result = run(draw.block_in, strokes=strokes, order=order, tiles=blank()["tiles"], flat=flat)
    assert_array_equal(result["flat"], block_in(strokes, order, flat))
    assert 0.5 < result["flat"].astype(bool).mean() < 1


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("ribbon", [(2, 2), (8, 19), (18, 48)])
def test_draw_equals_its_twin(random, pixels, ribbon):
    given = {
        "strokes": scattered(random, 90),
        "order": random.permutation(90),
        "ribbons": pixels(random, 5, *ribbon, 4),
    }
    result = run(draw.draw, **given, relief=9.0, **blank())
    sums, bare = drawn(**given, relief=9.0, sums=blank()["sums"], bare=blank()["bare"])
    assert_array_equal(result["bare"], bare)
    assert_array_equal(result["sums"], sums)
    assert 0.2 < np.mean(bare < 255) < 1


def test_drawing_some_tiles_gives_them_what_drawing_all_does(random):
    given = {"strokes": scattered(random, 90), "order": np.arange(90), "ribbons": noise(random, 5, 8, 19, 4)}
    some = blank()
    some["tiles"] = (random.random(some["tiles"].shape) < 0.1).view(np.uint8)
    marked = np.kron(some["tiles"], np.ones((TILE, TILE), np.uint8))
    some["bare"] *= marked
    whole, part = (run(draw.draw, **given, relief=9.0, **each)["sums"] for each in (blank(), some))
    assert_array_equal(part, whole * marked[..., None])


def test_resolve_divides_by_the_weight_laid_and_fills_pinholes_from_the_left(random):
    colours, bare, canvas = (
        noise(random, *SIZE, 4),
        noise(random, *SIZE) | extremes(random, *SIZE),
        noise(random, *SIZE, 4),
    )
    tiles = extremes(random, *blank()["tiles"].shape)
    sums = colours * (255 - bare[..., None]).astype(np.uint16)
    result = run(draw.resolve, tiles=tiles, sums=sums, bare=bare, canvas=canvas)
    marked = np.kron(tiles, np.ones((TILE, TILE), np.uint8)) > 0
    done = (marked & (bare < 255))[..., None]
    expected = np.where(done, colours, canvas)
    for x in range(1, SIZE[1]):
        holes = marked[:, x] & (bare[:, x] == 255)
        expected[holes, x] = expected[holes, x - 1]
    assert_array_equal(result["canvas"], expected)
    assert_array_equal(result["sums"], np.where(done, 0, sums))
