"""After the patches are laid: evening out blotches, and drawing in the edges and faces that they missed."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array, blurred, resized, size_of
from stylecam.offline.patches.target import Target

LEVELLING = 0.8  # at full retouch, how far a patch's mean colour is moved to its leaf's
_WASH = 12.0  # pixels: errors broader than this are blotches, not strokes
_WINDOW = (9, 9)
_EDGE = 10.0  # levels: weaker contrasts in the photograph are not drawn in
_DRAWN = 0.7


def retouched(paint: Array, target: Target, amount: float) -> Array:
    """`paint` moved towards the colours of `target`, from 0, not at all, to 1. The brushwork stays."""
    if not amount:
        return paint
    error = cv2.subtract(target.colours, paint, dtype=cv2.CV_32F)
    change = _broad(error)
    change += _DRAWN * _along_edges(error - change, cv2.extractChannel(target.colours, 0))
    if target.faces:
        rest, focus = error - change, cv2.merge([target.focus] * 3)
        form = blurred(rest, max(1, min(face.size for face in target.faces) / 60))
        change += np.minimum(1.8 * focus, 0.9) * form + 0.6 * focus**2 * (rest - form)
    return cv2.add(paint, change * np.float32(amount), dtype=cv2.CV_8U)


def _broad(error: Array) -> Array:
    width, height = size_of(error)
    return cv2.resize(blurred(resized(error, (-(-width // 4), -(-height // 4))), _WASH / 4), (width, height))


def _along_edges(error: Array, luma: Array) -> Array:
    """The part of `error` that rises and falls with `luma` nearby: a guided filter's slope, without its offset."""
    tone = blurred(luma.astype(np.float32), 0.7)
    relief = tone - cv2.blur(tone, _WINDOW)
    spread = cv2.blur(relief * relief, _WINDOW) + np.float32(_EDGE**2)
    reliefs, spreads = cv2.merge([relief] * 3), cv2.merge([spread] * 3)
    return cv2.blur(cv2.blur(error * reliefs, _WINDOW) / spreads, _WINDOW) * reliefs
