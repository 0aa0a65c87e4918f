"""A face's features in all of the frame's pixels, where the rest of the drawing has fewer."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Image, Plane, blurred, ramp, size_of
from stylecam.kernels import NODE
from stylecam.methods.strokes.features import UNBARING
from stylecam.methods.strokes.lines import Pen, lines_in
from stylecam.methods.strokes.simplifying import EdgeField, finely_flattened, half_of
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.models.face import BROWS, LIPS, Face
from stylecam.perception.outlines import box_around

_FEATURES, _AROUND = [*BROWS[0], *BROWS[1], *LIPS], 0.06  # landmarks, and face sizes
_AMPLE_FACE = (340, 240)  # pixels of the drawing: a larger face is left as it is, and a smaller one wholly sharpened
_BLUR = 0.85  # pixels of the drawing, by which it is blurred
_BARE = (255 - UNBARING * LEVELS).astype(np.uint8)


class Inset(NamedTuple):
    """One face's features, as the kernel `sharpen` takes them."""

    detail: Plane
    lines: Plane
    weight: float
    top: int
    left: int


def sharpening_of(face: Face, scale: float) -> float:
    """From 0 to 1, how far its features are taken from the frame, in a drawing at that `scale`."""
    return face.presence * float(ramp(face.size * scale, *_AMPLE_FACE)) if scale < 1 else 0.0


def inset_of(face: Face, image: Image, tone_map: ToneMap, scale: float, pen: Pen, focus: Grey) -> Inset | None:
    """The finer tones and the lines of `image`, for a drawing at `scale` that has that `focus`."""
    weight = sharpening_of(face, scale)
    if not weight or not (around := box_around(face, _FEATURES, _AROUND, size_of(image))):
        return None
    box = even(around)
    if min(image[box].shape[:2]) < 2 * NODE:
        return None
    tones = cv2.LUT(cv2.cvtColor(image[box], cv2.COLOR_RGB2GRAY), tone_map.painted)
    edges, (top, left) = EdgeField(tones), (each.start for each in box)
    fine = edges.along(finely_flattened(tones), 1)
    halving = np.array([[2 * scale, 0, (left + 1) * scale - 0.5], [0, 2 * scale, (top + 1) * scale - 0.5]])
    focus = cv2.warpAffine(focus, halving, half_of(size_of(tones)), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    lines = lines_in(fine, edges, pen, cv2.LUT(focus, _BARE), 1)
    return Inset(fine - blurred(fine, _BLUR / scale), lines, weight, top, left)


def even(box: tuple[slice, ...]) -> tuple[slice, ...]:
    """With its sides at even pixels, so that it is halved alike wherever it moves."""
    return tuple(slice(each.start & -2, each.stop & -2) for each in box)
