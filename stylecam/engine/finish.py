"""From laid paint to the finished frame: colours kept, strength and region."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Held, Image, blurred, size_of, size_within
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU, Device
from stylecam.perception.maps import Maps
from stylecam.perception.regions import region_of
from stylecam.perception.scene import Scene

_WASH_SIDE, _WASH_BLUR = 160, 1.5  # pixels
_BROKEN_COLOUR = 0.35  # the painter's share of the chroma


def finish(ycc: Held, scene: Scene, settings: Settings, maps: Maps | None = None) -> Image:
    """`ycc` is a NumPy array of any size, or else it is on the device of the scene's `maps`."""
    device = maps.device if maps else CPU
    if settings.keep_colors:
        ycc = _in_own_colours(device, ycc, maps.guide if maps else scene.guide)
    return finish_coloured(device.pictures.rgb(ycc), scene, settings, maps)


def finish_coloured(rgb: Held, scene: Scene, settings: Settings, maps: Maps | None = None) -> Image:
    """The same for paint that has its colours."""
    device = maps.device if maps else CPU
    pictures, painted = device.pictures, device.pictures.resized(rgb, size_of(scene.image))
    if scene.visibility < 1:
        painted = pictures.mixed(painted, device.full(painted.shape), scene.visibility)
    if settings.region == "all" and settings.strength == 1:
        return device.get(painted)
    image = maps.frame.image if maps else scene.image
    if settings.region != "all":
        painted = pictures.blended(painted, image, region_of(scene, settings.region) * np.float32(settings.strength))
    else:
        painted = pictures.mixed(painted, image, settings.strength)
    return device.get(painted)


def _in_own_colours(device: Device, ycc: Held, guide: Held) -> Held:
    """The painter's strokes, and some of their broken colour, over the frame's own tones and colours."""
    pictures, size = device.pictures, size_within(size_of(guide), _WASH_SIDE)
    own = pictures.resized(pictures.first_three(guide), size_of(ycc))
    wanted, painted = (device.get(pictures.resized(each, size)) for each in (own, ycc))
    wash = blurred(cv2.subtract(wanted, painted, dtype=cv2.CV_32F), _WASH_BLUR)
    return pictures.washed(ycc, wash, own, _BROKEN_COLOUR)
