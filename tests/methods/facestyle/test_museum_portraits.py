"""Paintings as museums publish them, and sitters of every kind. Each test paints a still and a live frame."""

from functools import cache

import cv2
import numpy as np
import PIL.Image
import pytest

from stylecam import Painter, Style, stylize
from stylecam.media.images import read_image
from stylecam.methods.facestyle.study import study_of
from stylecam.models.face import CHEEKS, INNER_MOUTH, NOSE, OVAL
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.style.marks import Mark
from tests.pictures import detail, frames_of, grey, portrait

ON_CHEEKS, ON_CHIN, ON_FOREHEAD = (50, 280), (199, 208, 428), (9, 151, 10, 108, 337)  # landmarks


def still(photograph, style):
    return stylize(photograph, style, method="facestyle")


def live(photograph, style):
    painter = Painter(style, method="facestyle")
    return [painter.paint(photograph) for _ in range(2)][-1]


@pytest.fixture(params=[still, live])
def paint(request):
    return request.param


@cache
def painting(path):
    return Style(next(path.parent.glob(f"{path.name}.*")))


@cache
def sitter_at(path):
    """A photograph or a clip's first frame, its face, and each pixel's part."""
    image = frames_of(path, 560, 1)[0] if path.suffix == ".mp4" else read_image(path)
    image = cv2.resize(image, None, fx=560 / max(image.shape), fy=560 / max(image.shape), interpolation=cv2.INTER_AREA)
    scene = Perception().see(image)
    return image, scene.faces[0], cv2.resize(scene.shares, scene.size).argmax(axis=2)


def colours_at(image, face, landmarks):
    """In L*a*b*, with the brushwork averaged away."""
    lab = cv2.GaussianBlur(cv2.cvtColor(image / np.float32(255), cv2.COLOR_RGB2LAB), (0, 0), 0.03 * face.size)
    return np.array([lab[y, x] for x, y in np.rint(face.points[list(landmarks)]).astype(int)])


def step_to_chin(image, face):
    return colours_at(image, face, ON_CHIN).mean(axis=0) - colours_at(image, face, ON_CHEEKS).mean(axis=0)


def mask_of(image, face, outline):
    mask = np.zeros(image.shape[:2], np.uint8)
    draw(mask, face, [outline], 1, smooth=False)
    return mask > 0


@pytest.mark.parametrize("name", ["vangogh_self_1889", "vangogh_grey_hat", "dolci"])
def test_a_woman_does_not_get_the_painted_beard(media, paint, name):
    style, (photograph, face, _) = painting(media / "museum" / name), sitter_at(media / "faces/london/122_03.jpg")
    painted = step_to_chin(style.image, style._sitter.face)
    added = step_to_chin(paint(photograph, style), face) - step_to_chin(photograph, face)
    assert added @ painted / (painted @ painted) < 0.25


def test_a_bearded_sitter_keeps_a_white_beard_with_a_beardless_painting(media, paint):
    photograph, face, _ = sitter_at(sorted((media / "faces/small").iterdir())[0])
    painted = paint(photograph, painting(media / "portrait_styles/het"))
    assert step_to_chin(painted, face)[1] < -10  # less red


def test_a_cap_and_a_fringe_leave_no_bands_on_a_forehead(media, paint):
    photograph, face, _ = sitter_at(media / "faces/london/172_03.jpg")
    painted = paint(photograph, painting(media / "museum/holbein"))
    assert np.ptp(colours_at(painted, face, ON_FOREHEAD), axis=0).max() < 10


def test_a_hat_is_headwear(media):
    style = painting(media / "museum/vangogh_grey_hat")
    height, width = style._sitter.marks.shape
    assert style._sitter.marks[height // 5, width // 2] == Mark.HEADWEAR


@pytest.mark.parametrize("name", ["museum/bonnet_pastel_manner", "portrait_styles/vermeer"])
def test_a_turned_head_lights_a_frontal_face_as_the_sitter_is_lit(media, paint, name):
    style, (photograph, face, _) = painting(media / name), sitter_at(media / "faces/london/122_03.jpg")
    front = study_of(style).portrait.faces[0]
    assert front.points[CHEEKS, 0].mean() == pytest.approx(front.points[NOSE[0], 0], abs=1)
    left, right = colours_at(paint(photograph, style), face, ON_CHEEKS)
    assert np.abs(left - right).max() < 8


@pytest.mark.parametrize("name", ["museum/goyo_woodblock", "museum/holbein", "portrait_styles/watercolorgirl"])
def test_the_darkest_sitter_stays_dark_beside_the_lightest(media, paint, name):
    sitters = (sitter_at(media / f"faces/london/{number}_03.jpg") for number in ("042", "122"))
    dark, light = (
        colours_at(paint(image, painting(media / name)), face, ON_CHEEKS)[:, 0] for image, face, _ in sitters
    )
    assert dark.max() < min(48, 0.72 * light.min())


@pytest.mark.parametrize("name", ["portrait_styles/het", "portrait_styles/van_gogh"])
def test_white_hair_stays_white_and_dark_hair_dark(media, paint, name):
    def hair_of(path):
        photograph, _, parts = sitter_at(path)
        return np.median(grey(paint(photograph, painting(media / name)))[parts == Part.HAIR])

    assert hair_of(sorted((media / "faces/small").iterdir())[26]) > 160
    assert hair_of(media / "clips/webcam_glasses.mp4") < 70


@pytest.mark.parametrize("name", ["dolci", "vangogh_self_1889"])
def test_teeth_are_no_lighter_than_the_paintings_lights(media, paint, name):
    style, photograph = painting(media / "museum" / name), frames_of(media / "clips/dark_skin.mp4", 640, 31)[-1]
    face = Perception().see(photograph).faces[0]
    painted = grey(paint(photograph, style))
    teeth = np.quantile(painted[mask_of(painted, face, INNER_MOUTH)], 0.9)
    assert np.median(painted[mask_of(painted, face, OVAL)]) < teeth < np.quantile(grey(style.image), 0.999)


@pytest.mark.parametrize("name", ["het", "oilman"])
def test_the_photographs_fine_detail_does_not_show(media, paint, name):
    photograph, face, _ = sitter_at(media / "clips/portrait_2.mp4")
    pictures = (grey(each) for each in (photograph, paint(photograph, painting(media / "portrait_styles" / name))))
    fine = [(each - cv2.GaussianBlur(each.astype(float), (0, 0), 1))[mask_of(each, face, OVAL)] for each in pictures]
    assert np.corrcoef(fine)[0, 1] < 0.45  # the photograph itself is 1; lids and lips are drawn where they are


def test_a_small_face_keeps_the_grain_of_a_large_scan(tmp_path):
    scan = np.full((4000, 3400, 3), 120, np.uint8)
    scan[:1600, 1000:2360] = cv2.resize(portrait(), None, fx=5, fy=5)
    lined = cv2.add(scan, np.broadcast_to(np.arange(3400, dtype=np.uint8)[:, None] % 3 * 15, scan.shape).copy())
    PIL.Image.fromarray(lined).save(tmp_path / "scan.png", compress_level=1)
    style = Style(tmp_path / "scan.png")
    head = study_of(style, 600).portrait.image
    assert (max(style.image.shape), style._head.image.base) == (1600, None)
    assert style._head.face.size == pytest.approx(580, rel=0.1)
    assert detail(head) > 10 > 2 * detail(style.image[-400:])
