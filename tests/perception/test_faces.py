from dataclasses import replace

import numpy as np
import pytest

from stylecam.models.networks import NETWORKS
from stylecam.perception.faces import FaceTracker
from tests.perception.streams import motions
from tests.pictures import frames_of, noisy, portrait, shifted, terrain


def tracked(frames, *, cuts=True):
    tracker, found = FaceTracker(), motions(frames)
    found[1:] = [replace(motion, cut=motion.cut and cuts) for motion in found[1:]]
    return [tracker.follow(frame, motion) for frame, motion in zip(frames, found, strict=True)]


def presences(faces):
    return [sum(face.presence for face in each) for each in faces]


def test_a_face_is_wholly_there_in_the_first_frame():
    [[face]] = tracked([portrait()])
    assert face.presence == 1
    assert face.centre == pytest.approx((136, 120), abs=3)


def test_landmarks_jitter_much_less_than_the_networks():
    frames = [noisy(portrait(), 4, seed) for seed in range(20)]
    faces = [face for [face] in tracked(frames)]
    raw = [NETWORKS.find_landmarks(frame, face.box) for frame, face in zip(frames[1:], faces, strict=False)]
    steadied, unsteadied = (np.abs(np.diff([f.points for f in each[-15:]], axis=0)).mean() for each in (faces, raw))
    assert steadied < 0.4 * unsteadied


@pytest.mark.parametrize("speed", [0.4, 6])
def test_landmarks_do_not_lag_when_a_face_starts_and_stops(speed):
    way = np.outer([0] * 6 + [1, 2, 3, 4, 5, 6, 6, 6], (speed, speed / 2))
    centres = np.array([face.centre for [face] in tracked([shifted(portrait(), *shift) for shift in way])])
    assert np.abs(centres - centres[5] - way)[5:].max() < 0.3


def test_a_face_fades_in_when_it_comes_and_out_when_it_goes():
    empty = terrain(272, 320)
    faces = tracked([empty] + [portrait()] * 7 + [empty] * 9, cuts=False)
    assert presences(faces) == [0, 0, 0, 0.25, 0.5, 0.75, 1, 1, *(eighths / 8 for eighths in range(7, -1, -1)), 0]
    assert faces[-1] == []


def test_a_face_that_was_hidden_for_a_moment_is_not_found_twice():
    faces = tracked([portrait()] + [terrain(272, 320)] * 3 + [portrait()] * 4, cuts=False)
    assert [len(each) for each in faces] == [1] * 8
    assert presences(faces)[-1] == 1


def test_at_a_cut_faces_come_and_go_at_once():
    assert presences(tracked([portrait(), terrain(272, 320), portrait()])) == [1, 0, 1]


def test_a_second_face_is_noticed_and_listed_after_the_first():
    alone, together = (np.hstack([other, portrait()]) for other in (terrain(272, 320), portrait()))
    faces = tracked([alone] + [together] * 30, cuts=False)
    assert [face.centre[0] for face in faces[-1]] == pytest.approx([272 + 136, 136], abs=4)


def test_both_of_two_people_are_followed_in_a_steady_order(media):
    faces = tracked(frames_of(media / "clips/two_people.gif", 480, 20))
    assert {len(each) for each in faces} == {2}
    places = np.array([[face.centre[0] for face in each] for each in faces])
    assert sorted(places[0]) == pytest.approx([103, 358], abs=12)
    assert np.abs(np.diff(places, axis=0)).max() < 20
