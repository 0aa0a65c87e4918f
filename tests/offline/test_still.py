"""Painting one picture."""

import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import Painter, Style, StylecamError, stylize
from stylecam.arrays import CHROMA
from stylecam.engine.settings import Settings
from stylecam.methods.table import AUTO
from stylecam.offline.still import Still
from stylecam.perception.stream import Perception
from tests.pictures import detail, difference, grey, likeness, noisy, portrait, terrain

PARTS = {
    "background": np.s_[20:150, 220:265],
    "clothes": np.s_[215:255, 40:90],
    "hair": np.s_[48:58, 105:160],  # her cap
    "face": np.s_[110:140, 105:170],
}


@pytest.fixture(scope="module")
def plain(starry):
    return stylize(portrait(), starry)


def colour_of(image):
    return image.mean(axis=(0, 1))


def chroma(image):
    return cv2.blur(cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb)[..., CHROMA], (9, 9))


def test_a_picture_takes_the_paintings_colours_and_strokes_and_can_still_be_read(plain):
    assert (plain.shape, plain.dtype) == (portrait().shape, np.uint8)
    assert np.argmax(colour_of(plain[PARTS["face"]])) == 0  # skin is warm
    assert np.argmax(colour_of(plain[PARTS["background"]])) == 2
    assert detail(plain[PARTS["background"]]) > 3 * detail(portrait()[PARTS["background"]])
    assert likeness(plain, portrait()) > 0.75


def test_paths_names_and_arrays_of_any_layout_give_the_same_pixels(plain, starry, tmp_path):
    PIL.Image.fromarray(portrait()).save(tmp_path / "絵.png")
    assert_array_equal(stylize(tmp_path / "絵.png", "starry-night"), plain)
    assert_array_equal(stylize(np.asfortranarray(portrait()), starry.image), plain)


def test_another_seed_gives_other_strokes_of_the_same_picture(plain, starry):
    other = stylize(portrait(), starry, seed=2**32 - 1)
    assert difference(other, plain) > 2
    assert likeness(other, plain) > 0.85


def test_each_part_takes_the_hue_of_its_counterpart():
    def hue(picture):
        colour = cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb).mean(axis=(0, 1))[1:] - 128
        return colour / np.linalg.norm(colour)

    painting = np.full((320, 272, 3), (40, 170, 60), np.uint8)
    cv2.ellipse(painting, (136, 320), (125, 135), 0, 0, 360, (40, 60, 190), cv2.FILLED)
    cv2.ellipse(painting, (133, 85), (70, 72), 0, 0, 360, (130, 20, 20), cv2.FILLED)
    head = cv2.ellipse(np.zeros((320, 272), np.uint8), (137, 128), (50, 66), 0, 0, 360, 1, cv2.FILLED) > 0
    painting[head] = portrait()[head]
    style = Style(noisy(painting[:, ::-1], 6, 0))
    assert style.is_portrait
    result = stylize(np.dstack([grey(portrait())] * 3), style)  # a thing with a strong colour of its own keeps that
    for part, spot in PARTS.items():
        nearest = max(PARTS, key=lambda other: hue(result[spot]) @ hue(painting[PARTS[other]]))
        assert nearest == part


def test_a_portrait_painted_with_itself_comes_back_much_as_it_was():
    result = stylize(portrait(), portrait(), method="facestyle")  # the default look lightens a face
    assert difference(result[PARTS["face"]], portrait()[PARTS["face"]]) < 20
    assert likeness(result, portrait()) > 0.85


@pytest.mark.parametrize("name", ["starry-night", "harvest", "night-cafe", "pere-tanguy"])
def test_scenery_with_nobody_in_view_stays_legible(name):
    assert likeness(stylize(terrain(320, 240), name), terrain(320, 240)) > 0.9


@pytest.mark.parametrize("name", ["101027", "107045", "118035", "14037"])
def test_real_scenery_stays_legible(media, starry, name):
    scene = np.array(PIL.Image.open(media / f"scenes/{name}.jpg"))
    assert likeness(stylize(scene, starry), scene) > 0.9


def test_no_strength_is_the_photograph_and_some_is_in_between(plain, starry):
    assert_array_equal(stylize(portrait(), starry, strength=0), portrait())
    assert difference(stylize(portrait(), starry, strength=0.25), 0.25 * plain + 0.75 * portrait()) < 0.5


def test_a_larger_stroke_size_gives_broader_strokes(starry):
    def breadth(stroke_size):
        luma = grey(Painter(starry, stroke_size=stroke_size).paint(np.full((320, 320, 3), 128, np.uint8))).astype(float)
        return np.abs(luma[4:] - luma[:-4]).mean() / np.abs(luma[1:] - luma[:-1]).mean()

    finest, usual, broadest = map(breadth, (0.25, 1, 4))
    assert 1.1 * finest < usual < broadest / 1.1


def test_kept_colours_are_the_photographs_under_the_paintings_strokes(plain, starry):
    kept = stylize(portrait(), starry, keep_colors=True)
    assert difference(chroma(kept), chroma(portrait())) < 0.25 * difference(chroma(plain), chroma(portrait()))
    assert detail(kept[PARTS["background"]]) > 0.7 * detail(plain[PARTS["background"]])


@pytest.mark.parametrize(
    ("region", "parts"), [("person", {"clothes", "hair", "face"}), ("face", {"face"}), ("background", {"background"})]
)
def test_a_region_is_painted_and_the_rest_stays_photograph(plain, starry, region, parts):
    result = stylize(portrait(), starry, region=region)
    for part, spot in PARTS.items():
        assert difference(result[spot], (plain if part in parts else portrait())[spot]) < 1, part


def test_strength_applies_within_a_region(plain, starry):
    result, spot = stylize(portrait(), starry, region="face", strength=0.5), PARTS["face"]
    assert difference(result[spot], (0.5 * plain + 0.5 * portrait())[spot]) < 1


@pytest.mark.parametrize("size", [(1, 1), (3, 2), (31, 37), (255, 257), (2000, 3), (1, 500), (1701, 401)])
def test_a_picture_of_any_size_comes_back_painted_at_that_size(tanguy, size):
    picture = cv2.resize(portrait(), size, interpolation=cv2.INTER_AREA)
    result = stylize(picture, tanguy)
    assert (result.shape, result.dtype) == (picture.shape, np.uint8)
    assert difference(result, picture) > 5
    assert result.mean() > 30


@pytest.mark.parametrize("colour", [(0, 0, 0), (255, 255, 255), (200, 40, 40)])
def test_a_painting_of_one_colour_gives_that_colour_and_a_face_that_can_be_read(colour):
    result = stylize(portrait(), np.full((200, 200, 3), colour, np.uint8))
    assert difference(chroma(result), chroma(np.full_like(result, colour))) < 5
    assert likeness(result[70:170, 95:180], portrait()[70:170, 95:180]) > 0.75


@pytest.mark.parametrize("size", [(1, 1), (64, 64), (3000, 120), (5, 900)])
def test_a_tiny_or_very_long_painting_lends_its_colours(starry, size):
    result = stylize(portrait(), cv2.resize(starry.image, size, interpolation=cv2.INTER_AREA))
    red, _, blue = colour_of(result[20:170, :60])  # the flag was red, white and blue
    assert blue > red + 10
    assert likeness(result, portrait()) > 0.65


def test_transparent_parts_of_a_painting_lend_no_paint(starry, tmp_path):
    painting = cv2.cvtColor(cv2.resize(starry.image, (400, 320)), cv2.COLOR_RGB2RGBA)
    painting[:, 200:] = (255, 0, 255, 0)
    PIL.Image.fromarray(painting).save(tmp_path / "cut-out.png")
    assert chroma(stylize(terrain(256, 192), tmp_path / "cut-out.png"))[..., 0].max() < 150  # magenta would be 235


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": 1.01}, "strength must be a number from 0 to 1, not 1.01"),
        ({"strength": float("nan")}, "strength must be a number from 0 to 1, not nan"),
        ({"strength": "1"}, "strength must be a number from 0 to 1, not '1'"),
        ({"stroke_size": 0}, "stroke size must be a number from 0.25 to 4, not 0"),
        ({"region": "hat"}, "region must be one of all, person, face, background, not 'hat'"),
        ({"seed": -1}, "seed must be a whole number from 0 to 4294967295, not -1"),
        ({"seed": 0.5}, "seed must be a whole number from 0 to 4294967295, not 0.5"),
    ],
)
def test_a_bad_option_is_named_with_what_is_allowed(starry, options, message):
    with pytest.raises(StylecamError, match=message):
        stylize(portrait(), starry, **options)
    with pytest.raises(StylecamError, match=message):
        Painter(starry, **options)


@pytest.mark.parametrize("bad", [None, np.zeros((9, 9, 4), np.uint8), np.zeros((9, 9, 3)), np.zeros((9, 0, 3), "u1")])
def test_a_bad_picture_is_refused_with_what_is_wanted(starry, bad):
    with pytest.raises(StylecamError, match=r"the image must be an RGB uint8 array of shape \(height, width, 3\)"):
        stylize(bad, starry)


def test_a_missing_picture_is_named(starry, tmp_path):
    with pytest.raises(StylecamError, match=r"gone\.jpg: no such file"):
        stylize(tmp_path / "gone.jpg", starry)


@pytest.mark.parametrize("size", [(272, 320), (301, 259)])
def test_what_a_still_leaves_out_of_a_first_frame_changes_no_pixel(tanguy, size):
    picture, still = cv2.resize(portrait(), size), Still([tanguy], AUTO, Settings(keep_colors=True))
    assert_array_equal(still.paint(picture, "").image, still.paint_scene(Perception().see(picture), "").image)
