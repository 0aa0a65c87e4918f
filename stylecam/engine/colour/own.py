"""What `keep_colors` does."""

from __future__ import annotations

import cv2

from stylecam.arrays import DeviceArray, blurred, size_of, size_within
from stylecam.kernels import Device

_WASH_SIDE, _WASH_BLUR = 160, 1.5  # pixels
_BROKEN_COLOUR = 0.35  # the painter's share of the chroma


def in_own_colours(rgb: DeviceArray, guide: DeviceArray, device: Device) -> DeviceArray:
    """The painter's strokes, and some of their broken colour, over the frame's own tones and colours."""
    pictures, size = device.pictures, size_within(size_of(guide), _WASH_SIDE)
    ycc = pictures.ycc(rgb)
    own = pictures.resized(pictures.first_three(guide), size_of(ycc))
    wanted, painted = (device.get(pictures.resized(each, size)) for each in (own, ycc))
    wash = blurred(cv2.subtract(wanted, painted, dtype=cv2.CV_32F), _WASH_BLUR)
    return pictures.rgb(pictures.washed(ycc, wash, own, _BROKEN_COLOUR))
