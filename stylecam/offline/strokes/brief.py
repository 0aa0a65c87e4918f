"""What a canvas of strokes should show: the wanted picture as it lies on the canvas, and how to paint each place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, blurred, ramp, resized, sampled, size_of
from stylecam.kernels import NODE
from stylecam.models.face import Face
from stylecam.offline.strokes.directions import fields_of, planes_of
from stylecam.offline.strokes.sizes import Sizes
from stylecam.offline.strokes.wanted import CLOTH, SKIN

_SIGHT = 3  # tiles around the figure in which strokes are kept up
_BRIDGE = 195  # the landmark in the middle of the nose
_TOLERANCES = (14, 22)  # levels by which broader strokes may miss and be left: in the middle of a face, and elsewhere
_SUGGESTING = 2.5  # more levels of tolerance for each of fine texture
_SHORTEST = 0.72  # of the painter's length, on a face: long strokes there read as wrinkles
_CALMEST = 0.7  # the boldness in the middle of a face


@dataclass(frozen=True, eq=False)
class Brief:
    fine: Array  # uint8: the wanted picture
    soft: Array  # the same, as a broad brush sees it
    broad_field: Array
    fine_field: Array
    demands: Array  # float32, a pixel for each tile: as `mend` takes them
    surround: Array  # float32, likewise: the mean luma nearby
    boldness: Array  # float32, likewise: from 0 to 1, how freely the paint may scatter


def brief_for(wanted: Array, faces: Sequence[Face], origins: Array, sizes: Sizes) -> Brief:
    """`wanted` and `faces` are in the frame, and `origins` says where each tile of the canvas lies there."""
    on_frame = cv2.inRange(origins, np.full(2, -2.0 * NODE), np.add(size_of(wanted), 2.0 * NODE))
    kinds = cv2.extractChannel(sampled(wanted, origins), 3)
    in_sight = cv2.min(on_frame, cv2.dilate(kinds, np.ones((2 * _SIGHT + 1,) * 2)))
    fine, soft = _on_canvas(wanted, origins, in_sight, 2 * round(sizes.softness) + 1)
    half = resized(cv2.extractChannel(fine, 0), (fine.shape[1] // 2, fine.shape[0] // 2))
    surround = blurred(resized(half, size_of(origins)).astype(np.float32), sizes.surround / NODE)

    radius = np.full(in_sight.shape, sizes.usual, np.float32)
    away = np.full_like(radius, np.inf)  # from the nearest face, in its own sizes
    for face in faces:
        distance = cv2.magnitude(*cv2.split(origins - face.points[_BRIDGE])) / face.size
        growth = 1 + 0.5 * ramp(distance, 0.5, 0.8) + 0.4 * ramp(distance, 0.9, 2.5)
        radius, away = np.minimum(radius, sizes.on_face(face) * growth), np.minimum(away, distance)
    skin = cv2.blur(ramp(kinds.astype(np.float32), CLOTH, SKIN), (3, 3))  # hands need nearly a face's care
    away = np.minimum(away, 0.9 - 0.4 * skin)
    tolerance = (_TOLERANCES[0] + (_TOLERANCES[1] - _TOLERANCES[0]) * ramp(away, 0.3, 0.7)) * sizes.looseness
    # Foliage or a patterned shirt is suggested, not copied.
    unrest = cv2.erode(resized(cv2.absdiff(half, cv2.blur(half, (5, 5))), size_of(origins)), np.ones((3, 3)))
    tolerance += _SUGGESTING * ramp(away, 0.5, 0.9) * cv2.blur(unrest, (3, 3))
    length = _SHORTEST + (1 - _SHORTEST) * ramp(away, 0.45, 0.65)
    boldness = _CALMEST + (1 - _CALMEST) * ramp(away, 0.15, 0.5)
    fields = fields_of(half, planes_of(faces, cv2.resize(origins, None, fx=0.5, fy=0.5)))
    return Brief(fine, soft, *fields, cv2.merge([radius * (in_sight > 0), tolerance, length]), surround, boldness)


def _on_canvas(wanted: Array, origins: Array, in_sight: Array, blur: int) -> tuple[Array, Array]:
    """Sharp, and blurred over `blur` pixels. Out of sight, a pixel for each tile will do."""
    fine = cv2.resize(sampled(wanted, origins), None, fx=NODE, fy=NODE, interpolation=cv2.INTER_NEAREST)
    soft = fine.copy()
    left, top, width, height = cv2.boundingRect(cv2.dilate(in_sight, np.ones((3, 3))))
    if width:
        places = cv2.resize(origins[top : top + height, left : left + width], None, fx=NODE, fy=NODE)
        box = np.s_[top * NODE : (top + height) * NODE, left * NODE : (left + width) * NODE]
        fine[box] = sampled(wanted, places)
        cv2.blur(fine[box], (blur, blur), soft[box])
    return fine, soft
