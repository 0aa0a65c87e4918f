"""What is set behind the figure in place of the room."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from stylecam.arrays import Image, Size, resized, size_of
from stylecam.engine.background import PAINTING, ROOM, TRANSPARENT, BackgroundPicture, colour_of
from stylecam.media.transparency import GREEN
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.style.backdrop import backdrop_of


def hiding(background: str, scene: Scene) -> float:
    """How far `background`, which is not "auto", hides the room: from 0 to 1. The painting waits for somebody."""
    return 0 if background == ROOM else scene.arrival if background == PAINTING else 1


def backdrop_for(background: str, style: Style | None, size: Size) -> Image:
    """Read-only, and made once. "transparent" is green."""
    if background != PAINTING:
        return _fitted(background, size)
    assert style is not None
    return backdrop_of(style, size)


@lru_cache(maxsize=2)
def _fitted(background: str, size: Size) -> Image:
    if isinstance(background, BackgroundPicture):
        backdrop = np.array(resized(_middle_of(background.image, size), size))
    else:
        backdrop = np.full((*size[::-1], 3), GREEN if background == TRANSPARENT else colour_of(background), np.uint8)
    backdrop.flags.writeable = False
    return backdrop


def _middle_of(picture: Image, shape: Size) -> Image:
    """The largest part of it that has that shape."""
    width, height = size_of(picture)
    scale = min(width / shape[0], height / shape[1])
    across, down = (max(1, round(scale * side)) for side in shape)
    return picture[(height - down) // 2 :, (width - across) // 2 :][:down, :across]
