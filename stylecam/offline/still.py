"""Painting one picture."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field

import cv2

from stylecam.arrays import Image, as_image, size_of, size_within
from stylecam.engine.easel import Easel
from stylecam.engine.finish import finish
from stylecam.engine.perception import Perception, Scene
from stylecam.engine.settings import Settings, check_method
from stylecam.media.images import read_image
from stylecam.offline.facestyle.method import facestyle
from stylecam.offline.facestyle.settings import FaceStyleSettings
from stylecam.offline.facestyle.sitting import painted_portrait, photographed_portrait
from stylecam.style import Style

_LONGEST_SIDE = 3200  # a larger portrait is painted at this size, and enlarged


def stylize(
    image: Image | str | os.PathLike[str],
    style: Style | str | os.PathLike[str] | Image,
    *,
    method: str = "auto",
    strength: float = Settings.strength,
    stroke_size: float = Settings.stroke_size,
    keep_colors: bool = Settings.keep_colors,
    region: str = Settings.region,
    seed: int = Settings.seed,
) -> Image:
    """`image` repainted in the brushwork of `style`, at its own size.

    `image` is a path or an RGB `uint8` array of shape (height, width, 3). `method` is "facestyle", which needs a
    face in both pictures, or "auto": FaceStyle where it can be used, and the live engine otherwise. The other
    arguments are `Painter`'s.
    """
    look = Settings(strength=strength, stroke_size=stroke_size, keep_colors=keep_colors, region=region, seed=seed)
    check_method(method)
    if isinstance(image, str | os.PathLike):
        name, picture = os.fspath(image), read_image(image)
    else:
        name, picture = "the image", as_image(image, "the image")
    return Still(style if isinstance(style, Style) else Style(style), method, look).paint(picture, name)


@dataclass(frozen=True)
class Still:
    """A way of painting single pictures."""

    style: Style
    method: str
    look: Settings
    facestyle: FaceStyleSettings = field(default_factory=FaceStyleSettings)
    tell: Callable[[str], None] = lambda choice: None  # what "auto" picked, and why

    def paint(self, picture: Image, name: str) -> Image:
        scene = Perception().see(picture)
        if self.method == "auto":
            objection = self._objection(scene)
            self.tell(f"using the live engine: {objection}" if objection else "using facestyle: both are portraits")
            if objection:
                return Easel(self.style, self.look).paint(scene)
        size = size_within(size_of(picture), min(max(picture.shape[:2]), _LONGEST_SIDE))
        painting, photograph = painted_portrait(self.style), photographed_portrait(scene, size, name)
        painted = facestyle(painting, photograph, self.look, self.facestyle)
        return finish(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), scene, self.look)

    def _objection(self, scene: Scene) -> str | None:
        if not self.style.is_portrait:
            return "the painting is not a portrait"
        return None if scene.presence else "the photograph is not a portrait"
