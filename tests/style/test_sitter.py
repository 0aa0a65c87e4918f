import numpy as np
import pytest

from stylecam import Style
from stylecam.arrays import resized
from stylecam.style.sitter import find_sitter
from tests.pictures import portrait, terrain


def test_the_face_and_figure_of_a_painted_sitter_are_found():
    sitter = find_sitter(Style("pere-tanguy").image)
    assert sitter.face.centre == pytest.approx((198, 134), abs=8)
    assert sitter.face.size == pytest.approx(81, abs=12)
    figure = resized((sitter.found > 0) * np.uint8(255), (100, 100))
    assert figure[[27, 55, 90], [50, 50, 50]].tolist() == [255] * 3
    assert figure[[10, 10, 45], [10, 90, 5]].tolist() == [0] * 3


def test_a_small_figure_in_a_landscape_is_no_sitter():
    landscape = terrain(1200, 800)
    landscape[300:460, 500:636] = resized(portrait(), (136, 160))
    assert find_sitter(landscape) is None


def test_a_face_that_fills_the_picture_is_a_sitter():
    sitter = find_sitter(np.ascontiguousarray(portrait()[55:185, 80:195]))
    assert sitter.face.centre == pytest.approx((56, 65), abs=5)
    assert np.mean(sitter.found > 0) > 0.6


def test_every_painted_drawn_or_sculpted_portrait_is_recognised(media):
    paths = sorted((media / "portrait_styles").iterdir())
    assert len(paths) == 12
    assert [path.name for path in paths if not Style(path).is_portrait] == []


def test_no_landscape_or_texture_is_taken_for_a_portrait(media):
    paths = sorted((media / "paintings").iterdir())
    assert len(paths) == 9
    assert [path.name for path in paths if Style(path).is_portrait] == []
