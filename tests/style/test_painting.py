import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import Style, StylecamError
from stylecam.style.builtin import DEFAULT, PAINTINGS, built_in_name
from tests.pictures import terrain


@pytest.mark.parametrize("name", PAINTINGS)
def test_each_built_in_painting_loads_is_credited_and_is_known_for_what_it_is(name):
    style, path = Style(name), PAINTINGS[name].path
    assert (style.name, style.is_portrait) == (name, name in ("pere-tanguy", "by-the-seashore", "seated-peasant"))
    assert f"`{path.name}`" in path.with_name("CREDITS.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("spelling", [DEFAULT, "Starry Night", "starry_night", "The Starry Night"])
def test_a_built_in_name_may_be_spelled_freely(spelling):
    assert repr(Style(spelling)) == "<Style 'starry-night'>"


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        *((each.title, name) for name, each in PAINTINGS.items()),
        ("Père Tanguy", "pere-tanguy"),
        ("PE\u0300RE  TANGUY ", "pere-tanguy"),
        ("church at auvers", "auvers-church"),
        ("Night Cafe, The", "night-cafe"),
        ("./harvest", None),
        ("night", None),
    ],
)
def test_a_built_in_painting_is_known_by_its_title(spelling, name):
    assert built_in_name(spelling) == name


def test_a_file_comes_before_a_built_in_of_the_same_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PIL.Image.fromarray(terrain(50, 40)).save("harvest", "PNG")
    (tmp_path / "starry-night").mkdir()
    assert_array_equal(Style("harvest").image, terrain(50, 40))
    assert_array_equal(Style("starry-night").image, Style(PAINTINGS["starry-night"].path).image)


def test_a_style_keeps_its_own_unchangeable_copy_of_an_array():
    painting = terrain(50, 40)
    style = Style(painting)
    painting[:] = 0
    assert_array_equal(style.image, terrain(50, 40))
    assert not style.image.flags.writeable


@pytest.mark.parametrize(
    ("shape", "kept"),
    [
        ((64, 64), (64, 64)),
        ((5000, 10000), (800, 1600)),
        ((3600, 1200), (2400, 800)),
        ((800, 20000), (320, 8000)),
        ((20, 32000), (1, 1600)),
    ],
)
def test_a_very_large_painting_is_reduced_and_a_panorama_keeps_enough_height_for_its_strokes(shape, kept):
    assert Style(np.zeros((*shape, 3), np.uint8)).image.shape[:2] == kept


@pytest.mark.parametrize("opacity", [255, 100])
def test_the_colour_under_a_transparent_part_is_replaced_by_the_mean_of_the_paint(tmp_path, opacity):
    paint = terrain(50, 40)
    painting = np.dstack([paint, np.full((40, 50), opacity, np.uint8)])
    painting[:, 30:] = (255, 0, 255, 0)
    PIL.Image.fromarray(painting).save(tmp_path / "cut-out.png")
    style = Style(tmp_path / "cut-out.png")
    assert_array_equal(style.image[:, :30], paint[:, :30])
    assert (style.image[:, 30:] == paint[:, :30].mean(axis=(0, 1)).round()).all()
    assert_array_equal(np.flatnonzero(style._usable((50, 40))[20]), range(1, 29))


def test_an_unknown_name_is_answered_with_the_known_ones():
    with pytest.raises(StylecamError, match=r"^mona-lisa: no such file or built-in painting .*starry-night, auvers"):
        Style("mona-lisa")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.mkdir(), "folder"),
        (lambda path: path.write_text("words"), "not a picture"),
        (lambda path: PIL.Image.new("RGBA", (20, 20)).save(path), "wholly transparent"),
    ],
)
def test_a_bad_file_is_named_with_the_cause_in_one_line(tmp_path, make, cause):
    make(tmp_path / "oil.png")
    with pytest.raises(StylecamError, match=rf"\A.*oil.*: .*{cause}.*\Z"):
        Style(tmp_path / "oil.png")


@pytest.mark.parametrize("bad", [None, 7, np.zeros((9, 9), np.uint8), np.zeros((9, 9, 3)), np.zeros((0, 9, 3), "u1")])
def test_anything_else_is_refused_with_what_is_wanted(bad):
    with pytest.raises(StylecamError, match=r"the painting must be an RGB uint8 array of shape \(height, width, 3\)"):
        Style(bad)
