"""Where in a scene its faces, its people or its background lie, however many and small the people are."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Grey, Plane, Size, blurred, ramp, sampled, size_of, size_within
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_LITTLE, _MOST = 30, 220  # of 255: the shares of a part between which a region's edge lies
_LITTLE_SKIN = 70  # braid or a badge just above a face has less
_FACE_MARGIN = 0.1  # face sizes
# Of the long side. A scene's shares are 320 pixels across, and can be trusted with a smaller face only among a few.
_NEAR, _NEAR_AMONG_FEW, _FEW = 1 / 8, 1 / 14, 3
_FINE_SIDE = 1280  # pixels, of a region with distant faces
_FEATHER = 0.03  # face sizes


def region_of(scene: Scene, region: str) -> Plane:
    """From 0 to 1, at a reduced size. `region` is "face", "person" or "background".

    Distant people behind a near sitter count both as people and as background: either way, they are painted.
    """
    person: Plane = ramp(scene.shares[..., Part.BACKGROUND].astype(np.float32), _MOST, _LITTLE)
    person *= scene.presence
    near = [face for face in scene.faces if is_near(face, scene)]
    if region == "background" and scene.presence and (near or not scene.faces):
        return np.float32(1) - person
    found = _skin_of(near, scene) if region == "face" else person
    if distant := [face for face in (*scene.faces, *scene.crowd.faces(scene.moment)) if face not in near]:
        size = size_within(scene.size, min(max(scene.size), _FINE_SIDE))
        fine = _ovals(distant, scene, size)
        fine = blurred(fine, max(0.5, _FEATHER * min(face.size for face in distant) * size[0] / scene.size[0]))
        if region != "face":
            ground = cv2.extractChannel(scene.crowd.figures(scene.moment, distant), Part.BACKGROUND)
            fine = cv2.max(fine, cv2.resize(255 - ground, size))
        found = np.maximum(cv2.resize(found, size), fine / np.float32(255))
    return np.float32(1) - found if region == "background" else found


def has_region(scene: Scene, region: str) -> bool:
    """False if it is "face" or "person", and there is none."""
    if region not in ("face", "person") or scene.faces or (region == "person" and scene.presence):
        return True
    return bool(scene.crowd.faces(scene.moment))


def is_near(face: Face, scene: Scene) -> bool:
    """Whether it is large, and the scene's shares have a person there."""
    least = _NEAR if len(scene.faces) > _FEW else _NEAR_AMONG_FEW
    if not scene.presence or face.size < least * max(scene.size):
        return False
    middle = (face.centre * np.divide(size_of(scene.shares), scene.size)).astype(np.float32)
    return bool(sampled(scene.shares, middle[None, None], cv2.INTER_NEAREST)[0, 0, Part.BACKGROUND] < _MOST)


def _skin_of(faces: Sequence[Face], scene: Scene) -> Plane:
    near = blurred(_ovals(faces, scene, size_of(scene.shares)).astype(np.float32) / np.float32(255), 3)
    return near * ramp(scene.shares[..., Part.SKIN].astype(np.float32), _LITTLE_SKIN, _MOST)


def _ovals(faces: Sequence[Face], scene: Scene, size: Size) -> Grey:
    ovals = np.zeros(size[::-1], np.uint8)
    for face in sorted(faces, key=lambda face: face.presence):
        draw(ovals, face.scaled(np.divide(size, scene.size)), [OVAL], 255 * face.presence, grow=_FACE_MARGIN)
    return ovals
