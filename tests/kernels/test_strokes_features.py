"""The kernels for the strokes of eyes and mouths, against known answers and OpenCV."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.kernels.cpu.strokes import features, shape
from tests.kernels.running import noise, run

FIELDS = 16  # enough for a stroke's shape


def spanned(tail, middle, head, half_width):
    points = np.float32([tail, middle, head, half_width])[:, None]
    return run(features.span, points=points, strokes=np.zeros((1, FIELDS), np.float32))["strokes"]


def test_a_stroke_passes_through_its_three_points():
    stroke = spanned((22, 10), (20, 30), (22, 60), (-3, 1))[0]
    assert stroke[[shape.X, shape.Y, shape.COS, shape.SIN]].tolist() == [20, 30, 0, 1]
    assert stroke[[shape.BACK, shape.AHEAD, shape.RADIUS]] == pytest.approx([21, 31, 3 * features.OVERLAP])
    assert stroke[[shape.BEND_BACK, shape.BEND_AHEAD]] * (20**2, 30**2) == pytest.approx([-2, -2], abs=0.01)


def test_a_stroke_of_no_length_is_a_dot():
    assert spanned(*[(5, 5)] * 3, (0, 2))[0, [shape.COS, shape.BACK, shape.AHEAD]].tolist() == [1, 1, 1]


def colour_under(stroke, picture, seeks):
    given = {"picture": picture, "seeks": np.float32([seeks]), "beyond": 2.0, "colours": np.zeros((1, 3), np.float32)}
    return run(features.colours_under, strokes=stroke, **given)["colours"][0]


@pytest.mark.parametrize("x", [20, -300, 300])
def test_a_stroke_takes_the_colour_under_it_or_the_nearest(x):
    picture = np.full((30, 40, 3), (200, 90, 30), np.uint8)
    colour = colour_under(spanned((x - 9, 15), (x, 15), (x + 9, 15), (0, 2)), picture, 0)
    assert_allclose(colour, cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb)[0, 0], atol=0.6)


def test_a_stroke_that_seeks_darks_finds_a_line_beside_it():
    picture, stroke = np.full((30, 40, 3), 200, np.uint8), spanned((10, 15), (20, 15), (30, 15), (0, 2))
    picture[18:20] = 20
    assert [round(colour_under(stroke, picture, seeks)[0]) for seeks in (-1, 0, 1)] == [20, 200, 200]


@pytest.mark.parametrize(("grow", "feather"), [(0, 1), (2.5, 4), (-1, 2)])
@pytest.mark.parametrize("middle", [(20, 15), (-3, 28), (200, -90)])
def test_cut_out_equals_its_twin(random, middle, grow, feather):
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    outline = (middle + random.uniform(6, 14, (16, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])).astype("f4")
    mask = noise(random, 30, 41) // 4
    result = run(features.cut_out, outline=outline, value=230, grow=grow, feather=feather, mask=mask)["mask"]
    inside = np.array([[cv2.pointPolygonTest(outline, (x, y), True) for x in range(41)] for y in range(30)])
    assert_allclose(result, np.maximum(mask, 230 * np.clip((inside + grow) / feather + 0.5, 0, 1)), atol=0.51)
