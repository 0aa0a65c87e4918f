"""Paintings with a transparent part. A file keeps some colour there, often black, and it must never show."""

from __future__ import annotations

import cv2
import numpy as np
import PIL.Image

from stylecam.arrays import Grey, Image, Mask

_SOLID = 0.9  # of the painting's greatest opacity


def on_ground(image: Image, alpha: Grey | None, colour: tuple[int, ...] | None = None) -> Image:
    """`image` laid over `colour`, or else over the mean of its own paint, which disturbs no palette."""
    if alpha is None:
        return image
    colour = colour or tuple(round(each) for each in cv2.mean(image, _solid(alpha))[:3])
    cover = cv2.convertScaleAbs(alpha, alpha=255 / max(1, alpha.max()))  # a faint painting is still a painting
    ground = PIL.Image.new("RGB", alpha.shape[::-1], colour)
    return np.array(PIL.Image.composite(PIL.Image.fromarray(image), ground, PIL.Image.fromarray(cover)))


def opaque_part(alpha: Grey) -> Mask:
    """A mask of the paint, without its edge."""
    solid = _solid(alpha)
    inner = cv2.erode(solid, np.ones((3, 3), np.uint8))
    return (inner if inner.any() else solid) > 0


def _solid(alpha: Grey) -> Grey:
    return (alpha >= _SOLID * alpha.max()).view(np.uint8)
