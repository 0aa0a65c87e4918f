"""A picture on the wall is not a person."""

import cv2
import numpy as np
import pytest

from tests.perception.rooms import kept, scenes_of, seated, wall
from tests.pictures import frames_of, noisy, portrait, shifted, turned

PICTURE, BELOW, SITTER = ((0.64, 0.89), (0.1, 0.6)), ((0.6, 1), (0.65, 1)), ((0.2, 0.3), (0.4, 0.9))


def hung(picture, moulding=6, tilt=0):
    picture = cv2.resize(picture, (120, 140), interpolation=cv2.INTER_AREA)
    picture = cv2.copyMakeBorder(picture, *[moulding] * 4, cv2.BORDER_CONSTANT, value=(230, 200, 90))
    matrix = cv2.getRotationMatrix2D((60, 70), tilt, 1) + np.array([[0, 0, 305], [0, 0, 22]])
    room = wall()
    return cv2.warpAffine(picture, matrix, room.shape[1::-1], room, borderMode=cv2.BORDER_TRANSPARENT)


@pytest.mark.parametrize(("moulding", "tilt"), [(6, 0), (0, 0), (6, 5)])
def test_a_portrait_behind_the_sitter_is_part_of_the_room(moulding, tilt):
    for scene in scenes_of([noisy(seated(hung(portrait(), moulding, tilt)), 2, seed) for seed in range(12)]):
        assert len(scene.faces) == 1
        assert (kept(scene, *PICTURE), kept(scene, *BELOW)) == (0, 0)
        assert kept(scene, *SITTER) > 0.95


def test_it_stays_so_while_the_camera_moves():
    scenes = scenes_of([shifted(seated(hung(portrait())), -1.5 * step, 0.5 * step) for step in range(20)])
    assert all(len(scene.faces) == 1 and kept(scene, (0.6, 1), (0, 1)) == 0 for scene in scenes)


def test_a_room_with_only_a_framed_portrait_has_nobody_in_it():
    assert [(scene.presence, scene.faces) for scene in scenes_of([hung(portrait())] * 3)] == [(0, [])] * 3


def test_a_photograph_that_is_all_there_is_to_see_is_of_a_person():
    barred = cv2.copyMakeBorder(portrait(), 60, 60, 200, 200, cv2.BORDER_CONSTANT)
    for picture in (portrait(), barred):
        assert all(scene.is_portrait for scene in scenes_of([picture] * 3))


def test_somebody_who_moves_within_a_frame_is_a_person():
    scenes = scenes_of([seated(hung(turned(shifted(portrait(), 2 * step, 0), 0.5 * step))) for step in range(20)])
    assert [len(scene.faces) for scene in (scenes[0], scenes[-1])] == [1, 2]


def test_a_poster_grows_no_torso(media):
    for scene in scenes_of(frames_of(media / "failing/poster.mp4", 320)):
        assert (len(scene.faces), kept(scene, (0.62, 1), (0, 1))) == (1, 0)
        assert kept(scene, (0.2, 0.4), (0.7, 1)) > 0.99
