"""The masks through which paint is laid on a frame. They are the same for every style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Floats, Grey, Held, Shares, Size, blurred, ramp, size_of, size_within
from stylecam.kernels import Device
from stylecam.models.face import Face
from stylecam.perception.outlines import OUTLINES, box_around, draw
from stylecam.perception.parts import Part


class FeatureShape(NamedTuple):
    """How one of a face's features is drawn in a mask."""

    part: Part
    grow: float  # face sizes past its outline
    strength: float  # 0..1


PARTS = (Part.SKIN, Part.HAIR, Part.CLOTHES, Part.BACKGROUND)  # front to back
MASK_FACE = 80  # pixels from forehead to chin at which masks are drawn
EXTENT = [point for part in (Part.BROWS, Part.EYES, Part.LIPS) for outline in OUTLINES[part] for point in outline]
EXTENT_MARGIN = 0.1  # face sizes around those landmarks that hold every feature's mask
_FOCUS = (
    FeatureShape(Part.NOSE, grow=0.02, strength=0.2),
    FeatureShape(Part.BROWS, grow=0.015, strength=0.25),
    FeatureShape(Part.EYES, grow=0.04, strength=0.35),
    FeatureShape(Part.LIPS, grow=0.015, strength=0.42),
)
_FOCUS_FEATHER = 0.007  # face sizes
_EYES_OPENING, _MOUTH_OPENING = (0.1, 0.2), (0.02, 0.08)  # height over width: shut, and open
_OPEN_FOCUS = 0.4  # the strength that they gain by opening
_SOFT = 0.01  # face sizes: a wider margin is faint or feathered, and not worth smoothing
_CRISP = 255 * ramp(LEVELS, 70, 185)  # from a share to an opacity, with a narrower edge
_LEAST_LEFT = 8  # of 255: a share of less than this would be noise


def focus_of(faces: Sequence[Face], hands: Grey | None, frame: Size, device: Device) -> Held:
    """Where the frame must show through the strokes, so that gaze, blinks and teeth do."""
    focus = device.full(frame[::-1])
    for face in faces:
        if box := box_around(face, EXTENT, EXTENT_MARGIN, frame):
            size = size_of(focus[box])
            small = size_within(size, max(size) * min(1, 2 * MASK_FACE / face.size))
            mask = feature_mask(within(face, box, np.divide(small, size)), small, _focus(face), _FOCUS_FEATHER)
            device.pictures.raise_to(focus[box], device.pictures.stretched(uncovered(mask, hands, frame, box), size))
    return focus


def _focus(face: Face) -> list[FeatureShape]:
    """Shut eyes have no whites, and a shut mouth no teeth."""
    eyes, mouth = float(ramp(face.eye_opening, *_EYES_OPENING)), float(ramp(face.mouth_opening, *_MOUTH_OPENING))
    whites = FeatureShape(Part.EYES, grow=0.004, strength=0.45 + _OPEN_FOCUS * eyes)
    teeth = FeatureShape(Part.INNER_MOUTH, grow=0.003, strength=0.5 + _OPEN_FOCUS * mouth)
    return [*_FOCUS, whites, teeth]


def uncovered(mask: Grey, hands: Grey | None, frame: Size, box: tuple[slice, slice]) -> Grey:
    if hands is None:
        return mask
    corner, extent = np.array([(each.start, each.stop - each.start) for each in box[::-1]]).T * size_of(hands) / frame
    steps = extent / size_of(mask)
    matrix, flags = np.column_stack([np.diag(steps), corner + (steps - 1) / 2]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    hands = cv2.warpAffine(hands, matrix, size_of(mask), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return cv2.multiply(mask, 255 - hands, scale=1 / 255)


def within(face: Face, box: tuple[slice, slice], scale: float | Floats) -> Face:
    return face.moved(-box[1].start, -box[0].start).scaled(scale)


def feature_mask(face: Face, size: Size, shapes: Sequence[FeatureShape], feather: float) -> Grey:
    mask = np.zeros(size[::-1], np.uint8)
    for part, grow, strength in shapes:
        draw(mask, face, OUTLINES[part], 255 * strength * face.presence, grow=grow, smooth=grow < _SOFT)
    return blurred(mask, max(0.5, feather * face.size))


def covers_of(parts: Shares, presence: float, frame: Size, device: Device) -> Iterator[Held]:
    """The opacity of each part's layer: its share of what the layers in front of it have left."""
    crisp = (_CRISP * presence).astype(np.uint8)
    shares = cv2.split(parts)
    behind: Grey = reduce(cv2.add, shares)
    for part in PARTS[:-1]:
        share = cv2.divide(shares[part], np.maximum(behind, _LEAST_LEFT), scale=255)
        yield device.pictures.stretched(share, frame, crisp)
        behind = cv2.subtract(behind, shares[part])
    yield device.full(frame[::-1], byte=crisp[-1])
