"""The figure's opacity, for setting it before a backdrop."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Size, ramp
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_OPAQUE = 255 * ramp(LEVELS, 165, 60)  # by the share of background


def matte_of(scene: Scene, size: Size) -> Grey:
    """From 0 in the room to 255 on the figure, at `size`. It fades with the scene's `presence`."""
    ground = cv2.resize(cv2.extractChannel(scene.shares, Part.BACKGROUND), size)
    return cv2.LUT(ground, np.rint(_OPAQUE * scene.presence).astype(np.uint8))
