"""After the patches are laid: evening out blotches, and drawing in the edges and faces that they missed."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Grey, Plane, Ycc, blurred, resized, size_of
from stylecam.methods.patches.target import Target

_WASH = 10.0  # pixels: errors broader than this are blotches, not strokes
_SLACK = np.array([[6, 4, 4]], np.float32)  # levels of such error that are the painter's own variety, and stay
_WINDOW = (9, 9)  # pixels over which an edge is fitted
_EDGE = 12.0  # levels: weaker contrasts in the photograph are not drawn in
_DRAWN = 0.6  # the share of a missed edge that is
_LINES_IN_A_FACE = 60  # detail finer than its size over this is line, and the rest is form
_FORM, _MOST_FORM = 1.4, 0.8  # the share of a missed form that is drawn in: times the focus, and at the most
_LINES = 0.5  # and of a missed line, at full focus
_SPECK = 14.0  # levels: a stronger mark on skin reads as a blemish


def retouched(paint: Ycc, target: Target, amount: float) -> Ycc:
    """`paint` moved towards the colours of `target`, from 0, not at all, to 1. The brushwork stays."""
    if not amount:
        return paint
    error = cv2.subtract(target.colours, paint, dtype=cv2.CV_32F)
    change = _blotches(error)
    edges = _along_edges(cv2.extractChannel(error, LUMA), cv2.extractChannel(target.colours, LUMA))
    change[..., LUMA] += np.float32(_DRAWN) * edges
    left, top, width, height = cv2.boundingRect((target.focus > 0).astype(np.uint8))
    if width:
        box = np.s_[top : top + height, left : left + width]
        grain = max(1, min((face.size / _LINES_IN_A_FACE for face in target.faces), default=2))
        change[box] += _likeness(error[box] - change[box], target.focus[box], grain)
    return cv2.addWeighted(paint, 1, change, amount, 0, dtype=cv2.CV_8U)


def _blotches(error: Floats) -> Floats:
    width, height = size_of(error)
    broad = blurred(resized(error, (-(-width // 4), -(-height // 4))), _WASH / 4)
    return cv2.resize(broad - _SLACK * np.tanh(broad / _SLACK), (width, height))


def _along_edges(error: Plane, luma: Grey) -> Plane:
    """The part of `error` that rises and falls with `luma` nearby: a guided filter's slope, without its offset.

    The median keeps outlines and drops grass and gravel, which would bring the photograph back.
    """
    tone = cv2.medianBlur(luma, 5).astype(np.float32)
    relief = tone - cv2.blur(tone, _WINDOW)
    spread = cv2.blur(relief * relief, _WINDOW) + np.float32(_EDGE**2)
    slope = cv2.blur((error - cv2.blur(error, _WINDOW)) * relief, _WINDOW) / spread
    return cv2.blur(slope, _WINDOW) * relief


def _likeness(error: Floats, focus: Plane, grain: float) -> Floats:
    """The forms of a face that `error` holds, some of its lines at the eyes and mouth, and the worst specks."""
    form, focus = blurred(error, grain), focus[..., None]
    lines = error - form
    specks = lines - lines.clip(-_SPECK, _SPECK)
    of_form, of_lines = np.minimum(_FORM * focus, _MOST_FORM), _LINES * focus * focus * focus
    return of_form * (form + specks) + of_lines * (lines - specks)
