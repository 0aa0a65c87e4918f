"""A face's features in all of the frame's pixels, where the rest of the drawing has fewer."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Floats, Grey, Pixels, blurred, ramp, size_of
from stylecam.kernels import NODE
from stylecam.kernels.cpu.strokes.colouring import FOCUS, LINE, LINE_UNIT, TONE
from stylecam.methods.strokes.features import UNBARING
from stylecam.methods.strokes.lines import Pen, lines_in
from stylecam.methods.strokes.simplifying import EdgeField, finely_flattened
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.models.face import BROWS, LIPS, Face
from stylecam.perception.outlines import box_around

_FEATURES, _AROUND = [*BROWS[0], *BROWS[1], *LIPS], 0.06  # landmarks, and face sizes
_AMPLE_FACE = (340, 240)  # pixels of the drawing: a larger face is left as it is, and a smaller one wholly sharpened
_BLUR, _GAIN = 0.85, 1.3  # pixels of the drawing by which it is blurred; and the gain on what that has lost
_OPACITY = ramp(LEVELS, 10, 110)  # by the focus
_BARE = (255 - UNBARING * LEVELS).astype(np.uint8)


def sharpening_of(face: Face, scale: float) -> float:
    """From 0 to 1, how far its features are taken from the frame, in a drawing at that `scale`."""
    return face.presence * float(ramp(face.size * scale, *_AMPLE_FACE)) if scale < 1 else 0.0


def sharpen(
    face: Face, grey: Grey, tone_map: ToneMap, scale: float, pen: Pen, picture: Pixels, controls: Pixels
) -> None:
    """Give `picture`, which was drawn at `scale` and enlarged, the finer tones of `grey`, and its lines."""
    weight = sharpening_of(face, scale)
    if not weight or not (around := box_around(face, _FEATURES, _AROUND, size_of(grey))):
        return
    box = even(around)
    if min(grey[box].shape) < 2 * NODE:
        return
    tones, focus = cv2.LUT(grey[box], tone_map.painted), cv2.extractChannel(controls[box], FOCUS)
    edges = EdgeField(tones)
    fine = edges.along(finely_flattened(tones), 1)
    opacity = cv2.LUT(focus, weight * _OPACITY) * np.outer(*map(_inwards, focus.shape))
    lines = lines_in(fine, edges, pen, cv2.LUT(focus, _BARE), 1)
    planes = list(cv2.split(picture[box]))
    detail = (fine - blurred(fine, _BLUR / scale)) * opacity
    planes[TONE] = cv2.addWeighted(planes[TONE], 1, detail, _GAIN, 0, dtype=cv2.CV_8U)
    change = cv2.addWeighted(lines, float(LINE_UNIT), planes[LINE], -1, 128, dtype=cv2.CV_32F)
    planes[LINE] = cv2.add(planes[LINE], change * opacity, dtype=cv2.CV_8U)
    picture[box] = cv2.merge(planes)


def even(box: tuple[slice, ...]) -> tuple[slice, ...]:
    """With its sides at even pixels, so that it is halved alike wherever it moves."""
    return tuple(slice(each.start & -2, each.stop & -2) for each in box)


def _inwards(length: int) -> Floats:
    """From 0 at both ends to 1, past the columns that smoothing only copies."""
    places = np.arange(length, dtype=np.float32)
    return ramp(np.minimum(places, places[::-1]), 2, 6)
