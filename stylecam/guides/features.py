"""Masks of a face's eyes, mouth and other features, which every method must treat apart from the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Size, blurred, size_of
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.perception.outlines import box_around, draw
from stylecam.perception.scene import Scene

Outlines = Sequence[list[int]]

FACE, NOSE, BROWS, EYES, LIPS = [mesh.OVAL], [mesh.NOSE], mesh.BROWS, mesh.EYES, [mesh.LIPS]
EYES_AND_LIPS, OPENINGS = [*EYES, *LIPS], [*EYES, mesh.INNER_MOUTH]  # the second are between lids, and between lips
_FEATHER = 0.008  # face sizes


class Feature(NamedTuple):
    outlines: Outlines
    margin: float = 0  # face sizes past them
    level: float = 1  # from 0 to 1


def mark(
    mask: Grey, faces: Iterable[Face], features: Sequence[Feature], frame: Size | None = None, *, smooth: bool = True
) -> Grey:
    """Fill the `features` of each face in turn, and return `mask`. It covers the faces' `frame`, at any size."""
    for face in faces:
        within = face.scaled(np.divide(size_of(mask), frame)) if frame else face
        for outlines, margin, level in features:
            draw(mask, within, outlines, 255 * level, grow=margin, smooth=smooth)
    return mask


def soft_mask(face: Face, features: Sequence[Feature], size: Size, feather: float) -> Grey:
    """The `feather` is in face sizes."""
    return blurred(mark(np.zeros(size[::-1], np.uint8), [face], features), max(0.5, feather * face.size))


def without(cover: Grey, features: Sequence[Feature], scene: Scene) -> Grey:
    """`cover`, which is of the scene at any size, is thinned in place by the level of each feature."""
    for face in (each.scaled(np.divide(size_of(cover), scene.size)) for each in scene.faces):
        if box := box_around(face, mesh.OVAL, 0, size_of(cover)):
            thinned = soft_mask(face.moved(-box[1].start, -box[0].start), features, size_of(cover[box]), _FEATHER)
            cover[box] = cv2.multiply(cover[box], 255 - thinned, scale=1 / 255)
    return cover
