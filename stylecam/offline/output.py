"""A finished picture or frame, with the transparency that it has from its source or from its background."""

from __future__ import annotations

from typing import NamedTuple

import cv2

from stylecam.arrays import Grey, Image
from stylecam.engine.backdrop import hiding
from stylecam.engine.background import AUTO
from stylecam.engine.finish import figure_matte, with_background
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU
from stylecam.media.transparency import GREEN, WHITE, Colour, laid_on, off_green
from stylecam.perception.scene import Scene
from stylecam.style import Style

_MATTE_SIDE = 2048  # pixels: a file has the time for a finer outline than a live frame


class Output(NamedTuple):
    image: Image  # its own colours, on no ground
    alpha: Grey | None = None
    ground: Colour = WHITE  # for a format that has no transparency

    @property
    def opaque(self) -> Image:
        return laid_on(self.image, self.alpha, self.ground)


def output_of(
    picture: Image, scene: Scene, look: Settings, style: Style | None, opacity: Grey | None, additions: Grey | None
) -> Output:
    """A painted `picture` before its background, which also fills whatever its source's `opacity` left open.

    The painter's `additions` count as figure.
    """
    if look.background == AUTO or not hiding(look.background, scene):
        return Output(CPU.get(scene.bars.restored(picture, scene.image, CPU)), opacity)
    matte = figure_matte(scene, opacity, _MATTE_SIDE)
    matte = matte if additions is None else cv2.max(matte, additions)

    def backed(scene: Scene) -> Output:
        image, alpha = with_background(picture, scene, look, style, matte=matte)
        return Output(off_green(scene.device.get(image), alpha), alpha, GREEN)

    return scene.attempt(backed)
