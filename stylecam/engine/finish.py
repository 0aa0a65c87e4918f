"""From laid paint to the finished frame: colours kept, strength and region; then the backdrop, and black bars."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Grey, Image, size_of, size_within
from stylecam.engine.backdrop import backdrop_for, hiding
from stylecam.engine.background import AUTO, ROOM, TRANSPARENT
from stylecam.engine.colour.own import in_own_colours
from stylecam.engine.laying import laid_over
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU, Device
from stylecam.perception.maps import Maps
from stylecam.perception.matte import matte_of
from stylecam.perception.regions import region_of
from stylecam.perception.scene import Scene
from stylecam.style import Style

_MATTE_SIDE = 960  # pixels: a larger frame's matte is enlarged


class Finished(NamedTuple):
    image: Image  # on green, if the background is transparent
    alpha: Grey | None = None  # only then


def finish(rgb: DeviceArray, scene: Scene, settings: Settings, maps: Maps | None = None) -> Image:
    """`rgb` is a NumPy array of any size, or else it is on the device of the scene's `maps`."""
    device = maps.device if maps else CPU
    pictures = device.pictures
    if settings.keep_colors:
        rgb = in_own_colours(rgb, maps.guide if maps else scene.guide, device)
    painted = _dimmed(device, pictures.resized(rgb, size_of(scene.image)), scene)
    if settings.region == "all" and settings.strength == 1:
        return device.get(painted)
    image = maps.frame.image if maps else scene.image
    if settings.region != "all":
        painted = pictures.blended(painted, image, region_of(scene, settings.region) * np.float32(settings.strength))
    else:
        painted = pictures.mixed(painted, image, settings.strength)
    return device.get(painted)


def with_background(
    picture: Image,
    scene: Scene,
    settings: Settings,
    style: Style | None,
    *,
    usual: str = ROOM,
    matte: Grey | None = None,
) -> Finished:
    """What `finish` gave, with its figure set before the backdrop, and the frame's black bars put back.

    A background that was named hides the room whatever the strength and region are. The `usual` one, which "auto"
    stands for, is paint like any other, and gives way to the photograph as they ask. `matte` is of any size.
    """
    background, size = usual if settings.background == AUTO else settings.background, size_of(picture)
    if background == ROOM:
        return Finished(scene.bars.restored(picture, scene.image))
    ground = _ground(background, scene, style)  # even if it is not wanted yet, since the first one takes a while
    if not (hidden := hiding(background, scene)):
        return Finished(scene.bars.restored(picture, scene.image))
    if settings.background == AUTO:
        ground = finish(ground, scene, replace(settings, keep_colors=False))
    elif background != TRANSPARENT:
        ground = np.asarray(_dimmed(CPU, ground, scene))
    matte = figure_matte(scene) if matte is None else matte
    if hidden < 1:
        matte = cv2.convertScaleAbs(matte, alpha=hidden, beta=255 * (1 - hidden))
    image = scene.bars.restored(laid_over(picture, matte, ground), scene.image)
    if background != TRANSPARENT:
        return Finished(image)
    matte = cv2.resize(matte, size)
    return Finished(
        image, cv2.copyMakeBorder(matte[scene.bars.inside(size)], *scene.bars, cv2.BORDER_CONSTANT, value=255)
    )


def figure_matte(scene: Scene, opacity: Grey | None = None, side: int = _MATTE_SIDE) -> Grey:
    """At the size of the scene's image, and no more opaque than that is. It is worked out within `side`."""
    size = size_of(scene.image)
    matte = matte_of(scene, size_within(size, max(size) / math.ceil(max(size) / side)))
    matte = matte if size_of(matte) == size else cv2.resize(matte, size)
    return matte if opacity is None else cv2.min(matte, opacity)


def _ground(background: str, scene: Scene, style: Style | None) -> Image:
    """The backdrop, fitted between the bars."""
    backdrop = backdrop_for(background, style, size_of(scene.image[scene.bars.inside(size_of(scene.image))]))
    return cv2.copyMakeBorder(backdrop, *scene.bars, cv2.BORDER_CONSTANT) if any(scene.bars) else backdrop


def _dimmed(device: Device, picture: DeviceArray, scene: Scene) -> DeviceArray:
    if scene.visibility == 1:
        return picture
    return device.pictures.mixed(picture, device.full(picture.shape), scene.visibility)
