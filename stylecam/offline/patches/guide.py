"""What patches are compared by."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array, blurred

_SOFTNESS = 1.0  # pixels: finer marks are brushwork, which a patch should not be blamed for
_CHROMA = 0.8
_BLANDNESS = 4.0


def grain_of(paint: Array) -> Array:
    """The local strength of the brushwork, in levels."""
    luma = cv2.extractChannel(paint, 0)
    return cv2.boxFilter(cv2.absdiff(luma, blurred(luma, 2)), cv2.CV_32F, (9, 9))


def guide_of(picture: Array, blandness: Array | None = None) -> Array:
    """Four bytes a pixel: softened luma and chroma, and how much brushwork is missing.

    A photograph is smoother than a painting, so without the last the nearest patches are those with no strokes.
    """
    luma, red, blue = cv2.split(blurred(picture, _SOFTNESS))
    red, blue = (cv2.convertScaleAbs(each, alpha=_CHROMA) for each in (red, blue))
    lack = np.zeros_like(luma) if blandness is None else cv2.convertScaleAbs(blandness, alpha=_BLANDNESS)
    return cv2.merge([luma, red, blue, lack])
