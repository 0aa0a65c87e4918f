"""Painting one picture."""

from __future__ import annotations

import os

from stylecam.arrays import Image, as_image
from stylecam.engine.painter import Painter
from stylecam.engine.settings import Settings
from stylecam.media.images import read_image
from stylecam.style import Style


def stylize(
    image: Image | str | os.PathLike[str],
    style: Style | str | os.PathLike[str] | Image,
    *,
    strength: float = Settings.strength,
    stroke_size: float = Settings.stroke_size,
    keep_colors: bool = Settings.keep_colors,
    region: str = Settings.region,
    seed: int = Settings.seed,
) -> Image:
    """`image` repainted in the brushwork of `style`, at its own size.

    `image` is a path or an RGB `uint8` array of shape (height, width, 3). The other arguments are `Painter`'s.
    """
    picture = read_image(image) if isinstance(image, str | os.PathLike) else as_image(image, "the image")
    painter = Painter(
        style, strength=strength, stroke_size=stroke_size, keep_colors=keep_colors, region=region, seed=seed
    )
    return painter.paint(picture)
