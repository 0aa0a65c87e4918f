"""Tracing and mending a layer of strokes, against a plain twin. Places and directions are complex numbers here."""

from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import LUMA
from stylecam.kernels.cpu.strokes import mend, shape
from stylecam.kernels.cpu.strokes.shape import MARGIN, TILE
from tests.kernels.running import run
from tests.kernels.test_strokes_draw import located
from tests.pictures import shifted, terrain

WIDTH, HEIGHT = 96, 72


def pixel(picture, place, bits=0):
    row, column = (int(each + 0.5) >> bits for each in (place.imag, place.real))
    return picture[np.clip(row, 0, picture.shape[0] - 1), np.clip(column, 0, picture.shape[1] - 1)]


def distance(one, other):
    gaps = np.abs(np.subtract(one, other, dtype=int))
    return gaps[:3].sum() + gaps[3] // 4


def direction(field, place):
    return np.exp(0.5j * np.angle(complex(*pixel(field, place, 1))))


@dataclass
class Stroke:
    middle: complex
    way: complex
    lengths: tuple = (0, 0)
    bends: tuple = (0, 0)
    radius: float = 0
    colour: tuple = ()
    misfit: int = 0

    def place(self, share, aside=0):
        along = share * sum(self.lengths) - self.lengths[0]
        return self.middle + self.way * complex(along, self.bends[int(along >= 0)] * along**2 + aside)

    def mean(self, picture):
        return np.sum([pixel(picture, self.place(step / 6)) for step in range(1, 6)], axis=0, dtype=int) // 5

    def straying(self, picture, colour, aside):
        return sum(distance(pixel(picture, self.place(share, aside)), colour) for share in (0.2, 0.5, 0.8)) // 3

    def misfit_to(self, picture, colour):
        return max(self.straying(picture, colour, side * self.radius) for side in (-0.6, 0.6))

    def row(self):
        start = [self.middle.real, self.middle.imag, self.way.real, self.way.imag]
        return [*start, *self.lengths, *self.bends, self.radius, *self.colour, self.misfit]


def half(stroke, wanted, field, sign, length, layer):
    """The length and bend of one half."""
    place, heading, stride, end = stroke.middle, sign * stroke.way, length / 4, 0j
    for _ in range(4):
        ahead = direction(field, place + heading * stride / 2)
        heading = ahead if (ahead / heading).real >= 0 else -ahead
        if (heading / (sign * stroke.way)).real < layer[mend.TURN]:
            break
        swerves = [(0, 0), (-0.45j, 3), (0.45j, 3)][: 3 if layer[mend.RADIUS] < 3 else 1]
        options = [(place + heading * stride * (1 + side), toll) for side, toll in swerves]
        gaps = [distance(pixel(wanted, each), pixel(wanted, stroke.middle)) + toll for each, toll in options]
        if min(gaps) > layer[mend.LIMIT]:
            break
        place = options[np.argmin(gaps)][0]
        end = (place - stroke.middle) / stroke.way
    along = sign * end.real
    return (along, np.clip(end.imag / along, -0.5, 0.5) / along) if along >= stride / 2 else (0, 0)


def traced(start, wanted, field, radius, length, layer):
    stroke, tip = Stroke(start, direction(field, start)), min(radius, length) / 2
    lengths, stroke.bends = zip(*(half(stroke, wanted, field, sign, length, layer) for sign in (-1, 1)), strict=True)
    stroke.lengths = [max(each, tip) + tip for each in lengths]
    colour = stroke.mean(wanted)
    low, high = (
        side * next((n for n in (1, 0.7) if stroke.straying(wanted, colour, 0.85 * n * side) <= layer[mend.LIMIT]), 0.4)
        for side in (-radius, radius)
    )
    stroke.middle, stroke.radius = start + 1j * stroke.way * (low + high) / 2, (high - low) / 2
    stroke.colour = stroke.mean(wanted)
    stroke.misfit = stroke.misfit_to(wanted, stroke.colour)
    return stroke


def worst(wanted, flat, corner, side):
    rows, columns = (
        range(max(int(start), 0), min(int(start + side), end), 1 + int(side / 5))
        for start, end in ((corner.imag, HEIGHT), (corner.real, WIDTH))
    )
    errors = [(distance(wanted[y, x], flat[y, x]), complex(x, y)) for y, x in product(rows, columns)]
    return max(errors, key=lambda pair: pair[0], default=(-1, 0j))


def mended(old, corner, key, wanted, flat, field, demands, layer):
    """What one cell holds afterwards: its `old` stroke, another, or None."""
    spacing, radius, slack = layer[[mend.SPACING, mend.RADIUS, mend.SLACK]]
    chances, base = np.array([key], np.uint32).view(np.uint8) / 255, layer[mend.COVERS_FROM] == np.inf
    brush, tolerance, shortness = pixel(demands, corner + (spacing / 2 - 0.5) * (1 + 1j), 3).tolist()
    if not brush and (old or not base):
        return old
    size = 0.85 + 0.3 * chances[3]
    lean = size * (1.1 if old else 1)
    covers = base or (brush <= layer[mend.COVERS_FROM] * lean and radius < 2.2 * brush * lean)
    if not covers and not 0.22 * brush < radius * lean < 1.5 * brush:
        return None
    tolerance *= (brush / radius) ** 0.5

    def helps(stroke, share):
        benefit = distance(stroke.mean(wanted), stroke.mean(flat)) * min(1, sum(stroke.lengths) / layer[mend.LENGTH])
        return covers or benefit > share * tolerance

    if old:
        colour, aligned = old.mean(wanted), abs((direction(field, old.middle) / old.way).real) > 0.72
        if helps(old, 0.28) and old.misfit_to(wanted, colour) <= old.misfit + slack * (1.5 if aligned else 0.4):
            return replace(old, colour=colour) if distance(colour, old.colour) > slack else old
    else:
        tolerance += 0.3 * slack
    error, start = worst(wanted, flat, corner, spacing)
    if covers:
        start = corner + spacing * complex(*0.5 + layer[mend.JITTER] * (chances[:2] - 0.5))
    elif error <= tolerance:
        return None
    length = layer[mend.LENGTH] * (0.7 + 0.6 * chances[2])
    new = traced(start, wanted, field, radius * size, max(length * shortness, min(length, 2 * radius)), layer)
    return new if helps(new, 0.5) else None


def rgba(picture):
    return np.dstack([picture, picture[..., LUMA] // 64 * 80])


def swirl(turn=0.0):
    y, x = np.indices((HEIGHT // 2, WIDTH // 2))
    angles = 2 * (turn + np.sin(x / 9) + y / 14)
    return np.dstack([np.cos(angles), np.sin(angles)]).astype(np.float32)


def layer_of(random, radius, covers_from, brush=4.0):
    layer = np.zeros(mend.SETTINGS)
    layer[[mend.LEFT, mend.TOP, mend.SPACING, mend.JITTER]] = -2.3, -0.7, 2.6 * radius, 0.9
    layer[[mend.RADIUS, mend.LENGTH, mend.TURN, mend.LIMIT, mend.SLACK]] = radius, 4 * radius, 0.7, 30, 9
    layer[mend.COVERS_FROM] = covers_from
    grid = tuple(int(side / layer[mend.SPACING]) + 2 for side in (HEIGHT, WIDTH))
    demands = np.tile(np.float32([brush, 14, 0.8]), (HEIGHT // TILE, WIDTH // TILE, 1))
    return {
        "demands": demands,
        "layer": layer,
        "keys": random.integers(2**32, size=grid, dtype=np.uint32),
        "states": np.zeros(grid, np.uint8),
        "strokes": np.zeros((*grid, shape.FIELDS), np.float32),
    }


def step(state, wanted, flat, field):
    """Run the kernel, and return what it left. `state` is brought up to date, as after the strokes were loaded."""
    packed = {"wanted": wanted.view(np.uint32)[..., 0], "flat": flat.view(np.uint32)[..., 0]}
    result = run(mend.mend, **packed, field=field, **state, tiles=np.zeros(state["demands"].shape[:2], np.uint8))
    state["strokes"], state["states"] = result["strokes"], np.minimum(result["states"], mend.KEPT)
    return result


@pytest.mark.parametrize(("radius", "covers_from"), [(7.1, np.inf), (3.3, 4.2), (1.7, 2.2)])
def test_mend_equals_its_twin_and_marks_every_tile_that_it_changes(random, radius, covers_from):
    state, held, outcomes = layer_of(random, radius, covers_from), {}, set()
    state["demands"][..., mend.BRUSH] = random.choice([0, 1.5, 3, 4, 6, 9], state["demands"].shape[:2])
    layer = state["layer"]
    for frame in range(3):
        wanted, field = rgba(shifted(terrain(WIDTH, HEIGHT), 2.5 * frame, frame)), swirl(0.5 * frame)
        flat, before = cv2.blur(wanted, (9, 9)), state["strokes"]
        result = step(state, wanted, flat, field)
        marked = np.kron(result["tiles"], np.ones((TILE, TILE), np.uint8))
        for cell in np.ndindex(state["keys"].shape):
            corner = complex(*layer[: mend.TOP + 1]) + layer[mend.SPACING] * complex(*cell[::-1])
            old = held.get(cell)
            new = held[cell] = mended(old, corner, state["keys"][cell], wanted, flat, field, state["demands"], layer)
            assert result["states"][cell] == (mend.EMPTY if not new else mend.KEPT if new is old else mend.CHANGED)
            outcomes.add((bool(old), result["states"][cell]))
            if new:
                assert_allclose(result["strokes"][cell][: shape.PAINT], new.row(), atol=1e-3)
            for stroke, row in ((old, before[cell]), (new, result["strokes"][cell])):
                if stroke and new is not old:
                    assert marked[located(row, MARGIN * row[shape.RADIUS], marked.shape)[2]].all()
    assert {(False, mend.CHANGED), (True, mend.KEPT), (True, mend.CHANGED)} <= outcomes


def test_noise_changes_no_stroke(random):
    state, wanted = layer_of(random, 3.3, 5), rgba(cv2.blur(terrain(WIDTH, HEIGHT), (9, 9)))
    step(state, wanted, wanted, swirl())
    wanted[..., :3] += random.integers(3, size=(HEIGHT, WIDTH, 3), dtype=np.uint8)
    assert not step(state, wanted, wanted, swirl())["tiles"].any()


def test_fine_strokes_find_a_thin_line_and_are_laid_nowhere_else(random):
    flat = np.full((HEIGHT, WIDTH, 4), 200, np.uint8)
    wanted, field = flat.copy(), np.tile(np.float32([1, 0]), (HEIGHT // 2, WIDTH // 2, 1))
    wanted[30:32, :, LUMA] = 40
    result = step(layer_of(random, 1.7, 2.2), wanted, flat, field)
    laid = result["strokes"][result["states"] > 0]
    assert len(laid) > WIDTH / 5
    assert_allclose(laid[:, shape.Y], 30.5, atol=1)
    assert_array_equal(laid[:, shape.WANTED], 40)
    assert laid[:, shape.RADIUS].max() < 1.7
