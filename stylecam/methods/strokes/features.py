"""Where the features of faces are, as the drawing needs to know it. Lengths are in face sizes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, NEUTRAL, Grey, ramp, size_of
from stylecam.guides.features import FACE, OPENINGS, Feature, mark
from stylecam.models.face import BROWS, EYES, INNER_MOUTH, LIPS, NOSTRILS, OVAL, Face
from stylecam.perception.outlines import box_around, trace

_UPPER_LIDS = [eye[:9] for eye in EYES]  # a line under an eye is a bag
_FOCUS = (
    Feature(BROWS, 0.015, 150 / 255),
    Feature([NOSTRILS], 0.035, 200 / 255),
    Feature([*_UPPER_LIDS, LIPS], 0.025),
    Feature(EYES, 0.012),
)
_SMALL_FACE, _DELICACY = (200, 70), 190 / 255  # pixels of the drawing, and the focus that all of such a face has
UNBARING = 0.65  # how far the focus lets lines back onto a face
_JAW = OVAL[9:28]
_JAW_LINES = 110  # side by side, would be as wide as the face is high
_UNCOVERED = (255 * ramp(LEVELS, 160, 60)).astype(np.uint8)  # by the share of hand


class Features(NamedTuple):
    focus: Grey  # where the drawing must be exact
    feature: Grey  # over NEUTRAL on lips, and under it between lids and lips
    bare: Grey  # the rest of each face, where a line would add years
    jaws: Grey
    box: tuple[slice, slice]  # that holds them all


def features_of(faces: Sequence[Face], hands: Grey | None, like: Grey) -> Features:
    """The faces and the hands are in a picture `like` that. What a hand covers is no feature."""
    focus, lips, whites, bare, jaws = planes = np.zeros((5, *like.shape), np.uint8)
    feature = np.full_like(like, NEUTRAL)
    boxes = [(face, box) for face in faces if (box := box_around(face, OVAL, 0.1, size_of(like)))]
    for face, _ in boxes:
        full = face.presence
        small = Feature(FACE, 0.03, _DELICACY * float(ramp(face.size, *_SMALL_FACE)))
        mark(bare, [face], [Feature(FACE, level=full)], smooth=False)
        mark(focus, [face], [each._replace(level=full * each.level) for each in (small, *_FOCUS)], smooth=False)
        mark(lips, [face], [Feature([LIPS], level=full * 127 / 255), Feature([INNER_MOUTH], level=0)])
        mark(whites, [face], [Feature(OPENINGS, level=full * 127 / 255)])
        trace(jaws, face, _JAW, 255 * full, width=max(1, round(face.size / _JAW_LINES)))
    for face, box in boxes:
        wide = (2 * round(0.02 * face.size) + 1,) * 2
        for plane, window in zip(planes, (wide, (3, 3), (3, 3), wide, (3, 3)), strict=True):
            plane[box] = cv2.blur(plane[box], window)
            if hands is not None and plane is not focus:
                plane[box] = cv2.multiply(plane[box], cv2.LUT(hands[box], _UNCOVERED), scale=1 / 255)
        feature[box] = NEUTRAL + lips[box] - whites[box]
        bare[box] = cv2.addWeighted(bare[box], 1, focus[box], -UNBARING, 0)
    rows, columns = ([box[axis] for _, box in boxes] or [slice(0, 0)] for axis in (0, 1))
    down, across = (slice(min(each.start for each in run), max(each.stop for each in run)) for run in (rows, columns))
    return Features(focus, feature, bare, jaws, (down, across))
