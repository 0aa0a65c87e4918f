import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam import Style
from stylecam.arrays import blurred
from tests.pictures import grey, portrait, terrain

SIZE = (240, 200)
TONES = grey(terrain(*SIZE))
LINES = (np.abs(TONES.astype(int) - 120) < 6) * np.uint8(255)
BLOTS = (blurred(TONES, 8) > 120) * np.uint8(255)


def style_of(path, colours, alpha):
    colours = np.where(alpha[..., None] > 0, colours, (255, 0, 255)).astype(np.uint8)
    PIL.Image.fromarray(np.dstack([colours, alpha])).save(path)
    return Style(path)


@pytest.mark.parametrize(
    ("colours", "alpha", "paper"),
    [
        pytest.param((0, 0, 0), LINES, 255, id="ink"),
        pytest.param((250, 220, 0), LINES, 255, id="yellow ink"),
        pytest.param(terrain(*SIZE, 1), LINES, 255, id="many inks"),
        pytest.param((20, 30, 120), BLOTS, 255, id="woodcut"),
        pytest.param((60, 60, 60), TONES // 3, 255, id="soft pencil"),
        pytest.param(terrain(*SIZE, 1), TONES, 255, id="watercolour"),
        pytest.param((255, 250, 240), TONES, 0, id="chalk"),
        pytest.param(BLOTS[..., None], LINES, 128, id="chalk and charcoal"),
    ],
)
def test_a_drawing_on_a_clear_layer_is_the_same_drawing_on_paper(tmp_path, colours, alpha, paper):
    style, opacity = style_of(tmp_path / "a.png", colours, alpha), alpha[..., None] / 255
    assert_allclose(style.image, np.broadcast_to(opacity * colours + (1 - opacity) * paper, style.image.shape), atol=1)
    assert style._painted(SIZE)[10:-10, 10:-10].all()


@pytest.mark.parametrize("feather", [0.1, 6])
def test_a_cut_out_portrait_lends_only_its_own_paint(tmp_path, feather):
    alpha = blurred(cv2.ellipse(np.zeros((320, 272), np.uint8), (136, 160), (110, 150), 0, 0, 360, 255, -1), feather)
    style = style_of(tmp_path / "a.png", portrait(), alpha)
    assert style.is_portrait
    assert alpha[style._usable((272, 320))].min() > 200
