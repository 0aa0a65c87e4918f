"""Finds the main face, and crops it upright to the framing of CelebA-HQ and FFHQ."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Size, X, Y, blurred, ramp, resized, size_of, size_within
from stylecam.models.face import Face
from stylecam.perception.faces import FaceTracker
from stylecam.perception.flow import FlowTracker
from stylecam.perception.scene import Scene
from stylecam.perception.stream import working_size
from stylecam.style.named_points import named_points

_EYE_SPANS, _MOUTH_DROPS = 4.0, 3.6  # the crop's side: whichever is more, so that a turned head is no larger
_BELOW_EYES = 0.1  # its centre, of the way to the mouth
_SOFTNESS = 0.03  # of its side: the blur of what lies beyond the photograph's edge


def faces_in(image: Image, *, portrait: bool = False) -> list[Face]:
    """What `faces_of` would give for the scene of `image`, at a third of the cost."""
    frame = resized(image, working_size(size_of(image)))
    motion = FlowTracker().follow(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), size_of(frame))
    faces = FaceTracker(portrait=portrait).follow(frame, motion)
    return _largest_first(faces, size_of(frame), size_of(image))


def faces_of(scene: Scene) -> list[Face]:
    """In the pixels of its image, the largest first."""
    return _largest_first(scene.faces, scene.size, size_of(scene.image))


def aligned(image: Image, face: Face, size: Size) -> tuple[Image, float]:
    """The crop, whose shorter side has that framing, and the share of it that lay outside `image`."""
    step = float(np.hypot(*_crop(face, size)[:, X]))
    if step > 1:  # a warp samples without averaging
        smaller = size_within(size_of(image), max(size_of(image)) / step)
        image, face = resized(image, smaller), face.scaled(np.divide(smaller, size_of(image)))
    matrix, inverse = _crop(face, size), cv2.WARP_INVERSE_MAP
    crop = cv2.warpAffine(image, matrix, size, flags=inverse | cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    inside = cv2.warpAffine(np.ones(image.shape[:2], np.uint8), matrix, size, flags=inverse | cv2.INTER_NEAREST)
    if inside.all():
        return crop, 0.0
    # The edge is drawn out and blurred, not mirrored: a mirrored head would be found and painted as a second one.
    reach = _SOFTNESS * min(size)
    soft = cv2.resize(blurred(resized(crop, size_within(size, 2 * max(size) / reach)), 2), size)
    beyond = ramp(cv2.distanceTransform(1 - inside, cv2.DIST_L2, 3), 0, reach)
    return cv2.blendLinear(soft, crop, beyond, 1 - beyond), 1 - float(inside.mean())


def _largest_first(faces: list[Face], found_at: Size, size: Size) -> list[Face]:
    return sorted((face.scaled(np.divide(size, found_at)) for face in faces), key=lambda face: -face.size)


def _crop(face: Face, size: Size) -> Floats:
    """The affine map from the crop's pixels to the photograph's."""
    points = named_points(face)
    eyes, span = (points["left_eye"] + points["right_eye"]) / 2, points["right_eye"] - points["left_eye"]
    drop = (points["mouth_left"] + points["mouth_right"]) / 2 - eyes
    angle = np.arctan2(span[Y] - drop[X], span[X] + drop[Y])  # the eyes' line and the nose's both vote on what is level
    step = max(_EYE_SPANS * np.hypot(*span), _MOUTH_DROPS * np.hypot(*drop)) / min(size)
    turn = step * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]], float)
    return np.column_stack([turn, eyes + _BELOW_EYES * drop - turn @ ((np.array(size) - 1) / 2)])
