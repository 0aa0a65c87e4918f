import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from stylecam.media.images import read_image
from stylecam.models.networks import NETWORKS
from stylecam.perception.faces import FaceTracker
from tests.perception.streams import motions
from tests.pictures import frames_of, noisy, portrait, shifted, terrain, turned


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


def is_at(face, degrees, within=15):
    return abs(math.remainder(math.degrees(face.roll) - degrees, 360)) < within


@pytest.fixture
def calls(monkeypatch):
    """How often the detectors and the mesh have run."""
    counts = Counter()

    def counted(network):
        def run(*arguments, **options):
            counts[network.__name__] += 1
            return network(*arguments, **options)

        return run

    for name in ("detect_faces", "find_landmarks"):
        monkeypatch.setattr(NETWORKS, name, counted(getattr(NETWORKS, name)))
    return counts


@pytest.mark.parametrize("degrees", range(0, 360, 30))
def test_a_face_is_found_at_any_turn_in_the_first_frame(degrees):
    [[upright]], [[face]] = tracked([portrait()]), tracked([turned(portrait(), degrees)])
    assert is_at(face, degrees + math.degrees(upright.roll), within=6)
    assert face.size == pytest.approx(upright.size, rel=0.06)


@pytest.mark.parametrize("degrees", [0, 90, 135, 180, 270])
def test_real_faces_are_found_the_right_way_up(media, degrees):
    paths = [*sorted(media.glob("faces/london/*"))[::6], *sorted(media.glob("faces/small/*"))[::40]]
    for path in [*paths, media / "failing/faces/close_up.jpg"]:
        [[face]] = tracked([turned(read_image(path), degrees)])
        assert is_at(face, degrees), path.name


def test_two_people_head_to_foot_are_both_found():
    [faces] = tracked([np.hstack([portrait(), turned(portrait(), 180)])])
    assert sorted(face.turns for face in faces) == [0, 2]


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_turned_face_that_comes_in_mid_shot_is_found_within_a_second(degrees):
    empty = terrain(640, 480)
    peopled, person = empty.copy(), turned(portrait(), degrees)[::2, ::2]
    peopled[100 : 100 + person.shape[0], 200 : 200 + person.shape[1]] = person
    [face] = tracked([empty] * 8 + [peopled] * 25, cuts=False)[-1]
    assert is_at(face, degrees)


def test_a_face_is_righted_after_the_camera_is_turned_over_with_no_cut():
    square = portrait()[:240, 16:256]
    [face] = tracked([square] + [turned(square, 180)] * 40, cuts=False)[-1]
    assert is_at(face, 180)


def test_looking_at_other_turns_costs_little(calls):
    tracked([terrain(272, 320)] * 61)
    assert calls["detect_faces"] <= 6 + 20 * 2.5  # the first frame's, and 20 looks that are mostly upright
    calls.clear()
    tracked([portrait()])
    first = calls["detect_faces"]
    tracked([portrait()] * 27)
    assert calls["detect_faces"] == 2 * first


def test_lettering_is_not_taken_for_a_face_on_its_side(media):
    assert not any(tracked(frames_of(media / "clips/face_then_cut_hevc.mov", 640, 175))[73:])


@pytest.mark.parametrize(
    ("picture", "turns", "is_searched"),
    [
        (lambda: portrait()[40:200, 56:216], [0], False),
        (lambda: turned(portrait()[40:200, 56:216], 180), [2], None),
        (lambda: np.hstack([portrait(), turned(portrait(), 180)]), [0, 2], True),
    ],
)
def test_a_portrait_is_searched_at_other_turns_unless_a_face_fills_it(calls, picture, turns, is_searched):
    image = np.ascontiguousarray(picture())
    faces = FaceTracker(portrait=True).follow(image, motions([image])[0])
    assert sorted(face.turns for face in faces) == turns
    assert is_searched in (None, calls["detect_faces"] >= 4)
