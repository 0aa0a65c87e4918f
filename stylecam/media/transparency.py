"""Pictures with an opacity. A file keeps some colour under what is transparent, and it must never show."""

from __future__ import annotations

import cv2
import numpy as np
import PIL.Image

from stylecam.arrays import Grey, Image

Colour = tuple[int, ...]
WHITE, GREY, BLACK = (255, 255, 255), (128, 128, 128), (0, 0, 0)
GREEN = 0, 255, 0  # what a transparent background is where there is no transparency
GROUNDS: dict[Colour, str] = {WHITE: "white", GREEN: "green"}

_FAINT = 32  # of 255: below this opacity, a colour is mostly rounding, or what an encoder let through


def laid_on(image: Image, alpha: Grey | None, colour: Colour) -> Image:
    """`image` as it looks over a ground of `colour`."""
    if alpha is None:
        return image
    ground = PIL.Image.new("RGB", alpha.shape[::-1], colour)
    return np.array(PIL.Image.composite(PIL.Image.fromarray(image), ground, PIL.Image.fromarray(alpha)))


def off_green(image: Image, alpha: Grey | None) -> Image:
    """The own colours of a picture that has been laid on `GREEN`. What is wholly transparent is black."""
    if alpha is None:
        return image
    red, green, blue = cv2.split(image)
    own = (cv2.divide(each, alpha, scale=255) for each in (red, cv2.subtract(green, 255 - alpha), blue))
    return cv2.merge(list(own))


def visible_part(image: Image, alpha: Grey | None) -> Image:
    """What to paint of a picture that gets its `alpha` back afterwards.

    Soft edges keep their own colours, or they would come back with a fringe. What is hidden becomes grey, which claims
    neither the painting's lights nor its darks.
    """
    return image if alpha is None else laid_on(image, cv2.convertScaleAbs(alpha, alpha=255 / _FAINT), GREY)
