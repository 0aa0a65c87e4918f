"""Frames that hold nothing new are not painted: the last picture is moved along to them."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.engine.renderer import Renderer
from stylecam.engine.settings import Settings
from stylecam.kernels.cpu import gliding
from stylecam.methods.loading import kernels_for
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import LIVE
from stylecam.models.face import EYES, INNER_MOUTH
from stylecam.perception.effort import Effort
from stylecam.perception.glide import Glide
from stylecam.perception.stream import Perception
from tests.pictures import detail, difference, noisy, portrait, shifted, terrain


def begun(frame):
    """Once the light has been made up for."""
    perception = Perception(live=True)
    scene = perception.glance(frame)
    assert any(isinstance(perception.glance(frame), Glide) for _ in range(60))
    perception.see(frame)
    return perception, scene


def sitter(shift=0):
    return shifted(cv2.resize(cv2.GaussianBlur(portrait(), (3, 3), 0), (544, 640)), shift, 0)


def test_a_still_room_is_painted_once_a_second_whatever_the_sensors_noise():
    room, perception = terrain(640, 360), Perception(live=True)
    frames = [noisy(room, 3, seed) for seed in range(7)]
    seen = [perception.glance(frames[number % 7]) for number in range(220)]
    is_painted = [not isinstance(each, Glide) for each in seen]
    assert (sum(is_painted[30:90]), sum(is_painted[160:])) == (20, 2)
    assert all(each.motion is None for each in seen if isinstance(each, Glide))

    room[100:108, 200:208] = 255
    assert [isinstance(perception.glance(room), Glide) for _ in range(4)] == [False, True, True, False]


@pytest.mark.parametrize("light", [1, 0.6])
@pytest.mark.parametrize("feature", [EYES[0], INNER_MOUTH])
def test_a_blink_or_a_word_is_painted_at_once(feature, light):
    frame = cv2.convertScaleAbs(portrait(), alpha=light)
    perception, scene = begun(frame)
    changed, points = frame.copy(), scene.faces[0].points[feature].astype(np.int32)
    cv2.polylines(changed, [points], True, (20, 10, 10), 2)
    assert isinstance(perception.glance(frame), Glide)
    assert not isinstance(perception.glance(changed), Glide)


def test_the_next_scenes_motion_spans_the_glides():
    land = terrain(480, 320)
    perception, _ = begun(land)
    seen = [perception.glance(shifted(land, 0.5 * step, 0)) for step in (1, 2, 3)]
    assert [isinstance(each, Glide) for each in seen] == [True, True, False]
    assert np.median(seen[-1].motion.back[..., 0]) == pytest.approx(-1.5, abs=0.2)


def test_a_frame_of_another_size_or_effort_is_painted():
    land = terrain(640, 360)
    perception, _ = begun(land)
    assert not isinstance(perception.glance(cv2.resize(land, (1280, 720))), Glide)
    perception, _ = begun(land)
    perception.effort = Effort(scale=0.5)
    assert not isinstance(perception.glance(land), Glide)


@pytest.mark.parametrize("background", ["room", "painting", "transparent"])
def test_a_glide_is_the_last_picture_moved_and_as_sharp_and_its_backdrop_stays_put(starry, background):
    renderer, perception = Renderer(starry, Settings(background=background), StrokeLayers(starry, LIVE)), Perception()
    last = [renderer.paint(perception.see(sitter())) for _ in range(2)][-1]
    alpha, glide = renderer.alpha, Glide(perception.see(sitter(1.5)).motion, {})
    picture, wanted, face = renderer.paint(glide), shifted(last, 1.5, 0), np.s_[140:400, 200:360]
    assert difference(picture[face], wanted[face]) < 0.25 * difference(last[face], wanted[face])
    assert detail(picture[face]) > 0.9 * detail(last[face])
    assert np.array_equal(picture[:20, :20], last[:20, :20]) == (background != "room")
    if background == "transparent":
        assert difference(renderer.alpha, shifted(alpha, 1.5, 0)) < difference(renderer.alpha, alpha) / 2
    assert_array_equal(renderer.paint(Glide(None, {})), last)


def test_its_kernel_is_ready_before_the_first_frame():
    assert gliding.move in kernels_for()
