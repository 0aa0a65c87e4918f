"""One picture in strokes."""

from itertools import pairwise

import cv2
import numpy as np
import pytest

from stylecam import Style, stylize
from stylecam.media.images import read_image
from stylecam.models.face import OVAL
from stylecam.perception.stream import Perception
from stylecam.style.builtin import PAINTINGS, SAMPLE
from tests.methods.strokes import paintings
from tests.pictures import difference, frames_of, grey, likeness, portrait, terrain

CHEEKS = [50, 280]


@pytest.fixture(scope="module")
def sitter():
    photograph = frames_of(SAMPLE, 640, 1)[0]
    return photograph, Perception().see(photograph).faces[0]


def band(image, fine, coarse):
    luma = grey(image).astype(np.float32)
    return (cv2.GaussianBlur(luma, (0, 0), fine) if fine else luma) - cv2.GaussianBlur(luma, (0, 0), coarse)


def on_face(face, picture):
    return picture[cv2.fillPoly(np.zeros(picture.shape[:2], np.uint8), [np.int32(face.points[OVAL])], 1) > 0]


def around(picture, points, reach=8):
    return np.mean([picture[y - reach : y + reach, x - reach : x + reach] for x, y in np.int32(points)], (0, 1, 2))


@pytest.mark.parametrize("name", [name for name in PAINTINGS if name != "pere-tanguy"])
def test_a_face_is_a_likeness_in_warm_paint_and_not_the_photograph(sitter, name):
    photograph, face = sitter
    painted = stylize(photograph, name)

    def agreement(*scales):
        return np.corrcoef([on_face(face, band(each, *scales)) for each in (photograph, painted)])[0, 1]

    assert agreement(0, 1) < 0.35
    assert agreement(2.5, 14) > 0.8
    red, green, blue = around(painted, face.points[CHEEKS])
    assert red - 12 > green > blue
    found = Perception().see(painted).faces[0]
    assert np.linalg.norm(found.points - face.points, axis=1).mean() < 0.02 * face.size


def test_strokes_run_round_a_ball(starry):
    y, x = np.indices((320, 320)) - 160.0
    ball = cv2.cvtColor(np.uint8(235 - np.hypot(x, y)), cv2.COLOR_GRAY2RGB)
    marks = band(stylize(ball, starry), 0, 2)
    slope = cv2.Scharr(marks, -1, 1, 0) + 1j * cv2.Scharr(marks, -1, 0, 1)
    outwards = (slope * np.exp(-1j * np.arctan2(y, x))) ** 2
    assert outwards.real.sum() / np.abs(outwards).sum() > 0.6


def test_four_painters_leave_four_kinds_of_mark():
    slope = cv2.cvtColor(np.tile(np.linspace(60, 200, 480).astype(np.uint8), (480, 1)), cv2.COLOR_GRAY2RGB)

    def marks(painting):
        """Their length and width, as the distances at which they are half forgotten, and their skew to the dark."""
        luma = band(stylize(slope, painting()), 0, 8)[20:-20, 160:320]
        lags = [np.mean(luma * np.roll(luma, lag, axis)) for axis in (0, 1) for lag in range(30)]
        length, width = np.argmax(np.reshape(lags, (2, -1)) < luma.var() / 2, axis=1)
        return length, width, np.mean(luma**3) / luma.std() ** 3

    dots, swirls, tiles, lines = map(marks, (paintings.dots, paintings.swirls, paintings.mosaic, paintings.etching))
    assert swirls[0] > 2 * dots[0]
    assert lines[0] > 4 * lines[1]
    assert dots[0] <= 2 * dots[1]
    assert tiles[2] < min(dots[2], swirls[2], lines[2]) - 0.3  # their dark outlines


def test_a_grey_drawing_stays_grey(sitter):
    assert np.ptp(stylize(sitter[0], paintings.etching()), axis=2).max() <= 2


@pytest.mark.parametrize("name", ["starry-night", "harvest", "night-cafe"])
def test_a_white_collar_skin_and_a_dark_coat_keep_their_order(sitter, name):
    photograph, face = sitter
    painted = grey(stylize(photograph, name))
    lower = np.s_[330:480, 170:400]
    collar, coat = (
        painted[lower][where].mean() for where in (grey(photograph)[lower] > 225, grey(photograph)[lower] < 30)
    )
    assert collar - 25 > around(painted, face.points[CHEEKS]) > coat + 70


def test_complexions_keep_their_order(media, starry):
    tones = []
    for path in sorted((media / "faces/london").iterdir())[18:30]:
        photograph = cv2.resize(read_image(path), (400, 400), interpolation=cv2.INTER_AREA)
        face = Perception().see(photograph).faces[0]
        tones.append([np.median(on_face(face, grey(each))) for each in (photograph, stylize(photograph, starry))])
    own, painted = np.transpose(tones)
    assert np.corrcoef(own, painted)[0, 1] > 0.97
    assert np.ptp(painted) > 0.6 * np.ptp(own)


def test_a_dark_coat_stands_clear_of_a_dark_ground(sitter):
    painted = grey(stylize(sitter[0], np.full((64, 64, 3), 30, np.uint8)))
    shoulder = painted[330:450, 400:470]
    assert np.median(shoulder.max(axis=0)) > 60


def test_larger_strokes_are_broader_and_each_size_is_a_likeness(sitter, starry):
    photograph, coat = sitter[0], np.s_[500:620, 60:480]
    pictures = [stylize(photograph, starry, stroke_size=size) for size in (0.25, 1, 4)]
    fineness = [
        np.median(np.abs(band(each, 0, 1)[coat])) / np.median(np.abs(band(each, 2, 8)[coat])) for each in pictures
    ]
    assert all(one > other for one, other in pairwise(fineness))
    assert min(likeness(each[100:350, 170:380], photograph[100:350, 170:380]) for each in pictures) > 0.85


def test_strokes_can_be_asked_for_with_a_portrait(tanguy):
    painted = stylize(portrait(), tanguy, method="strokes")
    assert difference(painted, stylize(portrait(), tanguy)) > 10
    assert likeness(painted[80:165, 100:175], portrait()[80:165, 100:175]) > 0.85


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "painting",
    [
        np.full((90, 120, 3), (200, 40, 40), np.uint8),
        np.zeros((50, 50, 3), np.uint8),
        np.full((1, 1, 3), 255, np.uint8),
        terrain(7, 5),
        terrain(900, 3),
        terrain(300, 200),
    ],
    ids=["red", "black", "a white pixel", "tiny", "a strip", "a photograph"],
)
def test_any_painting_gives_a_picture_that_can_be_read(painting):
    style, face = Style(painting), np.s_[80:165, 100:175]
    assert likeness(stylize(portrait(), style)[face], portrait()[face]) > 0.8
    assert likeness(stylize(terrain(200, 150), style), terrain(200, 150)) > 0.85
