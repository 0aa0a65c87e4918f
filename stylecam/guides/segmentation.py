"""FaceStyle's segmentation guide: a colour for each part, the features' diffused over the skin (thesis, 3.1)."""

from __future__ import annotations

from collections.abc import Mapping

import cv2
import numpy as np

from stylecam.arrays import Image, Size, blended, size_of, size_within
from stylecam.guides.diffusion import diffuse
from stylecam.guides.portrait import Portrait
from stylecam.models.face import NOSE, NOSE_TIP, OVAL, Face
from stylecam.perception.outlines import OUTLINES, box_around, draw, trace
from stylecam.perception.parts import COLOURS, FIGURE_PARTS, Part

_SOLVED_FACE = 160  # pixels from forehead to chin; the solution is smooth, and is enlarged from there
_NOSE_LINES = ([NOSE[0], NOSE_TIP, NOSE[7]], NOSE[5:10])
_SHUT_EYE = 0.13  # height over width
_PALETTE = np.array([COLOURS[part] for part in Part], np.uint8)


def segmentation_guide(portrait: Portrait, stand_ins: Mapping[Part, Part]) -> Image:
    """Each part takes the colour of its stand-in: itself, unless the painting lacks it."""
    skin = np.full_like(portrait.image, COLOURS[Part.SKIN])
    features = np.zeros(skin.shape[:2], np.uint8)
    for face in portrait.faces:
        if box := box_around(face, OVAL, 0.02, portrait.size):
            within = face.moved(-box[1].start, -box[0].start)
            oval = np.zeros_like(features[box])
            draw(oval, within, [OVAL], 255, smooth=False)
            skin[box] = cv2.copyTo(_diffused(within, size_of(oval)), oval, skin[box].copy())
            features[box] |= oval
    weight = portrait.uncovered(features & portrait.shares[..., Part.SKIN]) / np.float32(255)
    flat = cv2.transform(portrait.shares, _PALETTE[[stand_ins[part] for part in FIGURE_PARTS]].T / 255)
    return blended(skin, flat, weight)


def _diffused(face: Face, size: Size) -> Image:
    small = size_within(size, max(size) * min(1, _SOLVED_FACE / face.size))
    face = face.scaled(np.divide(small, size))
    labels = np.full(small[::-1], Part.SKIN, np.uint8)
    draw(labels, face, [OVAL], Part.BACKGROUND, smooth=False)
    for line in _NOSE_LINES:
        trace(labels, face, line, Part.NOSE, width=2, smooth=False)
    for part in (Part.BROWS, Part.EYES, Part.LIPS, Part.INNER_MOUTH):
        if part != Part.EYES or face.eye_opening > _SHUT_EYE:  # a shut eye is lid, and must not be given an iris
            draw(labels, face, OUTLINES[part], part, smooth=False)
    return cv2.resize(cv2.convertScaleAbs(diffuse(_PALETTE[labels], labels != Part.BACKGROUND)), size)
