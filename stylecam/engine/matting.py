"""Lays one picture over another by a matte, blending only where that is partial."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Image

_PIXEL = np.dtype((np.void, 3))


def laid_over(figure: Image, matte: Grey, ground: Image) -> Image:
    """All three are of one size."""
    laid = cv2.copyTo(figure, matte, ground.copy())
    partial = np.flatnonzero(matte - np.uint8(1) < 254)
    if len(partial):
        pixels, weight = laid.view(_PIXEL).ravel(), matte.take(partial)[None] * np.float32(1 / 255)
        both = pixels, np.ascontiguousarray(ground).view(_PIXEL)
        front, back = (each.take(partial).view(np.uint8).reshape(1, -1, 3) for each in both)
        pixels.put(partial, cv2.blendLinear(front, back, weight, 1 - weight).view(_PIXEL))
    return laid
