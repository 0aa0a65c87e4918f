"""The drawn line that sets a figure off from what is behind it."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Held, ramp, size_of
from stylecam.engine.picture import GAPS, Shading
from stylecam.kernels import Device, render
from stylecam.models.face import OVAL
from stylecam.perception.outlines import trace
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_MOST_OPAQUE, _JAW_OPACITY = 240, 170
_JAW = OVAL[12:25]
_FULL_JAW = 80  # the face size in pixels below which a line one pixel wide must be fainter
_PRESSURE = 165  # of 255, on an edge that neither faces the light nor turns from it
_FROM_LIGHT = np.array([[0, -0.4, 0], [-0.4, 0, 0.4], [0, 0.4, 0]], np.float32)
_AS_IT_IS = LEVELS.astype(np.uint8)  # with a table, only the marked part of a mask is stretched
_LINE = ramp(np.abs(LEVELS - 120), 95, 25)  # by the share of background: heaviest half-way across the edge


def outline_cover(scene: Scene, weight: float, device: Device) -> Held:
    edge = cv2.GaussianBlur(cv2.extractChannel(scene.shares, Part.BACKGROUND), (5, 5), 0)
    # A brush is pressed harder on the side away from the light.
    shadow_side = cv2.filter2D(edge, -1, _FROM_LIGHT, delta=_PRESSURE)
    pictures = device.pictures
    line = pictures.stretched(edge, scene.size, (_LINE * _MOST_OPAQUE * weight * scene.presence).astype(np.uint8))
    line = pictures.multiplied(line, pictures.stretched(shadow_side, scene.size))
    pictures.raise_to(line, pictures.stretched(_jaws(scene, weight), scene.size, _AS_IT_IS))
    return line


def _jaws(scene: Scene, weight: float) -> Grey:
    """A lighter line under each chin, where face and neck would otherwise be one patch of skin."""
    lines: Grey = np.zeros(scene.shares.shape[:2], np.uint8)
    for face in scene.faces:
        small = face.scaled(np.divide(size_of(lines), scene.size))
        trace(lines, small, _JAW, _JAW_OPACITY * weight * face.presence * min(1, small.size / _FULL_JAW))
    lines = cv2.GaussianBlur(lines, (3, 3), 0)
    return lines if scene.hands is None else cv2.multiply(lines, 255 - scene.hands, scale=1 / 255)


def ink(shading: Shading, darkest: float) -> Shading:
    """A layer's shading, changed so that its strokes come out at the tone `darkest` whatever the frame shows."""
    inked = shading.tables.copy()
    inked[render.CURVE], inked[render.CORRECTION], inked[render.DETAIL] = darkest, GAPS, 0
    return Shading(inked, shading.palette)
