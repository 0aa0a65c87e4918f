"""Readies paint for being carried."""

from __future__ import annotations

import cv2

from stylecam.arrays import Image, blurred

_WEAVE = 30  # levels, summed over the channels: about the contrast of canvas and paper
_SHARPENING = 0.35


def without_grain(colours: Image) -> Image:
    """Trade pixel-sized grain, which shimmers as paint slides between pixels, for crisper strokes."""
    colours = cv2.bilateralFilter(colours, 5, _WEAVE, 1.5)
    return cv2.addWeighted(blurred(colours, 0.7), 1 + _SHARPENING, blurred(colours, 1.8), -_SHARPENING, 0)
