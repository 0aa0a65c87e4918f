import numpy as np
from numpy.testing import assert_allclose

from stylecam.engine.fading import Fading
from stylecam.kernels import CPU, NODE


def paint(level):
    return np.full((NODE, 3 * NODE, 4), level, np.uint8)


def levels(fading, frames):
    """Of each tile, frame by frame."""
    seen = []
    for _ in range(frames):
        fading.advance()
        seen.append(fading.shown[0, ::NODE, 0].tolist())
    return seen


def begun():
    fading = Fading(CPU)
    fading.take(paint(0), np.uint8([[8, 8, 8]]))
    assert levels(fading, 1) == [[0, 0, 0]]
    fading.take(paint(200), np.uint8([[0, 1, 4]]))
    return fading


def test_each_tile_comes_in_at_its_own_pace():
    seen = levels(begun(), 5)
    assert_allclose(seen[:3], [[0, 200, level] for level in (50, 100, 150)], atol=1)
    assert seen[3:] == [[0, 200, 200]] * 2


def test_a_fade_goes_on_through_a_roll_and_through_new_paint_elsewhere():
    fading = begun()
    levels(fading, 2)
    fading.roll(NODE, 0)
    fading.take(paint(200), np.uint8([[0, 1, 0]]))
    assert levels(fading, 2) == [[150, 200, 200], [200, 200, 200]]
