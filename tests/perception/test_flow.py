import cv2
import numpy as np
import pytest

from stylecam.arrays import resized, size_of
from stylecam.media.images import read_image
from tests.perception.streams import known_motion, motions
from tests.pictures import difference, frames_of, noisy, shifted, terrain

GROUND = terrain(320, 240)
INNER = np.s_[6:-6, 6:-6]


def with_card(x):
    """A card of 96 x 96 pixels in front of the ground."""
    frame = GROUND.copy()
    frame[72:168, x : x + 96] = terrain(96, 96, seed=1)
    return frame


@pytest.mark.parametrize("shift", [(0.5, 0), (3, -2), (-1.25, 4.5), (14, 9)])
def test_a_shift_is_recovered_and_trusted(shift):
    motion = motions([GROUND, shifted(GROUND, *shift)])[1]
    assert np.linalg.norm(motion.back[INNER] + shift, axis=2).mean() < 0.1
    assert motion.reliability[INNER].mean() > 0.95
    assert not motion.cut


def test_flow_is_in_the_pixels_of_the_frame_whatever_its_size():
    wide = terrain(1001, 333)
    back = motions([wide, shifted(wide, 7, -5)])[1].back_at(np.array([[200, 100], [800, 250]]))
    assert back == pytest.approx(np.array([[-7, 5], [-7, 5]]), abs=0.3)


def test_a_zoom_is_recovered():
    zoomed = cv2.warpAffine(GROUND, cv2.getRotationMatrix2D((160, 120), 0, 1.04), (320, 240), flags=cv2.INTER_CUBIC)
    points = np.array([[60, 50], [160, 120], [260, 190]])
    assert motions([GROUND, zoomed])[1].back_at(points) == pytest.approx(
        (points - (160, 120)) * (1 / 1.04 - 1), abs=0.2
    )


def test_a_still_scene_has_exactly_no_flow():
    motion = motions([GROUND, GROUND])[1]
    assert not motion.back.any()
    assert not motion.surprise.any()
    assert motion.reliability.min() == 1


def test_sensor_noise_is_hardly_motion():
    assert np.abs(motions([noisy(GROUND, 2, seed) for seed in (1, 2)])[1].back).mean() < 0.04


def test_ground_that_a_moving_thing_uncovers_is_not_trusted():
    reliability = resized(motions([with_card(100), with_card(116)])[1].reliability, (320, 240))
    assert reliability[80:160, 100:116].mean() < 0.5
    assert reliability[90:150, 140:190].mean() > 0.9
    assert reliability[:, :60].mean() > 0.99


def test_the_motion_of_one_thing_is_continued_beyond_it():
    card = np.zeros((240, 320), np.float32)
    card[88:152, 122:186] = 1
    motion, points = motions([with_card(100), with_card(106)])[1], np.array([[154, 120], [20, 20]])
    assert motion.back_at(points) == pytest.approx(np.array([[-6, 0], [0, 0]]), abs=0.2)
    assert motion.of(card, 0.1).back_at(points) == pytest.approx(np.array([[-6, 0], [-6, 0]]), abs=0.2)
    assert not motion.of(0 * card, 0.1).back.any()


@pytest.mark.parametrize("scale", [1, 2])
def test_a_picture_of_any_resolution_is_carried_along(scale):
    picture = terrain(320 // scale, 240 // scale)
    carried = known_motion((320, 240), lambda x, y: (-8, 4)).carry(picture)
    assert difference(carried[10:-10, 10:-10], shifted(picture, 8 / scale, -4 / scale)[10:-10, 10:-10]) == 0


def test_a_first_frame_a_new_shot_and_a_new_size_are_cuts():
    other, small = terrain(320, 240, seed=5), terrain(160, 120, seed=5)
    found = motions([GROUND, GROUND, other, other, small, small])
    assert [motion.cut for motion in found] == [True, False] * 3
    assert not any(motion.back.any() or motion.reliability.any() for motion in found[::2])


@pytest.mark.parametrize(("gain", "lift"), [(0.5, 0), (1, 50)])
def test_a_change_of_exposure_is_no_cut(gain, lift):
    assert not motions([GROUND, cv2.convertScaleAbs(GROUND, alpha=gain, beta=lift)])[1].cut


@pytest.mark.parametrize("shape", [(240, 320), (16, 256), (256, 16)])
def test_a_blank_frame_has_nothing_to_follow(shape):
    motion = motions([np.zeros((*shape, 3), np.uint8)] * 2)[1]
    assert (motion.cut, motion.back.any(), motion.texture.any()) == (False, False, False)


def test_the_cuts_of_real_footage_are_found_and_no_others(media):
    found = motions(frames_of(media / "clips/street_cuts.mp4", 320))
    assert [index for index, motion in enumerate(found) if motion.cut] == [0, 30, 76, 137, 187, 242]


@pytest.mark.parametrize("clip", ["moving_camera_720p.mp4", "signing.mkv"])
def test_a_shaking_camera_and_fast_hands_are_no_cuts(media, clip):
    assert not any(motion.cut for motion in motions(frames_of(media / "clips" / clip, 320, 80))[1:])


def test_true_flow_is_matched_and_true_occlusions_are_trusted_less(media):
    first, second, hidden = (read_image(media / f"flow/easy/{name}.png") for name in ("first", "second", "occluded"))
    motion = motions([second, first])[1]  # the truth runs forwards, so the pair is played backwards
    truth = np.fromfile(media / "flow/easy/truth.flo", np.float32, offset=12).reshape(*first.shape[:2], 2)
    back, reliability = (cv2.resize(each, size_of(first)) for each in (motion.back, motion.reliability))
    hidden = hidden[..., 0] > 0
    assert np.median(np.linalg.norm(back - truth, axis=2)[~hidden]) < 0.5
    assert reliability[hidden].mean() < reliability[~hidden].mean() - 0.1
