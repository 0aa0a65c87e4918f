"""Fading to new paint, against a plain twin."""

import numpy as np
import pytest

from stylecam.kernels import CELL
from stylecam.kernels.cpu.fading import fade as kernel
from tests.kernels.running import extremes, noise, rounded, run


def fade(paint, shown, fading):
    share = np.where(fading, 128 // np.maximum(fading, 1), 0).repeat(CELL, 0).repeat(4 * CELL, 1)
    return shown + rounded((paint.astype(int) - shown) * share, 7), np.maximum(fading, 1) - 1


@pytest.mark.parametrize("pixels", [noise, extremes])
@pytest.mark.parametrize("shape", [(1, 1), (6, 9)])
def test_fade_equals_its_twin(random, pixels, shape):
    paint, shown = pixels(random, 2, shape[0] * CELL, shape[1] * CELL * 4)
    given = {"paint": paint, "shown": shown, "fading": random.choice(np.uint8([0, 1, 2, 3, 8, 128, 255]), shape)}
    result = run(kernel, **given)
    np.testing.assert_equal((result["shown"], result["fading"]), fade(**given))


def test_a_fade_takes_even_steps_and_lands_exactly():
    paint, shown = np.full((CELL, 4 * CELL), 240, np.uint8), np.zeros((CELL, 4 * CELL), np.uint8)
    fading, levels = np.full((1, 1), 8, np.uint8), []
    for _ in range(9):
        kernel(paint, shown, fading)
        levels.append(int(shown[0, 0]))
    assert levels[:7] == pytest.approx(range(30, 240, 30), abs=2)
    assert levels[7:] == [240, 240]
