import numpy as np

from stylecam.arrays import LEVELS
from stylecam.engine.colour.by_tone import palette_of


def test_the_palette_gives_each_tone_the_colour_that_the_painter_used_for_it():
    paint = np.uint8([[(60, 110, 170), (190, 150, 80), (190, 20, 20)]])
    palette = palette_of(paint, np.array([[1.0, 1.0, 0.0]]))
    assert np.abs(palette[:, [60, 190]].T - paint[0, :2]).max() < 2
    assert np.diff(palette[0]).min() >= 0
    assert np.abs(palette[0] - LEVELS)[70:180].max() < 0.1
