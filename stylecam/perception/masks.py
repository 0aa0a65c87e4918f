"""The masks through which paint is laid on a frame. They are the same for every style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Array, Floats, Grey, Held, Shares, Size, blurred, ramp, size_of, size_within
from stylecam.kernels import Device
from stylecam.models.face import Face
from stylecam.perception.outlines import OUTLINES, box_around, draw
from stylecam.perception.parts import Part

PARTS = (Part.SKIN, Part.HAIR, Part.CLOTHES, Part.BACKGROUND)  # front to back
MASK_FACE = 80  # pixels from forehead to chin at which masks are drawn
EXTENT = [point for part in (Part.BROWS, Part.EYES, Part.LIPS) for outline in OUTLINES[part] for point in outline]
_FOCUS = ((Part.NOSE, 0.02, 0.2), (Part.BROWS, 0.015, 0.25), (Part.EYES, 0.04, 0.35), (Part.LIPS, 0.015, 0.42))
_SOFT = 0.01  # face sizes: a wider margin is faint or feathered, and not worth smoothing
_CRISP = 255 * ramp(LEVELS, 70, 185)


def focus_of(faces: Sequence[Face], hands: Grey | None, frame: Size, device: Device) -> Held:
    """Where the frame must show through the strokes, so that gaze, blinks and teeth do: uint8."""
    focus = device.full(frame[::-1])
    for face in faces:
        if box := box_around(face, EXTENT, 0.1, frame):
            size = size_of(focus[box])
            small = size_within(size, max(size) * min(1, 2 * MASK_FACE / face.size))
            mask = feature_mask(within(face, box, np.divide(small, size)), small, _focus(face), 0.007)
            device.pictures.raise_to(focus[box], device.pictures.stretched(uncovered(mask, hands, frame, box), size))
    return focus


def _focus(face: Face) -> list[tuple[Part, float, float]]:
    """Shut eyes have no whites, and a shut mouth no teeth."""
    eyes, mouth = float(ramp(face.eye_opening, 0.1, 0.2)), float(ramp(face.mouth_opening, 0.02, 0.08))
    return [*_FOCUS, (Part.EYES, 0.004, 0.45 + 0.4 * eyes), (Part.INNER_MOUTH, 0.003, 0.5 + 0.4 * mouth)]


def uncovered(mask: Grey, hands: Array | None, frame: Size, box: tuple[slice, slice]) -> Grey:
    if hands is None:
        return mask
    hands = cv2.resize(cv2.resize(hands, frame)[box], size_of(mask))
    return cv2.multiply(mask, 255 - hands, scale=1 / 255)


def within(face: Face, box: tuple[slice, slice], scale: float | Floats) -> Face:
    return face.moved(-box[1].start, -box[0].start).scaled(scale)


def feature_mask(face: Face, size: Size, parts: Sequence[tuple[Part, float, float]], feather: float) -> Grey:
    mask = np.zeros(size[::-1], np.uint8)
    for part, grow, strength in parts:
        draw(mask, face, OUTLINES[part], 255 * strength * face.presence, grow=grow, smooth=grow < _SOFT)
    return blurred(mask, max(0.5, feather * face.size))


def covers_of(parts: Shares, presence: float, frame: Size, device: Device) -> Iterator[Held]:
    """The opacity of each part's layer: its share of what the layers in front of it have left."""
    crisp = (_CRISP * presence).astype(np.uint8)
    shares = cv2.split(parts)
    behind: Array = reduce(cv2.add, shares)
    for part in PARTS[:-1]:
        yield device.pictures.stretched(cv2.divide(shares[part], np.maximum(behind, 8), scale=255), frame, crisp)
        behind = cv2.subtract(behind, shares[part])
    yield device.full(frame[::-1], byte=crisp[-1])
