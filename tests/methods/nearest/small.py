"""The method at a size that takes a fraction of a second."""

from functools import cache

import cv2

from stylecam.engine.settings import Settings
from stylecam.kernels import current
from stylecam.methods.nearest.method import Nearest
from stylecam.methods.nearest.networks import networks_for
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.painter import StrokePainter
from stylecam.perception.stream import Perception
from tests.pictures import portrait

PIXELS = 160**2


@cache
def scene():
    return Perception().see(portrait())


@cache
def default_look(style):
    return StrokePainter([style], Settings(), MethodSettings()).keyframe(scene())


def painted(style, carried=None, **look):
    nearest = Nearest(networks_for(None, 1, current(None)), style, Settings(**look), 8, PIXELS)
    return nearest.paint(scene(), default_look(style), carried)


def broad(picture):
    return cv2.GaussianBlur(picture, (0, 0), 8)
