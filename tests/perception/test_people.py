"""Following people, their parts and their hands."""

import cv2
import numpy as np
import pytest

from stylecam.media.images import read_image
from stylecam.models.networks import NETWORKS
from stylecam.perception.faces import FaceTracker
from stylecam.perception.hands import HandTracker
from stylecam.perception.outlines import Part
from stylecam.perception.people import PeopleTracker
from tests.perception.rooms import kept, matte, scenes_of
from tests.perception.streams import motions
from tests.pictures import frames_of, noisy, portrait, shifted, terrain

SPOTS = {Part.BACKGROUND: (235, 60), Part.CLOTHES: (70, 240), Part.HAIR: (130, 52), Part.SKIN: (165, 125)}


def followed(frames):
    """Each frame's shares, and the tracker."""
    faces, people, shares = FaceTracker(), PeopleTracker(), []
    for frame, motion in zip(frames, motions(frames), strict=True):
        ycc = cv2.cvtColor(frame, cv2.COLOR_RGB2YCrCb)
        shares.append(people.follow(frame, ycc, faces.follow(frame, motion), None, motion))
    return shares, people


def test_the_parts_of_a_portrait_are_found_in_the_first_frame():
    [shares], people = followed([portrait()])
    assert people.presence == 1
    assert [shares[y, x].argmax() for x, y in SPOTS.values()] == list(SPOTS)
    assert np.mean(np.abs(shares.sum(axis=2, dtype=int) - 255) <= 8) > 0.98


def test_the_parts_keep_up_with_a_moving_person():
    shares, _ = followed([shifted(portrait(), 3 * step, 0) for step in range(10)])
    assert np.mean(shares[-1].argmax(axis=2)[:, 27:] == shares[0].argmax(axis=2)[:, :-27]) > 0.96


def test_sensor_noise_hardly_stirs_the_parts():
    shares, _ = followed([noisy(portrait(), 3, seed) for seed in range(12)])
    assert np.abs(np.diff(np.array(shares, int), axis=0)).mean() < 0.3


def test_after_a_cut_to_an_empty_scene_all_is_background():
    shares, people = followed([portrait(), terrain(272, 320)])
    assert people.presence == 0
    assert (shares[1] == (255, 0, 0, 0)).all()


def test_somebody_whose_face_is_lost_is_still_there():
    _, people = followed([portrait()])
    still, ycc = motions([portrait()] * 2)[1], cv2.cvtColor(portrait(), cv2.COLOR_RGB2YCrCb)
    for _ in range(40):
        shares = people.follow(portrait(), ycc, [], None, still)
    assert people.presence == 1
    assert [shares[y, x].argmax() for x, y in SPOTS.values()] == list(SPOTS)


def test_furniture_taken_for_a_figure_after_somebody_has_left_does_not_keep_them_there(monkeypatch):
    _, people = followed([portrait()])
    room, mask = terrain(272, 320), np.zeros((320, 272), np.uint8)
    still, ycc = motions([room] * 2)[1], cv2.cvtColor(room, cv2.COLOR_RGB2YCrCb)
    monkeypatch.setattr(NETWORKS, "segment_person", lambda image, coarse=False: cv2.resize(mask, image.shape[1::-1]))
    for frame in range(75):
        mask[150:300, 50:200] = 255 * (frame > 4)
        people.follow(room, ycc, [], None, still)
    assert people.presence == 0


def test_each_of_two_people_has_a_face_and_clothes(media):
    labels = followed(frames_of(media / "clips/two_people.gif", 320, 1))[0][0].argmax(axis=2)
    assert labels[[68, 62], [68, 240]].tolist() == [Part.SKIN] * 2
    assert labels[[172, 145], [95, 235]].tolist() == [Part.CLOTHES] * 2
    assert labels[100, 155] == Part.BACKGROUND


def test_a_hand_over_the_mouth_is_found_and_forgotten_once_it_is_gone(media):
    frames = frames_of(media / "clips/hands_over_face.mp4", 320, 290)[::2]
    faces, hands = FaceTracker(), HandTracker()
    masks = [hands.follow(f, faces.follow(f, m), m) for f, m in zip(frames, motions(frames), strict=True)]
    assert all(mask is None for mask in masks[:20] + masks[-5:])
    assert all(mask[130, 200] > 127 and not mask[:, :120].any() for mask in masks[56:66])


@pytest.mark.parametrize("clip", ["clips/signing.mkv", "failing/raised_hand.mp4"])
def test_a_fast_arm_is_in_the_figure_on_time_and_leaves_no_trail(media, clip):
    """The wall beside the body is pale and bare, and the arm is redder. The gap under the arm is too thin to count."""
    for scene in scenes_of(frames_of(media / clip, 320, 42)):
        beside, opacity = np.s_[110:225, 90:135], matte(scene)
        luma, red, _ = cv2.split(scene.small[beside])
        arm, wall = (
            cv2.erode(each.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
            for each in (red > 135, (red < 132) & (luma > 135))
        )
        gap = cv2.morphologyEx(wall.view(np.uint8), cv2.MORPH_OPEN, np.ones((1, 9), np.uint8)) == 0
        assert (1 - opacity[beside][arm]).sum() < 20  # of 1,400 pixels, with the haze of its blur
        assert opacity[beside][wall & ~gap].sum() < 40


def test_a_head_that_leans_aside_trails_no_rim_of_the_room(media):
    for scene in scenes_of(frames_of(media / "clips/portrait_1.mp4", 320, 80))[60:]:
        luma, red, _ = cv2.split(scene.small[:200])
        wall = cv2.erode(((red < 130) & (luma > 110)).view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        assert matte(scene)[:200][wall].sum() < 60


def test_tins_that_slide_past_a_shoulder_under_a_travelling_camera_stay_in_the_room(media):
    for scene in scenes_of(frames_of(media / "clips/profile_shelves.mp4", 640, 100)):
        tins = (
            cv2.erode(
                (cv2.cvtColor(scene.image, cv2.COLOR_RGB2YCrCb)[..., 2] > 165).view(np.uint8), np.ones((3, 3), np.uint8)
            )
            > 0
        )
        assert matte(scene)[tins].sum() < 20


def test_somebody_who_is_turned_away_stays_beside_one_who_is_not(media):
    picture = read_image(media / "failing/turned_away.jpg")
    for scene in scenes_of([noisy(picture, 1, seed) for seed in range(26)])[::5]:
        assert kept(scene, (0.8, 0.92), (0.32, 0.8)) > 0.95
        assert kept(scene, (0.62, 1), (0, 0.2)) == 0
