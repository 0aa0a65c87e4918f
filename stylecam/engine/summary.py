"""A rough record of a frame, by which to judge whether paint made for one frame suits another."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import TONE, Pixels, Plane, Size, blurred, ramp
from stylecam.kernels import Device
from stylecam.perception.outlines import OUTLINES, draw
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.perception.scene import Scene

STEP = 4  # pixels between its samples
_TONE, _HAIR, _SKIN, OPEN = range(4)  # its channels: a tone, two shares, and where keyframe paint may go
_LIVE = ((Part.EYES, 0.05), (Part.LIPS, 0.04))  # left to the other layers, with their margins in face sizes
_MISMATCH = (16, 7)  # levels by which two frames' shapes may differ: for no agreement, and for full
_ON_HAIR = 0.4  # of that mismatch counts there: one lock is much like the next
_PART_MISMATCH = 0.1  # levels for each 255th of a part's share
_RELIT = 0.8  # of a broad change of tone is put down to the light
_OPEN_GROUND, _OPEN_FIGURE = 240, 15  # of 255: the shares at which a background is open, and a figure


def summary_size(size: Size) -> Size:
    return max(1, size[0] // STEP), max(1, size[1] // STEP)


def summary_of(scene: Scene, parts: Sequence[Part], clearance: float, device: Device) -> Pixels:
    """Open where the frame shows `parts`: a figure to its very edge, a background only clear of the figure."""
    size = summary_size(scene.size)
    shares = cv2.resize(scene.shares, size)
    share = cv2.transform(shares, np.array([[part in parts for part in FIGURE_PARTS]], np.float32))
    least = _OPEN_GROUND if Part.BACKGROUND in parts else _OPEN_FIGURE
    opening = cv2.threshold(share, least, 255, cv2.THRESH_BINARY)[1]
    for face in scene.faces:
        for part, margin in _LIVE:
            draw(opening, face.scaled(np.divide(size, scene.size)), OUTLINES[part], 0, grow=clearance * margin)
    tone = cv2.extractChannel(device.get(device.pictures.stretched(scene.maps.guide, size)), TONE)
    return cv2.merge([tone, *cv2.split(shares)[Part.HAIR :], opening])


def agreement(summary: Pixels, record: Pixels) -> Plane:
    """0..1, and 0 where either is not open. A change of light is overlooked, since the shading follows it."""
    both = cv2.min(record[..., OPEN], summary[..., OPEN]) / np.float32(255)
    tone, hair, skin, _ = cv2.split(cv2.subtract(summary, record, dtype=cv2.CV_32F))
    light = cv2.blur(tone * both, (9, 9)) / (cv2.blur(both, (9, 9)) + 1e-3)
    strictness = 1 - (1 - _ON_HAIR) / 255 * summary[..., _HAIR].astype(np.float32)
    mismatch = strictness * np.abs(tone - _RELIT * light) + _PART_MISMATCH * np.maximum(np.abs(hair), np.abs(skin))
    return blurred(both * ramp(cv2.blur(mismatch * both, (3, 3)), *_MISMATCH), 0.7)
