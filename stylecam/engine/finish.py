"""From laid paint to the finished frame: colours kept, strength and region; then the backdrop, and black bars.

The pictures stay on the scene's device. Mattes and regions are made on the host.
"""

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
from stylecam.engine.settings import Settings
from stylecam.perception.matte import matte_of
from stylecam.perception.regions import region_of
from stylecam.perception.scene import Scene
from stylecam.style import Style

_MATTE_SIDE = 960  # pixels: a larger frame's matte is enlarged


class Finished(NamedTuple):
    image: DeviceArray  # on green, if the background is transparent
    alpha: Grey | None = None  # only then


def finished(rgb: DeviceArray, scene: Scene, settings: Settings) -> DeviceArray:
    """`rgb`, which is of any size, at that of the scene's image."""
    pictures = scene.device.pictures
    if settings.keep_colors:
        rgb = in_own_colours(rgb, scene.maps.guide, scene.device)
    painted = _dimmed(pictures.resized(rgb, size_of(scene.image)), scene)
    if settings.region != "all":
        share = region_of(scene, settings.region) * np.float32(settings.strength)
        return pictures.blended(painted, scene.maps.frame.image, share)
    return painted if settings.strength == 1 else pictures.mixed(painted, scene.maps.frame.image, settings.strength)


def finish(rgb: Image, scene: Scene, settings: Settings) -> Image:
    """`finished`, from the host and back."""
    return scene.attempt(lambda scene: scene.device.get(finished(rgb, scene, settings)))


def with_background(
    picture: DeviceArray,
    scene: Scene,
    settings: Settings,
    style: Style | None,
    *,
    usual: str = ROOM,
    matte: Grey | None = None,
) -> Finished:
    """A `finished` picture, with its figure set before the backdrop, and the frame's black bars put back.

    A background that was named hides the room whatever the strength and region are. The `usual` one, which "auto"
    stands for, is paint like any other, and gives way to the photograph as they ask. `matte` is of any size.
    """
    background, size = usual if settings.background == AUTO else settings.background, size_of(picture)
    if background == ROOM:
        return Finished(_barred(picture, scene))
    ground = _ground(background, scene, style)  # even if it is not wanted yet, since the first one takes a while
    if not (hidden := hiding(background, scene)):
        return Finished(_barred(picture, scene))
    if settings.background == AUTO:
        ground = finished(ground, scene, replace(settings, keep_colors=False))
    elif background != TRANSPARENT:
        ground = _dimmed(ground, scene)
    matte = figure_matte(scene) if matte is None else matte
    if hidden < 1:
        matte = cv2.convertScaleAbs(matte, alpha=hidden, beta=255 * (1 - hidden))
    image = _barred(scene.device.pictures.laid_over(picture, matte, ground), scene)
    if background != TRANSPARENT:
        return Finished(image)
    inside = cv2.resize(matte, size)[scene.bars.inside(size)]
    return Finished(image, cv2.copyMakeBorder(inside, *scene.bars, cv2.BORDER_CONSTANT, value=255))


def figure_matte(scene: Scene, opacity: Grey | None = None, side: int = _MATTE_SIDE) -> Grey:
    """At the size of the scene's image, and no more opaque than that is. It is worked out within `side`."""
    size = size_of(scene.image)
    matte = matte_of(scene, size_within(size, max(size) / math.ceil(max(size) / side)))
    matte = matte if size_of(matte) == size else cv2.resize(matte, size)
    return matte if opacity is None else cv2.min(matte, opacity)


def _ground(background: str, scene: Scene, style: Style | None) -> DeviceArray:
    """The backdrop, fitted between the bars."""
    device, inside = scene.device, scene.bars.inside(size_of(scene.image))
    backdrop = device.keep(backdrop_for(background, style, size_of(scene.image[inside])))
    return device.pictures.pasted(backdrop, device.full(scene.image.shape), inside) if any(scene.bars) else backdrop


def _barred(picture: DeviceArray, scene: Scene) -> DeviceArray:
    """A frame that has no bars is not uploaded for this."""
    return scene.bars.restored(picture, scene.maps.frame.image, scene.device) if any(scene.bars) else picture


def _dimmed(picture: DeviceArray, scene: Scene) -> DeviceArray:
    if scene.visibility == 1:
        return picture
    return scene.device.pictures.mixed(picture, scene.device.full(picture.shape), scene.visibility)
