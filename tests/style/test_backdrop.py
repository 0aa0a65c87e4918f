import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.arrays import resized, size_of
from stylecam.media.images import write_image
from stylecam.perception.stream import Perception
from stylecam.style.backdrop import backdrop_of
from stylecam.style.inpainting import inpainted
from stylecam.style.mount import within_mount
from tests.pictures import detail, grey, portrait, terrain

WIDE = 640, 360


def sightings(part, backdrop, least=0.8):
    """The number of places at which `part` is seen."""
    found = cv2.matchTemplate(grey(backdrop), grey(part), cv2.TM_CCOEFF_NORMED) > least
    return cv2.connectedComponents(found.view(np.uint8))[0] - 1


def marked(width, height):
    """With a red spot near each corner, and a round one in the middle."""
    painting = terrain(width, height)
    for x, y in ((0.15, 0.15), (0.85, 0.15), (0.15, 0.85), (0.85, 0.85), (0.5, 0.5)):
        cv2.circle(painting, (round(x * width), round(y * height)), min(width, height) // 16, (255, 0, 0), cv2.FILLED)
    return painting


@pytest.mark.parametrize(("shape", "size"), [((300, 400), WIDE), ((400, 300), WIDE), ((400, 250), (360, 640))])
def test_a_painting_is_shown_whole_once_and_hardly_stretched_in_any_frame(shape, size):
    backdrop = backdrop_of(Style(marked(*shape)), size)
    red = cv2.morphologyEx(cv2.inRange(backdrop, (240, 0, 0), (255, 20, 20)), cv2.MORPH_OPEN, np.ones((7, 7)))
    spots = cv2.connectedComponentsWithStats(red)[2][1:]
    assert (size_of(backdrop), len(spots)) == (size, 5)
    assert np.abs(np.log(spots[:, cv2.CC_STAT_WIDTH] / spots[:, cv2.CC_STAT_HEIGHT])).max() < np.log(1.25)


def test_it_is_continued_in_sharp_paint_that_is_no_repeat_or_mirror_image():
    backdrop = backdrop_of(Style("cafe-terrace"), WIDE)
    own, continued = backdrop[:, 150:490], np.hstack([backdrop[:, :110], backdrop[:, 530:]])
    assert detail(continued) > 0.7 * detail(own)
    for top in (20, 140, 260):
        for left in (0, 130, 260):
            part = own[top : top + 80, left : left + 80]
            assert (sightings(part, continued, 0.7), sightings(part[:, ::-1], continued, 0.7)) == (0, 0)


def test_a_landscapes_sky_and_ground_go_on_at_their_own_heights():
    painting = terrain(240, 320) // 4
    painting[:150, :, 2] += 180
    painting[150:, :, 1] += 180
    side = backdrop_of(Style(painting), WIDE)[:, :60].astype(int)
    blueness = side[..., 2] - side[..., 1]
    assert blueness[:110].min() > 80
    assert blueness[230:].max() < -80


def test_a_portraits_sitter_is_gone(tanguy):
    for size in (WIDE, (394, 500)):
        backdrop = backdrop_of(tanguy, size)
        assert not Perception().see(backdrop).faces
        assert np.mean(grey(backdrop) < 70) < 0.2 * np.mean(grey(tanguy.image) < 70)  # his dark coat


def test_a_plain_ground_keeps_no_ghost_of_the_head():
    scene = Perception().see(portrait())
    figure = resized(scene.shares, size_of(portrait()))[..., 0] < 128
    painting = np.full((400, 420, 3), (60, 110, 160), np.uint8)
    painting[80:, 74:346][figure] = portrait()[figure]
    assert np.abs(backdrop_of(Style(painting), WIDE).astype(int) - (60, 110, 160)).max() <= 6


def test_a_mount_is_left_out_and_a_horizon_is_not():
    painting = terrain(300, 200)
    painting[:30] = painting[:30, ::-1] // 2 + 120
    assert size_of(painting[within_mount(painting)]) == pytest.approx((300, 200), abs=6)
    mounted = np.pad(terrain(300, 200) // 2, [(20, 45), (25, 25), (0, 0)], constant_values=240)
    assert size_of(mounted[within_mount(mounted)]) == pytest.approx((300, 200), abs=16)
    assert backdrop_of(Style(mounted), WIDE).max() < 200


def test_what_is_transparent_in_a_painting_is_filled(tmp_path):
    painting, alpha = terrain(320, 180) // 2, np.full((180, 320), 255, np.uint8)
    painting[60:120, 100:200], alpha[60:120, 100:200] = 255, 0
    write_image(tmp_path / "holed.png", painting, alpha)
    assert backdrop_of(Style(tmp_path / "holed.png"), WIDE).max() < 160


@pytest.mark.parametrize("shape", [(1, 1), (3, 400), (2000, 12), (60, 60)])
@pytest.mark.parametrize("size", [(1, 1), (2, 300), (3000, 16), (97, 61)])
def test_any_painting_fills_any_frame(shape, size):
    backdrop = backdrop_of(Style(np.full((*shape[::-1], 3), (200, 90, 30), np.uint8)), size)
    assert size_of(backdrop) == size
    assert np.abs(backdrop.astype(int) - (200, 90, 30)).max() <= 2


def test_it_is_made_once_and_is_the_same_every_time(starry):
    assert backdrop_of(starry, (300, 400)) is backdrop_of(starry, (300, 400))
    assert np.array_equal(backdrop_of(starry, (300, 400)), backdrop_of(Style("starry-night"), (300, 400)))


def test_inpainting_covers_all_that_is_unknown_and_leaves_the_rest():
    painting, known = terrain(320, 180) // 4 + 100, np.zeros((180, 320), bool)
    known[:, :120] = True
    filled = inpainted(painting * known[..., None], known, painting, known, layered=False)
    assert np.array_equal(filled[:, :110], painting[:, :110])
    assert filled.min() > 70
    assert detail(filled[:, 140:]) > 0.8 * detail(painting)


@pytest.mark.parametrize("name", ["bonnet_pastel_manner", "holbein", "vangogh_self_1889"])
def test_a_museums_portrait_leaves_no_skin_and_no_mount(media, name):
    red, _, blue = cv2.split(cv2.blur(backdrop_of(Style(media / "museum" / f"{name}.jpg"), WIDE), (9, 9)))
    assert (red.astype(int) - blue).max() < 25  # each has a cool ground
