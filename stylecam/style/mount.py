"""Finds where a painting ends and its mount or frame begins."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Image, resized, size_of, size_within
from stylecam.style.blemishes import border_of, has_room
from stylecam.style.sitter import MASK_SIDE

_RIM = 0.012  # of the short side: a scan's own edge
_THIN = 0.05  # of the long side: a border so thin is no loss, whatever it is
_PLAIN = 9  # levels by which a mount may vary along its length
_EVEN = 1.5  # times as deep on one side as on another, that a carved frame may be


def within_mount(painting: Image) -> tuple[slice, slice]:
    """Its rows and columns. Any straight edge keeps paint from being lent, but a horizon must not be cut away."""
    view, depths = resized(painting, size_within(size_of(painting), MASK_SIDE)), [0, 0, 0, 0]
    if has_room(painting):
        left, top, width, height = cv2.boundingRect((~border_of(view)).view(np.uint8))
        depths = [top, view.shape[1] - left - width, view.shape[0] - top - height, left]
    if max(depths) > _EVEN * min(depths):
        depths = [depth * _is_mount(np.rot90(view, turns)[:depth]) for turns, depth in enumerate(depths)]
    rim = int(_RIM * min(size_of(painting)))
    top, right, bottom, left = (rim + round(depth * max(size_of(painting)) / MASK_SIDE) for depth in depths)
    return slice(top, painting.shape[0] - bottom), slice(left, painting.shape[1] - right)


def _is_mount(strip: Image) -> bool:
    if len(strip) <= _THIN * MASK_SIDE:
        return True
    return bool(np.median(np.abs(strip - np.median(strip, axis=1, keepdims=True)).max(axis=2)) < _PLAIN)
