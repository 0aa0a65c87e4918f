"""Where clothes, hair and skin usually lie around a face.

The usual layout is a sum of soft shapes, drawn once in face units: x is +-0.5 at the cheeks, y is -0.5 at the
forehead and 0.5 at the chin.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Places, X, Y, pixel_grid, ramp, sampled, size_of
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.perception.outlines import draw

# A layout's channels, each for clothes, hair and skin: a pixel's prior, and its worth as a colour sample.
PRIOR, WORTH, CHANNELS = slice(0, 3), slice(3, 6), 6
_SURELY_SKIN, _PROBABLY_SKIN = (1e-7, 1e-7, 1, 0, 0, 1), (0.03, 0.01, 0.96, 0, 0, 0.3)
_LAYOUT_SIDE, _LAYOUT_REACH = 192, 3.0  # pixels, and face units from its middle to its edge
_NARROWEST_FACE = 0.6  # of its height; in profile, the head is still as wide
# Hair is long if the figure covers these points.
_BESIDE_JAW = np.array([[(side * x, y) for x in (0.52, 0.58, 0.64) for y in (0.24, 0.3, 0.36)] for side in (-1, 1)])
_SHORT_HAIR, _LONG_HAIR = 0.2, 0.55  # the share of them that is covered
_HAIR_LENGTHS = 8
_BELOW_BROWS = [*mesh.OVAL[6:31], *mesh.BROWS[0][:5], *mesh.BROWS[1][4::-1]]


def layout_of(faces: Sequence[Face], person: Grey) -> Floats:
    """The usual layout around whichever face is nearest, at the size of `person`."""
    size = size_of(person)
    layout, distance = _placed(faces[0], person), faces[0].body_distance(pixel_grid(size))
    for face in faces[1:]:
        own = face.body_distance(pixel_grid(size))
        closer = own < distance
        layout[closer] = _placed(face, person)[closer]
        distance = np.minimum(distance, own)
    certain = np.zeros(size[::-1], np.uint8)
    for face in faces:  # beards, glasses and deep shadows belong to the face whatever their colour
        draw(certain, face, [_BELOW_BROWS], 255)
    certain = cv2.erode(certain, np.ones((3, 3), np.uint8))
    layout[certain > 127] = _SURELY_SKIN
    return layout


def expect_skin(layout: Floats, mask: Grey) -> None:
    """Tell `layout` that there is probably skin under `mask`, and certainly no sample of anything else."""
    layout[mask > 127] = _PROBABLY_SKIN


def _placed(face: Face, person: Grey) -> Floats:
    down = face.points[mesh.CHIN] - face.points[mesh.FOREHEAD]
    right = np.array([down[Y], -down[X]]) / face.size
    extent = face.points[mesh.OVAL] @ right
    across = right * max(np.ptp(extent), _NARROWEST_FACE * face.size)
    centre = face.centre + right * ((extent.max() + extent.min()) / 2 - face.centre @ right)
    step = 2 * _LAYOUT_REACH / _LAYOUT_SIDE
    matrix = np.column_stack([across * step, down * step, centre - (across + down) * _LAYOUT_REACH])
    beside_jaw = centre + _BESIDE_JAW @ np.array([across, down])
    layout = _usual_layout(_hair_length(person, beside_jaw.astype(np.float32)))
    return cv2.warpAffine(layout, matrix, size_of(person), borderMode=cv2.BORDER_REPLICATE)


def _hair_length(person: Grey, beside_jaw: Places) -> float:
    """From 0 to 1, in a few steps. The barer side counts for more: a hand or a collar may cover the other."""
    sides = sampled(person, beside_jaw).mean(axis=1) / 255
    covered = 0.7 * sides.min() + 0.3 * sides.max()
    return round(float(ramp(covered, _SHORT_HAIR, _LONG_HAIR)) * _HAIR_LENGTHS) / _HAIR_LENGTHS


@cache
def _usual_layout(long_hair: float) -> Floats:
    x, y = cv2.split(pixel_grid((_LAYOUT_SIDE, _LAYOUT_SIDE)) * (2 * _LAYOUT_REACH / _LAYOUT_SIDE) - _LAYOUT_REACH)
    x = np.abs(x)
    from_face = np.hypot(x / 0.5, (y + 0.04) / 0.58)
    face = ramp(from_face, 1.12, 0.8)
    ears = ramp(np.hypot((x - 0.52) / 0.14, (y + 0.02) / 0.2), 1.2, 0.7)
    neck = ramp(x, 0.5, 0.3) * ramp(y, 0.1, 0.3) * ramp(y, 1.15, 0.7)
    near_head = ramp(x, 1.5, 1.0)
    tresses = long_hair * ramp(x, 1.05, 0.8) * ramp(y, 2.0, 1.2) * (0.3 + 0.7 * ramp(x, 0.15, 0.3)) * (1 - 0.8 * neck)

    arms = 0.04 + 0.1 * ramp(y, 0, 0.5)
    neckline = 0.3 * ramp(x, 0.8, 0.5) * ramp(y, 0.4, 0.6) * ramp(y, 1.5, 1.0)
    crown, body = near_head * ramp(y, 0.35, 0.1), ramp(y, 0.1, 0.4)
    nape = long_hair * ramp(x, 0.75, 0.55) * ramp(y, 1.15, 0.8)  # hair in shadow there is as dark as any shirt
    skin = arms + 2.5 * face + 0.6 * ears + 1.2 * neck + neckline
    hair = 0.0005 + crown + tresses * (0.6 + 2 * ramp(y, 0.8, 0.5))
    clothes = 1e-5 + body * (1 - 0.92 * nape) + (1 - near_head)
    prior = np.dstack([clothes, hair, skin])

    off_face = ramp(from_face, 1.05, 1.25) * (1 - ears)
    above_ears, beside_jaw = ramp(y, 0.1, -0.2) * near_head, 2 * tresses * ramp(y, 0.75, 0.5) * ramp(x, 0.4, 0.5)
    shoulders, chest = ramp(y, 0.5, 0.8) * (1 - neck) ** 2 * ramp(tresses, 0.7, 0.0), 0.01 * ramp(y, 0.7, 1.0)
    throat = ramp(x, 0.3, 0.2) * ramp(y, 0.4, 0.5) * ramp(y, 0.75, 0.6)
    worth = np.dstack([shoulders + chest, off_face * (above_ears + beside_jaw), throat])
    return np.dstack([prior / prior.sum(axis=2, keepdims=True), worth]).astype(np.float32)
