"""From laid paint to the finished frame: colours kept, strength and region."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array, Image, blurred, ramp, resized, size_of, size_within
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.guides.features import draw
from stylecam.models.face import OVAL
from stylecam.style.parts import Part

_WASH_SIDE = 160


def finish(ycc: Array, scene: Scene, settings: Settings) -> Image:
    if settings.keep_colors:
        ycc = _in_own_colours(ycc, scene)
    painted = resized(cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB), size_of(scene.image))
    if settings.region != "all":
        weight = cv2.resize(_region(scene, settings.region) * np.float32(settings.strength), size_of(painted))
        return cv2.blendLinear(painted, scene.image, weight, 1 - weight)
    if settings.strength < 1:
        return cv2.addWeighted(painted, settings.strength, scene.image, 1 - settings.strength, 0)
    return painted


def _in_own_colours(ycc: Array, scene: Scene) -> Array:
    """The painter's strokes, and some of their broken colour, over the frame's own tones and colours."""
    size = size_within(scene.size, _WASH_SIDE)
    own = resized(cv2.cvtColor(scene.guide, cv2.COLOR_RGBA2RGB), size_of(ycc))
    wash = blurred(cv2.subtract(resized(own, size), resized(ycc, size), dtype=cv2.CV_32F), 1.5)
    washed = cv2.add(ycc, cv2.resize(wash, size_of(ycc)), dtype=cv2.CV_8U)
    return cv2.insertChannel(cv2.extractChannel(washed, 0), cv2.addWeighted(washed, 0.35, own, 0.65, 0), 0)


def _region(scene: Scene, region: str) -> Array:
    if region == "face":
        near = np.zeros(scene.shares.shape[:2], np.uint8)
        for face in scene.faces:
            draw(near, face.scaled(np.divide(size_of(near), scene.size)), [OVAL], 255 * face.presence, grow=0.1)
        return blurred(near.astype(np.float32) / 255, 3) * ramp(
            scene.shares[..., Part.SKIN].astype(np.float32), 30, 220
        )
    person = ramp(scene.shares[..., Part.BACKGROUND].astype(np.float32), 220, 30) * scene.presence
    return person if region == "person" else 1 - person
