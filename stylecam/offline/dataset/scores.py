"""How well a painted picture matches its photograph, judged from the pixels alone and so alike for every method."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import Array, Image, blurred, resized, size_of, size_within
from stylecam.guides.features import box_around
from stylecam.guides.position import HANDLES
from stylecam.models.face import EYE_CORNERS, OVAL, Face
from stylecam.models.networks import NETWORKS

LOST = 1.0  # the offset of a face that is not found again
_SIDE = 128
_BAND = (1.5, 12)  # pixels at that size: finer is brushwork, and broader is the painting's own light
_FACE_SIDES = (96, 48)  # reduced, a face loses the brushwork that confuses the network


def likeness(photograph: Image, painted: Image, face: Face | None) -> float:
    """The correlation of their shapes, from -1 to 1: of the face if one is given, else of the whole."""
    box = (face and box_around(face, OVAL, 0.1, size_of(photograph))) or np.s_[:, :]
    first, second = _shapes(photograph[box]), _shapes(painted[box])
    return float(np.sum(first * second) / (math.sqrt(np.sum(first**2) * np.sum(second**2)) + 1))


def face_offset(painted: Image, face: Face) -> float:
    """How far the painted face's landmarks lie from the real ones, on average, over the distance across the eyes."""
    for side in _FACE_SIDES:
        view = resized(painted, size_within(size_of(painted), max(size_of(painted)) * min(1, side / face.size)))
        real = face.scaled(np.divide(size_of(view), size_of(painted)))
        if found := NETWORKS.find_landmarks(view, real.box):
            shift = np.linalg.norm(found.points[HANDLES] - real.points[HANDLES], axis=1).mean()
            return min(LOST, float(shift) / (math.dist(*real.points[EYE_CORNERS]) + 1e-3))
    return LOST


def _shapes(image: Image) -> Array:
    grey = cv2.cvtColor(resized(image, size_within(size_of(image), _SIDE)), cv2.COLOR_RGB2GRAY).astype(float)
    band = blurred(grey, _BAND[0]) - blurred(grey, _BAND[1])
    return band - band.mean()
