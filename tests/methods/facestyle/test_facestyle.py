from dataclasses import replace

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import Style, StylecamError, stylize
from stylecam.engine.settings import Settings
from stylecam.media.images import read_image
from stylecam.methods.facestyle.method import facestyle
from stylecam.methods.facestyle.painter import FaceStylePainter
from stylecam.methods.facestyle.pairing import looks_away
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.offline.dataset.align import aligned, faces_of
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.style.named_points import named_points, usual_face
from tests.pictures import difference, frames_of, grey, likeness, portrait, terrain

FACE, EYES = np.s_[85:160, 100:175], np.s_[90:110, 105:170]
JUST_NOTICEABLE = 2.3  # a distance in CIELAB


@pytest.fixture(scope="module")
def paint(tanguy):
    def painted(look=None, **changes):
        painter = FaceStylePainter([tanguy], look or Settings(), FaceStyleSettings(**changes))
        return painter.still(Perception().see(portrait()), "her")

    return painted


@pytest.fixture(scope="module")
def plain(paint):
    return paint()


def colour_gaps(first, second):
    """From one face to the other, in CIELAB."""
    return np.subtract(*(cv2.cvtColor(each[FACE] / np.float32(255), cv2.COLOR_RGB2Lab) for each in (first, second)))


def faces_in(image):
    return sorted(Perception().see(image).faces, key=lambda face: face.centre[0])


def test_it_is_used_only_if_it_is_named_and_the_sitter_can_be_found_again(plain, tanguy):
    assert_array_equal(stylize(portrait(), tanguy, method="facestyle"), plain)
    assert difference(stylize(portrait(), tanguy)[FACE], plain[FACE]) > 5
    (painted,), (real,) = faces_in(plain), faces_in(portrait())
    assert np.linalg.norm(painted.points - real.points, axis=1).mean() < 0.02 * real.size
    assert difference(plain, portrait()) > 20


def test_a_portrait_painted_with_itself_comes_back():
    painted = stylize(portrait(), portrait(), method="facestyle")
    assert np.linalg.norm(colour_gaps(painted, portrait()).mean(axis=(0, 1))) < JUST_NOTICEABLE
    assert likeness(painted[FACE], portrait()[FACE]) > 0.99
    assert difference(painted[FACE], portrait()[FACE]) < 8


def test_more_appearance_weight_or_retouching_is_more_like_the_sitter(paint):
    def kinship(spot, **changes):
        return np.corrcoef(grey(paint(**changes)[spot]).ravel(), grey(portrait()[spot]).ravel())[0, 1]

    thesis = kinship(FACE, retouch=0)
    assert kinship(FACE) > thesis + 0.01
    assert kinship(FACE, retouch=0, appearance_weight=0) < thesis - 0.05
    assert kinship(EYES, retouch=0, feature_weight=0) < kinship(EYES, retouch=0) - 0.05


@pytest.mark.parametrize("change", [{"segmentation_weight": 0}, {"position_weight": 0}, {"look": Settings(seed=1)}])
def test_the_other_weights_and_the_seed_change_the_paint(paint, plain, change):
    assert difference(paint(retouch=0, **change)[FACE], paint(retouch=0)[FACE]) > 2
    assert np.mean(np.linalg.norm(colour_gaps(paint(**change), plain), axis=2) > JUST_NOTICEABLE) > 0.1  # of the face


def test_with_no_retouching_it_is_the_thesis_on_the_painting_as_it_is(paint, tanguy):
    photograph = photographed_portrait(Perception().see(portrait()), (272, 320))
    thesis = facestyle(painted_portrait(tanguy), photograph, Settings(), FaceStyleSettings())
    assert difference(paint(retouch=0), thesis) < 1


def test_a_larger_stroke_size_leaves_the_face_its_own_scale(paint, plain):
    broad = paint(Settings(stroke_size=2.5))
    assert difference(broad[:, 220:], plain[:, 220:]) > 5
    assert likeness(broad[FACE], plain[FACE]) > 0.9


def test_faces_of_two_sizes_are_both_painted_as_faces(tanguy):
    pair = np.hstack(
        [cv2.resize(portrait(), None, fx=1.7, fy=1.7)[:400], np.pad(portrait(), ((80, 0), (0, 0), (0, 0)))]
    )
    real, painted = faces_in(pair), faces_in(stylize(pair, tanguy, method="facestyle"))
    assert len(real) == len(painted) == 2
    for before, after in zip(real, painted, strict=True):
        assert_allclose(after.centre, before.centre, atol=0.03 * before.size)


def test_a_large_photograph_comes_back_at_its_size_with_its_options(tanguy):
    large = cv2.resize(portrait(), (1701, 2001))
    result = stylize(large, tanguy, method="facestyle", keep_colors=True, region="person")
    assert result.shape == large.shape
    assert difference(result[:800, -200:], large[:800, -200:]) < 1 < difference(result[600:900], large[600:900])


def test_teeth_show_though_the_painted_mouth_is_shut(media):
    smile = frames_of(media / "clips/phone.mp4", 640, 26)[-1]
    result = stylize(smile, Style(media / "portrait_styles/het.png"), method="facestyle")
    (face,) = faces_in(smile)
    left, top = np.rint(face.points[13]).astype(int) - (10, 0)
    teeth = result[top : top + 10, left : left + 20].reshape(-1, 3).astype(int)
    red, _, blue = teeth[np.argsort(teeth.sum(axis=1))[-40:]].mean(axis=0)
    assert blue > 0.7 * red > 100  # the painting's lips have under half as much blue as red


def test_the_painting_is_mirrored_for_a_face_turned_the_other_way():
    def turned(amount):
        face = usual_face()
        depth = np.maximum(0, 1 - (face.points[:, :1] / 44) ** 2)
        return replace(face, points=face.points + depth * (amount, 0))

    assert looks_away(turned(15), turned(-12))
    assert not looks_away(turned(15), turned(12))
    assert not looks_away(turned(15), turned(0))
    assert named_points(turned(15).mirrored(1))["left_eye"][0] < 0


def test_with_no_face_the_error_says_in_which_picture_and_what_to_use(starry, tanguy):
    with pytest.raises(StylecamError, match=r"starry-night.*no face was found in the painting.*auto"):
        stylize(portrait(), starry, method="facestyle")
    with pytest.raises(StylecamError, match=r"the image: no face was found in the photograph.*auto"):
        stylize(terrain(200, 200), tanguy, method="facestyle")


def test_a_bad_weight_or_method_is_named(tanguy):
    with pytest.raises(StylecamError, match="the position weight must be a number from 0 to 1000, not -1"):
        FaceStyleSettings(position_weight=-1)
    with pytest.raises(StylecamError, match="method must be one of auto, strokes, facestyle"):
        stylize(portrait(), tanguy, method="oil")


def londoner(media, number):
    photograph = read_image(media / f"faces/london/{number}_03.jpg")
    return aligned(photograph, faces_of(Perception().see(photograph))[0], (320, 320))[0]


def ruddy(media, photograph):
    """After a ruddy man with brown eyes and hair."""
    return stylize(photograph, Style(media / "portrait_styles/het.png"), method="facestyle")


def test_dark_skin_stays_dark_and_a_sheen_on_black_hair_does_not_turn_it_grey(media):
    photograph = londoner(media, "042")
    painted = ruddy(media, photograph)
    cheeks, crown = np.s_[170:230, 110:210], np.s_[30:65, 125:195]
    assert grey(painted[cheeks]).mean() < grey(photograph[cheeks]).mean() + 25
    assert grey(painted[crown]).mean() < 85


def test_blue_eyes_stay_blue(media):
    photograph = londoner(media, "122")
    painted = ruddy(media, photograph)
    for x, y in np.rint(faces_in(photograph)[0].points[[468, 473]]).astype(int):
        red, _, blue = painted[y - 1 : y + 5, x - 5 : x + 6].mean(axis=(0, 1))
        assert blue > red


@pytest.mark.parametrize(("number", "least", "most"), [("172", 0, 0.15), ("027", 0.25, 2), ("003", 0.25, 2)])
def test_a_close_crop_has_little_hair_and_fair_hair_or_a_fringe_stays(media, number, least, most):
    scene = Perception().see(londoner(media, number))
    hair = photographed_portrait(scene, scene.size).shares[:220, :, Part.HAIR].sum() / 255  # above any beard
    assert least <= hair / scene.faces[0].size ** 2 < most
