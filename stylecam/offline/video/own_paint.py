"""Lifts an artist's paint off the frame that it was flattened onto."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, ramp, size_of
from stylecam.media.images import resize

_UNTOUCHED, _PAINTED = 8, 24  # levels of change: what saving or another decoder may cause, and what only paint does
_GAPS = np.ones((5, 5), np.uint8)  # within a stroke, where it happens to have the frame's colour


def opacity_over(frame: Image, painting: Image) -> Grey:
    """Where `painting`, which is of any size, differs from `frame`. At the smaller of their sizes."""
    size = min(size_of(frame), size_of(painting))
    change = cv2.absdiff(resize(frame, size), resize(painting, size)).max(axis=2)
    change = cv2.morphologyEx(change, cv2.MORPH_CLOSE, _GAPS)
    return cv2.convertScaleAbs(ramp(change.astype(np.float32), _UNTOUCHED, _PAINTED), alpha=255)
