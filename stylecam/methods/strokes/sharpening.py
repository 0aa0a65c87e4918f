"""A face's features in all of the frame's pixels, where the rest of the drawing has fewer."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Floats, Grey, Pixels, blurred, ramp, size_of
from stylecam.kernels import NODE
from stylecam.kernels.cpu.strokes.colouring import FOCUS, LINE, LINE_UNIT, TONE
from stylecam.methods.strokes.features import UNBARING
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.simplifying import Simplifier
from stylecam.models.face import BROWS, LIPS, Face
from stylecam.perception.outlines import box_around

_FEATURES, _AROUND = [*BROWS[0], *BROWS[1], *LIPS], 0.06  # landmarks, and face sizes
_AMPLE_FACE = (340, 240)  # pixels of the drawing: a larger face is left as it is, and a smaller one wholly sharpened
_BLUR, _GAIN = 0.85, 1.3  # pixels of the drawing by which it is blurred; and the gain on what that has lost
_OPACITY = ramp(LEVELS, 10, 110)  # by the focus
_BARE = (255 - UNBARING * LEVELS).astype(np.uint8)


def sharpen(face: Face, grey: Grey, key: Key, scale: float, width: float, picture: Pixels, controls: Pixels) -> None:
    """Give `picture`, which was drawn at `scale` and enlarged, the finer tones of `grey`, and lines of that `width`."""
    weight = face.presence * float(ramp(face.size * scale, *_AMPLE_FACE))
    if not weight or not (around := box_around(face, _FEATURES, _AROUND, size_of(grey))):
        return
    box = tuple(slice(each.start & -2, each.stop & -2) for each in around)  # so that it is always halved alike
    if min(grey[box].shape) < 2 * NODE:
        return
    simplifier, focus = Simplifier(cv2.LUT(grey[box], key.painted), 1), cv2.extractChannel(controls[box], FOCUS)
    opacity = cv2.LUT(focus, weight * _OPACITY) * np.outer(*map(_inwards, focus.shape))
    lines = simplifier.lines(simplifier.fine, min(width, 1.6), cv2.LUT(focus, _BARE))
    planes = list(cv2.split(picture[box]))
    detail = (simplifier.fine - blurred(simplifier.fine, _BLUR / scale)) * opacity
    planes[TONE] = cv2.addWeighted(planes[TONE], 1, detail, _GAIN, 0, dtype=cv2.CV_8U)
    change = cv2.addWeighted(lines, float(LINE_UNIT), planes[LINE], -1, 128, dtype=cv2.CV_32F)
    planes[LINE] = cv2.add(planes[LINE], change * opacity, dtype=cv2.CV_8U)
    picture[box] = cv2.merge(planes)


def _inwards(length: int) -> Floats:
    """From 0 at both ends to 1, past the columns that smoothing only copies."""
    places = np.arange(length, dtype=np.float32)
    return ramp(np.minimum(places, places[::-1]), 2, 6)
