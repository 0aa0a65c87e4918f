"""What patches are compared by."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Pixels, Plane, Ycc, blurred, resized, size_of

LEVELLING = 0.8  # how far a patch's mean colour is moved to its leaf's, which makes good what the guide forgives
_SOFTNESS = 1.0  # pixels: finer marks are brushwork, which a patch should not be blamed for
_BROAD = 20.0  # pixels
_FORGIVEN = 0.5  # of a difference broader than that: it is easily made good, and more of the painting gets used
_CHROMA, _BLANDNESS = 0.8, 3.0  # their weights, beside luma's 1


def grain_of(paint: Ycc) -> Plane:
    """The local strength of the brushwork, in levels."""
    luma = cv2.extractChannel(paint, LUMA)
    return cv2.boxFilter(cv2.absdiff(luma, blurred(luma, 2)), cv2.CV_32F, (9, 9))


def guide_of(picture: Ycc, blandness: Plane | None = None) -> Pixels:
    """Four bytes a pixel: softened luma and chroma, and how much brushwork is missing.

    A photograph is smoother than a painting, so without the last the nearest patches are those with no strokes.
    """
    width, height = size_of(picture)
    ground = cv2.resize(blurred(resized(picture, (-(-width // 8), -(-height // 8))), _BROAD / 8), (width, height))
    luma, red, blue = cv2.split(cv2.addWeighted(blurred(picture, _SOFTNESS), 1, ground, -_FORGIVEN, 128 * _FORGIVEN))
    red, blue = (cv2.convertScaleAbs(each, alpha=_CHROMA) for each in (red, blue))
    lack = np.zeros_like(luma) if blandness is None else cv2.convertScaleAbs(blandness, alpha=_BLANDNESS)
    return cv2.merge([luma, red, blue, lack])
