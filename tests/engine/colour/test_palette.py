import numpy as np
from numpy.testing import assert_allclose

from stylecam.engine.colour.palette import Palette, main_colours


def test_a_colour_is_mixed_from_those_that_the_painting_has():
    ycc = np.float32([[(128, 128, 128), (128, 168, 128), (128, 128, 168)]]).repeat(40, axis=0)
    palette = Palette(main_colours(ycc, np.ones(ycc.shape[:2], bool)))
    mixed = palette.mixed(np.full(4, 128.0), np.array([10 + 10j, 80, -30 + 20j, 40 + 40j]))
    assert_allclose(mixed, [10 + 10j, 40, 20j, 20 + 20j], atol=6)
