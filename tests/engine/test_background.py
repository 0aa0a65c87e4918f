import copy
import pickle
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from tests.pictures import terrain


@pytest.fixture
def beach(tmp_path):
    PIL.Image.fromarray(terrain(64, 48)).save(path := tmp_path / "beach.png")
    return path


@pytest.mark.parametrize(
    ("given", "kept"),
    [("Room", "room"), ("navy", "#000080"), ("#F80", "#ff8800"), ("rgb(1, 2, 3)", "#010203"), ("#102030ff", "#102030")],
)
def test_words_and_colours_have_one_spelling(given, kept):
    assert Settings(background=given).background == kept


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("gren", "background must be auto, room, painting, transparent, a colour .* not 'gren'"),
        ("", "background must be"),
        (None, "background must be"),
        ([0, 0, 255], "background must be"),
        ("#ff000080", "must be opaque"),
        ("rgb(300, 0, 0)", "levels up to 255"),
        ("nowhere.jpg", "nowhere.jpg: no such file"),
        (np.zeros((4, 4)), "the background must be an RGB uint8 array"),
    ],
)
def test_anything_else_is_refused_when_it_is_set(given, message):
    with pytest.raises(StylecamError, match=message):
        Settings(background=given)


def test_a_damaged_picture_is_refused(beach):
    beach.write_bytes(beach.read_bytes()[:200])
    with pytest.raises(StylecamError, match=r"beach\.png: the picture is damaged"):
        Settings(background=beach)


def test_a_picture_outlasts_its_file_and_travels_with_its_settings(beach):
    settings = Settings(background=str(beach))
    beach.unlink()
    for each in (replace(settings, strength=0.5), copy.deepcopy(settings), pickle.loads(pickle.dumps(settings))):
        assert np.array_equal(each.background.image, terrain(64, 48))


def test_a_picture_is_known_by_its_pixels(beach):
    first = Settings(background=beach)
    moved = Settings(background=beach.rename(beach.with_name("moved.png")))
    PIL.Image.fromarray(terrain(64, 48, seed=1)).save(beach)
    assert (first, repr(first)) == (moved, repr(moved))
    assert first != Settings(background=beach)
    assert repr(first) != repr(Settings(background=beach))
