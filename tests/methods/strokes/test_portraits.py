"""One picture in the default look."""

from itertools import pairwise

import cv2
import numpy as np
import pytest

from stylecam import Painter, Style, stylize
from stylecam.media.images import read_image
from stylecam.methods.strokes.hand import hand_of
from stylecam.models.face import EYES, OVAL
from stylecam.perception.stream import Perception
from stylecam.style.builtin import PAINTINGS, SAMPLE
from tests.methods.strokes import paintings
from tests.pictures import detail, difference, frames_of, grey, likeness, noisy, portrait, shifted, terrain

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


@pytest.mark.parametrize("name", list(PAINTINGS))
def test_a_face_is_a_likeness_in_warm_paint_and_not_the_photograph(sitter, name):
    photograph, face = sitter
    painted = stylize(photograph, style := Style(name))

    def agreement(*scales):
        return np.corrcoef([on_face(face, band(each, *scales)) for each in (photograph, painted)])[0, 1]

    handling = hand_of(style).handling
    assert agreement(0, 1) < (0.35 if handling.brushed > 0.8 else 0.5)  # an ink line lies on the photograph's own edge
    assert agreement(2.5, 14) > 0.8
    red, green, blue = around(painted, face.points[CHEEKS])
    assert handling.one_ink > 0.5 or red - 12 > green > blue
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
        """How far along and across they are half forgotten, whichever way they run; and their skew to the dark."""
        luma = band(stylize(slope, painting()), 0, 8)[20:-20, 160:320]
        ways = np.exp(1j * np.linspace(0, np.pi, 24, endpoint=False))
        lags = [np.mean(luma * shifted(luma, step.real, step.imag)) for way in ways for step in way * np.arange(30)]
        reaches = np.argmax(np.reshape(lags, (len(ways), -1)) < luma.var() / 2, axis=1)
        return reaches.max(), reaches.min(), np.mean(luma**3) / luma.std() ** 3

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


def test_a_woodblock_gives_flat_colour_and_ink_lines():
    y, x = np.indices((400, 400)) - 200.0
    ball = np.where(np.hypot(x, y) < 120, 150 + x / 5, 215)
    painted = grey(stylize(noisy(np.dstack([ball] * 3), 3, 0), paintings.woodblock()))
    across = np.median(painted[180:220, 110:290], axis=0)
    assert np.median(np.abs(across[20:] - across[:-20])) <= 1  # the photograph's is 4
    assert np.mean(painted[:70] < 170) < 0.001  # its grain leaves no specks
    outline = cv2.warpPolar(painted, (200, 90), (200, 200), 200, cv2.WARP_POLAR_LINEAR)[:, 112:128].min(axis=1)
    assert np.quantile(outline, 0.9) < 70


def test_a_woodblocks_line_is_as_fine_as_its_own_along_a_faint_edge_and_a_firm_one():
    stripes = np.repeat(np.uint8([0, 250, 215, 250, 160, 250]), [40, 80, 80, 80, 80, 80])[None].repeat(512, axis=0)
    painted = grey(stylize(np.dstack([stripes] * 3), paintings.woodblock()))[50:-50]
    faint, firm = (np.mean(np.sum(painted[:, edge - 10 : edge + 10] < 60, axis=1)) for edge in (120, 280))
    assert 0.9 < faint <= firm < 2.5  # its own are two pixels wide


def test_a_print_leaves_a_fair_face_as_bare_paper(sitter):
    photograph, face = sitter
    cheeks = around(stylize(photograph, painting := paintings.woodblock()), face.points[CHEEKS])
    assert np.abs(cheeks - np.median(painting, axis=(0, 1))).max() < 30


def test_a_watercolour_lays_uneven_washes_on_a_face_where_a_print_is_flat(media, sitter):
    photograph, face = sitter

    def unevenness(name):
        luma = band(stylize(photograph, media / name), 0, 2)
        return np.quantile(np.abs(on_face(face, luma)), 0.25)

    assert unevenness("portrait_styles/watercolorgirl.png") > 1.5 * unevenness("museum/goyo_woodblock.jpg")


def test_a_print_inks_the_darks_of_a_landscape():
    landscape = terrain(400, 300)
    painted, darks = stylize(landscape, paintings.woodblock()), grey(landscape) < np.quantile(grey(landscape), 0.15)
    assert np.median(grey(painted)[darks]) < np.median(grey(painted)) - 40


def test_a_pencil_leaves_the_lights_bare_and_hatches_the_darks():
    steps = np.repeat(np.uint8([70, 225, 225, 225]), 120)[None].repeat(400, axis=0)
    painted = stylize(np.dstack([steps] * 3), paintings.pencil())
    dark, light = painted[20:-20, 20:100], painted[20:-20, 200:]
    assert light.mean() > 230
    assert detail(light) < 2 < 8 < detail(dark)


def test_the_room_is_painted_and_its_lettering_can_be_read(starry):
    sign = cv2.putText(np.full((320, 400, 3), 220, np.uint8), "Gate 4", (30, 190), 0, 3, (30, 30, 30), 9, cv2.LINE_AA)
    photograph, room = np.hstack([portrait(), sign]), np.s_[100:220, 290:650]
    for style in (starry, paintings.woodblock(), paintings.pencil(), paintings.mosaic()):
        painted = stylize(photograph, style)
        assert np.corrcoef([band(each, 2, 12)[room].ravel() for each in (photograph, painted)])[0, 1] > 0.8
        assert difference(painted[room], photograph[room]) > 12


@pytest.mark.parametrize("live", [False, True])
def test_long_soft_strokes_leave_a_small_faces_features_their_contrast(media, live):
    photograph, style = frames_of(media / "clips/signing.mkv", 640, 3)[-1], Style(media / "paintings/scream.jpg")
    face = Perception().see(photograph).faces[0]
    assert face.size < 80
    assert hand_of(style).handling.blended > 0.7
    painted = Painter(style).paint(photograph) if live else stylize(photograph, style)
    own, kept = (on_face(face, band(each, 0.7, 3)) for each in (photograph, painted))
    assert kept @ own > own @ own


def test_sunglasses_get_no_eyes(media, starry):
    photograph = read_image(media / "failing/sunglasses.png")
    eyes = [Perception().see(photograph).faces[0].points[each].mean(axis=0) for each in EYES]
    for style in (starry, paintings.woodblock()):
        assert around(grey(stylize(photograph, style)), eyes, reach=5) < 50


@pytest.mark.parametrize("name", ["starry-night", "sainte-victoire", "jewel-river", "by-the-seashore"])
def test_dark_skin_is_brown_and_neither_olive_nor_grey(media, name):
    photograph = frames_of(media / "clips/dark_skin.mp4", 512, 1)[0]
    red, green, blue = np.median(on_face(Perception().see(photograph).faces[0], stylize(photograph, name)), axis=0)
    assert red > 1.2 * green > 1.3 * blue


def test_larger_strokes_are_broader_and_each_size_is_a_likeness(sitter, starry):
    photograph, coat = sitter[0], np.s_[500:620, 60:480]
    pictures = [stylize(photograph, starry, stroke_size=size) for size in (0.25, 1, 4)]
    fineness = [
        np.median(np.abs(band(each, 0, 1)[coat])) / np.median(np.abs(band(each, 2, 8)[coat])) for each in pictures
    ]
    assert all(one > other for one, other in pairwise(fineness))
    assert min(likeness(each[100:350, 170:380], photograph[100:350, 170:380]) for each in pictures) > 0.85


@pytest.mark.parametrize("stroke_size", [0.25, 4])
@pytest.mark.parametrize("size", [(3000, 260), (17, 900)])
def test_a_long_strip_is_painted_at_any_stroke_size(starry, size, stroke_size):
    strip = terrain(*size)
    assert likeness(stylize(strip, starry, stroke_size=stroke_size), strip) > 0.6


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
