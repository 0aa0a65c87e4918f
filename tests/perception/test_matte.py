"""The figure's opacity."""

from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest

from stylecam.perception.matte import matte_of
from stylecam.perception.stream import Perception
from tests.pictures import difference, frames_of, noisy, portrait, terrain

SIZE = 960, 540


@cache
def sample():
    return Perception().see(portrait())


def scene_with(true, room, error=0):
    """A brown figure, with shares that are coarse and `error` of their pixels too wide."""
    image = np.where(true[..., None], np.uint8([70, 45, 30]), room).astype(np.uint8)
    small = cv2.cvtColor(cv2.resize(image, (320, 180), interpolation=cv2.INTER_AREA), cv2.COLOR_RGB2YCrCb)
    figure = cv2.medianBlur(cv2.resize(true * np.uint8(255), (320, 180), interpolation=cv2.INTER_AREA), 7)
    figure = cv2.dilate(figure, np.ones((2 * error + 1,) * 2, np.uint8))
    return replace(sample(), image=image, small=small, shares=cv2.merge([255 - figure, figure, *[0 * figure] * 2]))


def head(locks=0):
    y, x = np.indices(SIZE[::-1]) - np.array([300, 480])[:, None, None]
    return np.hypot(x, y) < 170 + locks * np.sin(70 * np.arctan2(y, x))


def errors(scene, true):
    """The pixels of room shown and of figure lost, for each pixel of the outline's length."""
    opacity = matte_of(scene, SIZE) / 255
    return opacity[~true].sum() / 1070, (1 - opacity)[true].sum() / 1070


def test_no_rim_of_wall_is_left_where_the_shares_are_too_wide():
    assert max(errors(scene_with(head(), 210, error=1), head())) < 0.3


def test_locks_of_hair_are_followed_that_the_shares_smooth_over():
    assert max(errors(scene_with(head(3), 210), head(3))) < 0.25


def test_where_colour_says_nothing_the_shares_decide():
    assert max(errors(scene_with(head(), (70, 45, 30)), head())) < 1.2


def test_a_cluttered_room_leaves_no_specks():
    opacity = matte_of(scene_with(head(), terrain(*SIZE)), SIZE)
    assert cv2.connectedComponents((opacity > 127).view(np.uint8))[0] == 2
    assert opacity[cv2.dilate(head().view(np.uint8), np.ones((7, 7), np.uint8)) == 0].sum() < 10 * 255


def test_sensor_noise_hardly_stirs_it():
    scene = scene_with(head(), terrain(*SIZE))
    first, second = (matte_of(replace(scene, image=noisy(scene.image, 3, seed)), SIZE) for seed in range(2))
    assert cv2.absdiff(first, second).sum() / 255 / 1070 < 0.1


@pytest.mark.parametrize("size", [(1, 1), (17, 20), (272, 320), (541, 637), (2000, 900)])
def test_it_is_the_same_figure_at_any_size(size):
    opacity, usual = matte_of(sample(), size), matte_of(sample(), (272, 320))
    assert (opacity.shape, opacity.dtype) == (size[::-1], np.uint8)
    assert size == (1, 1) or difference(opacity, cv2.resize(usual, size, interpolation=cv2.INTER_AREA)) < 12


def test_it_fades_with_presence():
    assert [matte_of(replace(sample(), presence=each), SIZE).max() for each in (0, 0.4, 1)] == [0, 102, 255]


def test_the_wall_between_an_arm_and_the_body_is_not_of_the_figure(media):
    frame = frames_of(media / "clips/signing.mkv", 640, 1)[0]
    matte, is_wall = matte_of(Perception().see(frame), (640, 480)), frame[..., 2] > 165
    for gap in (np.s_[285:365, 210:250], np.s_[285:365, 385:420]):
        assert is_wall[gap].sum() > 300
        assert matte[gap][is_wall[gap]].mean() < 50
        assert matte[gap][frame[gap][..., 2] < 110].mean() > 235
