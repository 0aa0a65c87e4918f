"""A rough record of a frame, by which to judge whether paint made for one frame suits another."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LUMA, Pixels, Plane, Size, blurred, ramp, resized, size_of
from stylecam.guides.features import EYES_AND_LIPS, Feature, mark
from stylecam.models.face import OVAL
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.perception.scene import Scene

STEP = 4  # pixels between its samples
_TONE, _HAIR, _SKIN, OPEN = range(4)  # its channels: a tone, two shares, and where keyframe paint may go
_RESTLESS, _AROUND = [Feature(EYES_AND_LIPS, 0.02)], 0.16  # face sizes
_MISMATCH = (16, 7)  # levels by which two frames' shapes may differ: for no agreement, and for full
_ON_HAIR = 0.4  # of that mismatch counts there: one lock is much like the next
_PART_MISMATCH = 0.1  # levels for each 255th of a part's share
_RELIT = 0.8  # of a broad change of tone is put down to the light
_OPEN_GROUND, _OPEN_FIGURE = 240, 15  # of 255: the shares at which a background is open, and a figure


def summary_size(size: Size) -> Size:
    return max(1, size[0] // STEP), max(1, size[1] // STEP)


def summary_of(scene: Scene, parts: Sequence[Part]) -> Pixels:
    """Open where the frame shows `parts`: a figure to its very edge, a background only clear of the figure."""
    size = summary_size(scene.size)
    shares = cv2.resize(scene.shares, size)
    share = cv2.transform(shares, np.array([[part in parts for part in FIGURE_PARTS]], np.float32))
    least = _OPEN_GROUND if Part.BACKGROUND in parts else _OPEN_FIGURE
    opening = cv2.threshold(share, least, 255, cv2.THRESH_BINARY)[1]
    tone = resized(cv2.extractChannel(scene.small, LUMA), size)
    return cv2.merge([tone, *cv2.split(shares)[Part.HAIR :], opening])


def agreement(summary: Pixels, record: Pixels) -> Plane:
    """0..1, and 0 where either is not open. A change of light is overlooked, since the paint follows it."""
    both = cv2.min(record[..., OPEN], summary[..., OPEN]) / np.float32(255)
    tone, hair, skin, _ = cv2.split(cv2.subtract(summary, record, dtype=cv2.CV_32F))
    light = cv2.blur(tone * both, (9, 9)) / (cv2.blur(both, (9, 9)) + 1e-3)
    strictness = 1 - (1 - _ON_HAIR) / 255 * summary[..., _HAIR].astype(np.float32)
    mismatch = strictness * np.abs(tone - _RELIT * light) + _PART_MISMATCH * np.maximum(np.abs(hair), np.abs(skin))
    return blurred(both * ramp(cv2.blur(mismatch * both, (3, 3)), *_MISMATCH), 0.7)


def overlooking_features(fit: Plane, scene: Scene) -> Plane:
    """The eyes and the mouth are always changing. Paint there is taken to fit as well as that around them does."""
    for face in (each.scaled(np.divide(size_of(fit), scene.size)) for each in scene.faces):
        if box := box_around(face, OVAL, 0, size_of(fit)):
            within = face.moved(-box[1].start, -box[0].start)
            restless = mark(np.zeros(fit[box].shape, np.uint8), [within], _RESTLESS, smooth=False) > 0
            calm, window = (~restless).astype(np.float32), (2 * round(_AROUND * face.size) + 1,) * 2
            np.copyto(fit[box], cv2.blur(fit[box] * calm, window) / (cv2.blur(calm, window) + 1e-3), where=restless)
    return fit
