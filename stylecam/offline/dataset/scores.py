"""How well a painted picture matches its photograph, judged alike for every method."""

from __future__ import annotations

import math
from collections.abc import Mapping

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Mask, Plane, resized, size_of, size_within
from stylecam.guides.appearance import masked_blur
from stylecam.guides.position import HANDLES
from stylecam.models.face import EYE_CORNERS, OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.offline.dataset.align import faces_of
from stylecam.offline.dataset.settings import LEAST_FACE, DatasetSettings
from stylecam.offline.dataset.strays import stray_share
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

LOST = 1.0  # the offset of a face that is not found again
_SIDE, _RIM = 128, 5
_BAND = (1.5, 12)  # pixels at that size: finer is brushwork, and broader is the painting's own light
_FACE_SIDES = (96, 48)  # reduced, a face loses the brushwork that confuses the network


def scores_of(scene: Scene, painted: Image, face: Face | None) -> dict[str, float]:
    """`face` is the one that the dataset needs, if it needs one."""
    scores = {"likeness": likeness(scene.image, painted, face or _subject(scene))}
    if face:
        scores["face_offset"] = face_offset(painted, face)
    if scene.presence:
        scores["figure"] = likeness(scene.image, painted, _figure(scene))
        scores["stray"] = stray_share(scene.image, painted, scene.shares)
    return {name: round(score, 3) for name, score in scores.items()}


def _subject(scene: Scene) -> Face | Mask | None:
    """What every method means to keep: the people, since it may put a wall of its own behind them; or else all."""
    if not scene.presence:
        return None
    faces = faces_of(scene)
    if faces and faces[0].size >= LEAST_FACE:
        return faces[0]
    return _figure(scene)


def _figure(scene: Scene) -> Mask:
    return cv2.resize(cv2.extractChannel(scene.shares, Part.BACKGROUND), size_of(scene.image)) < 128


def fault_in(scores: Mapping[str, float], limits: DatasetSettings) -> str | None:
    """Why a pair with these scores is a poor match, if it is one."""
    offset = scores.get("face_offset", 0)
    if scores["likeness"] < limits.min_likeness:
        return f"the likeness is {scores['likeness']:g}, under {limits.min_likeness:g}"
    if offset == LOST > limits.max_face_offset:
        return "the painted face was not found"
    if offset > limits.max_face_offset:
        return f"the face offset is {offset:g}, over {limits.max_face_offset:g}"
    if scores.get("figure", 1) < limits.figure_limit:
        return f"the whole figure's likeness is {scores['figure']:g}, under {limits.figure_limit:g}"
    if scores.get("stray", 0) > limits.stray_limit:
        return f"{scores['stray']:g} of the figure is wall that was taken for it, over {limits.stray_limit:g}"
    return None


def likeness(photograph: Image, painted: Image, subject: Face | Mask | None) -> float:
    """The correlation of their shapes, from -1 to 1: within a face or a mask if one is given, else over the whole.

    The subject's outline is left out, since a painter may well make a light wall darker than the skin.
    """
    mask = np.zeros(photograph.shape[:2], np.uint8)
    if isinstance(subject, Face):
        draw(mask, subject, [OVAL], 1, smooth=False)
    elif subject is not None:
        mask[subject] = 1
    if not mask.any():
        mask[:] = 1
    left, top, width, height = cv2.boundingRect(mask)
    photograph, painted, mask = (each[top : top + height, left : left + width] for each in (photograph, painted, mask))
    inside = cv2.resize(mask, size_within(size_of(mask), _SIDE), interpolation=cv2.INTER_NEAREST_EXACT)
    inside = cv2.erode(inside, np.ones((_RIM, _RIM), np.uint8)).astype(np.float32)
    first, second = _shapes(photograph, inside), _shapes(painted, inside)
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


def _shapes(image: Image, mask: Plane) -> Floats:
    grey = cv2.cvtColor(resized(image, size_of(mask)), cv2.COLOR_RGB2GRAY).astype(np.float32)
    fine, broad = (masked_blur(grey, mask, sigma) for sigma in _BAND)
    return (fine - broad)[mask > 0].astype(float)
