"""Who counts as a subject, and parts that colour and a frontal face could not tell."""

import cv2
import numpy as np
import pytest

from stylecam import stylize
from stylecam.media.images import read_image
from stylecam.models.face import LIPS
from stylecam.perception.faces import FaceTracker
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.perception.subjects import covers_on
from tests.pictures import frames_of, portrait, shifted


def part_at(scene, x, y):
    """At shares of the width and the height."""
    return scene.shares[round(y * scene.shares.shape[0]), round(x * scene.shares.shape[1])].argmax()


def test_somebody_whose_face_is_never_found_is_painted_as_a_person(media, monkeypatch, tanguy):
    monkeypatch.setattr(FaceTracker, "follow", lambda *arguments: [])
    frame = frames_of(media / "clips/portrait_2.mp4", 320, 1)[0]
    scene = Perception().see(frame)
    assert (scene.presence, scene.is_portrait) == (1, False)
    assert [part_at(scene, 0.5, y) for y in (0.16, 0.5, 0.98)] == [Part.HAIR, Part.SKIN, Part.CLOTHES]
    assert stylize(frame, tanguy).shape == frame.shape


def test_an_animal_that_is_given_a_face_stays_scenery(media):
    perception = Perception()
    scenes = [perception.see(frame) for frame in frames_of(media / "failing/fade_in.mp4", 320, 72)[14:]]
    assert any(scene.faces for scene in scenes)
    assert max(scene.presence for scene in scenes) == 0


def test_hardly_any_scene_without_a_face_is_taken_for_a_person(media):
    scenes = [Perception().see(read_image(path)) for path in sorted((media / "scenes").iterdir())[::2]]
    assert sum(scene.presence for scene in scenes if not scene.faces) <= 2


def test_a_thing_before_the_mouth_covers_it_as_a_hand_does():
    scene = Perception().see(portrait())
    (face,), shares = scene.faces, cv2.resize(scene.shares, scene.size)
    assert covers_on([face], shares, None) is None
    x, y = np.rint(face.points[LIPS].mean(axis=0)).astype(int)
    shares[y - 15 : y + 40, x - 25 : x + 25] = 255 * np.eye(4, dtype=np.uint8)[Part.CLOTHES]
    cover = covers_on([face], shares, None)
    assert (cover[y, x], cover[y - 40, x]) == (255, 0)


@pytest.mark.parametrize("colour", [(30, 60, 170), (240, 240, 240), (40, 130, 60)])
def test_a_mug_before_the_mouth_is_not_skin(media, colour):
    frame = frames_of(media / "clips/portrait_1.mp4", 480, 1)[0]
    (face,) = Perception().see(frame).faces
    (x, y), half = np.rint(face.points[LIPS].mean(axis=0)).astype(int), round(0.22 * face.size)
    mug = np.s_[y - half // 2 : y + 3 * half, x - half : x + half]
    frame[mug] = np.multiply.outer(np.sin(np.linspace(0.7, 2.4, 2 * half)), colour)
    assert Perception().see(frame).hands[y * 2 // 3, x * 2 // 3] > 200


def test_the_parts_are_the_same_in_every_run_though_they_come_from_another_thread():
    def last_shares():
        perception = Perception()
        return [perception.see(shifted(portrait(), step, 0)) for step in range(22)][-1].shares

    assert np.array_equal(last_shares(), last_shares())
