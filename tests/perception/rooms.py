"""A sitter in a made-up room, and measures of what a matte keeps."""

from functools import cache

import cv2
import numpy as np

from stylecam.arrays import size_of
from stylecam.perception.matte import matte_of
from stylecam.perception.stream import Perception
from tests.pictures import portrait, terrain

SIZE = 480, 270


@cache
def _sitter():
    size = 204, 240
    opacity = matte_of(Perception().see(portrait()), size)[..., None] / 255
    return cv2.resize(portrait(), size, interpolation=cv2.INTER_AREA), opacity


def wall():
    return terrain(*SIZE) // 4 + np.uint8([110, 120, 130])


def seated(room, left=20):
    """`room` with the sample's sitter at its foot, 204 pixels wide."""
    (picture, opacity), room = _sitter(), room.copy()
    place = room[-len(picture) :, left : left + picture.shape[1]]
    place[:] = opacity * picture + (1 - opacity) * place
    return room


def scenes_of(frames):
    perception = Perception(as_shot=True)
    return [perception.see(frame) for frame in frames]


def matte(scene):
    """From 0 to 1, at the frame's size."""
    return matte_of(scene, size_of(scene.image)) / 255


def kept(scene, across, down):
    """The mean opacity between shares of the width and of the height."""
    (left, right), (top, bottom) = np.rint(np.multiply([across, down], np.c_[size_of(scene.image)].T)).astype(int)
    return matte(scene)[top:bottom, left:right].mean()
