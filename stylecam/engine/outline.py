"""The drawn line that sets a figure off from what is behind it."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array, ramp
from stylecam.engine.perception import Scene
from stylecam.engine.picture import Shading
from stylecam.guides.features import Part
from stylecam.guides.tone import LEVELS
from stylecam.kernels import render

_MOST_OPAQUE = 240
_FROM_LIGHT = np.array([[0, -0.4, 0], [-0.4, 0, 0.4], [0, 0.4, 0]], np.float32)
_LINE = ramp(np.abs(LEVELS - 120), 95, 25)  # by the share of background: heaviest half-way across the edge


def outline_cover(scene: Scene, weight: float) -> Array:
    edge = cv2.GaussianBlur(cv2.extractChannel(scene.shares, Part.BACKGROUND), (0, 0), 1.0)
    # A brush is pressed harder on the side away from the light.
    shadow_side = cv2.filter2D(edge, -1, _FROM_LIGHT, delta=165)
    line = cv2.LUT(cv2.resize(edge, scene.size), (_LINE * _MOST_OPAQUE * weight * scene.presence).astype(np.uint8))
    return cv2.multiply(line, cv2.resize(shadow_side, scene.size), scale=1 / 255)


def ink(shading: Shading, darkest: float) -> Shading:
    """A layer's shading, changed so that its strokes come out at the tone `darkest` whatever the frame shows."""
    inked = shading.tables.copy()
    inked[render.TONE], inked[render.CORRECTION], inked[render.DETAIL] = darkest, 2 * (LEVELS - 128), 0
    return Shading(inked, shading.palette)
