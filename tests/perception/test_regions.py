"""A region holds everybody in view, however many; and one that holds nothing is refused."""

import cv2
import numpy as np
import pytest

from stylecam import Painter, StylecamError, stylize, stylize_video
from stylecam.media.images import read_image, write_image
from stylecam.perception.regions import has_region, region_of
from stylecam.perception.stream import Perception
from tests.pictures import afar, difference, portrait, shifted, terrain

FACE, COAT = (0.5, 0.38), (0.3, 0.9)  # where they lie in `portrait()`, as shares of its width and height


def group(columns, rows, width):
    size = width, width * 320 // 272
    return np.tile(cv2.resize(portrait(), size, interpolation=cv2.INTER_AREA), (rows, columns, 1))


def spots(picture, columns, rows, place=FACE):
    """A few pixels at the same `place` in each portrait of a group."""
    height, width = np.divide(picture.shape[:2], (rows, columns))
    middles = ((int((y + place[1]) * height), int((x + place[0]) * width)) for y, x in np.ndindex(rows, columns))
    reach = max(1, int(width / 12))
    return np.array([picture[y - reach : y + reach, x - reach : x + reach] for y, x in middles])


@pytest.mark.parametrize(("columns", "rows", "width"), [(4, 3, 160), (10, 4, 96)])
def test_every_face_of_a_group_is_painted_and_little_else(starry, columns, rows, width):
    photograph = group(columns, rows, width)
    painted = stylize(photograph, starry, region="face")
    assert min(map(difference, spots(painted, columns, rows), spots(photograph, columns, rows))) > 5
    assert np.array_equal(spots(painted, columns, rows, COAT), spots(photograph, columns, rows, COAT))


@pytest.mark.parametrize(("columns", "rows", "width"), [(4, 3, 160), (9, 2, 96)])
def test_every_face_is_painted_in_every_frame_of_a_stream(starry, columns, rows, width):
    painter = Painter(starry, region="face")
    for shift in range(6):
        frame = shifted(group(columns, rows, width), shift, 0)
        assert min(map(difference, spots(painter.paint(frame), columns, rows), spots(frame, columns, rows))) > 5


def test_the_people_of_a_group_are_its_person_and_not_its_background():
    scene = Perception().see(group(10, 2, 96))
    person, background = (region_of(scene, region) for region in ("person", "background"))
    assert spots(person, 10, 2).min() > 0.99
    assert spots(person, 10, 2, COAT).mean() > 0.8
    assert np.allclose(person + background, 1)


def test_a_distant_face_is_noticed_in_mid_shot_followed_and_dropped_at_a_cut():
    perception, peopled = Perception(), afar((960, 320), 36, (600, 100))
    empty = peopled.copy()
    empty[100:200, 600:685] = empty[100:200, 400:485]
    assert not has_region(perception.see(empty), "face")
    for shift in range(16):
        scene = perception.see(shifted(peopled, shift, 0))
        region = region_of(scene, "face")
    rows, columns = np.nonzero(region > 0.99)
    assert (columns.mean(), rows.mean()) == pytest.approx((642 + shift, 137), abs=4)
    assert not has_region(perception.see(terrain(960, 320, seed=1)), "face")


@pytest.mark.parametrize("corner", [(20, 200), (440, 10), (860, 210)])
def test_one_that_enters_a_calm_picture_is_noticed_within_three_frames(corner):
    perception, empty = Perception(), afar((960, 320), 36, (600, 100))
    figure, (x, y) = empty[100:200, 600:685].copy(), corner
    empty[100:200, 600:685] = empty[100:200, 400:485]
    peopled = empty.copy()
    peopled[y : y + 100, x : x + 85] = figure
    found = [has_region(perception.see(frame), "face") for frame in [empty] * 2 + [peopled] * 3]
    assert (found[1], found[-1]) == (False, True)


@pytest.mark.filterwarnings("ignore:using")
def test_a_stream_and_a_video_paint_distant_faces_as_a_still_does(starry, tmp_path):
    photograph = group(9, 2, 96)
    (tmp_path / "in").mkdir()
    write_image(tmp_path / "in/0.png", photograph)
    stylize_video(tmp_path / "in", tmp_path / "out", starry, region="face")
    still = spots(stylize(photograph, starry, region="face"), 9, 2).mean(axis=(1, 2))
    for picture in (Painter(starry, region="face").paint(photograph), read_image(tmp_path / "out/000000.png")):
        assert np.abs(spots(picture, 9, 2).mean(axis=(1, 2)) - still).max() < 30  # as scenery, they would be sky blue


def test_ninety_six_real_sitters_are_all_found(media):
    sitters = [
        cv2.resize(read_image(path), (150, 150), interpolation=cv2.INTER_AREA)
        for path in sorted(media.glob("faces/london/*"))
    ]
    sheet = np.vstack([np.hstack((2 * sitters)[start : start + 12]) for start in range(0, 96, 12)])
    assert spots(region_of(Perception().see(sheet), "face"), 12, 8, (0.5, 0.52)).min() > 0.99


@pytest.mark.parametrize("region", ["face", "person"])
@pytest.mark.parametrize("method", ["auto", "quilt"])
def test_a_still_with_nobody_in_it_is_refused(starry, region, method):
    with pytest.raises(StylecamError, match=f"the image: no {region} was found"):
        stylize(terrain(160, 120), starry, method=method, region=region)


def test_the_background_of_an_empty_picture_is_all_of_it():
    scene = Perception().see(terrain(160, 120))
    assert has_region(scene, "background")
    assert region_of(scene, "background").min() == 1
