"""What the user may ask for behind the figure: a word, a colour or a picture."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path

import numpy as np
import PIL.ImageColor

from stylecam.arrays import Image, as_image, resized, size_of, size_within
from stylecam.checks import plain_spelling
from stylecam.errors import StylecamError
from stylecam.media.files import digest_of
from stylecam.media.transparency import WHITE, Colour, laid_on

BACKGROUNDS = AUTO, ROOM, PAINTING, TRANSPARENT = "auto", "room", "painting", "transparent"
_LONGEST_SIDE = 4096  # a larger picture is kept at this size


class BackgroundPicture(str):
    """A picture's name, with the pixels that it had when it was chosen. Two are equal if their pixels are."""

    __slots__ = ("digest", "image", "path")
    image: Image
    digest: str
    path: Path | None

    @classmethod
    def of(cls, image: Image, path: Path | None = None) -> BackgroundPicture:
        picture = cls(path or "an array")
        picture.image = resized(image, size_within(size_of(image), min(max(size_of(image)), _LONGEST_SIDE))).copy()
        picture.digest, picture.path = digest_of([repr(picture.image.shape).encode(), picture.image.tobytes()]), path
        return picture

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BackgroundPicture) and other.digest == self.digest

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        """Interrupted work is known by this, wherever the file has moved to."""
        return f"picture {self.digest}"


def background_of(value: object) -> str:
    """One of `BACKGROUNDS`, a colour as "#rrggbb", or a `BackgroundPicture`. A word or a colour is no file's name."""
    if isinstance(value, BackgroundPicture):
        return value
    if isinstance(value, np.ndarray):
        return BackgroundPicture.of(as_image(value, "the background"))
    if isinstance(value, str) and plain_spelling(value) in BACKGROUNDS:
        return plain_spelling(value)
    if isinstance(value, str) and (colour := colour_of(value)):
        return f"#{bytes(colour).hex()}"
    if isinstance(value, os.PathLike) or (isinstance(value, str) and _is_path(value)):
        return picture_in(Path(value))
    raise StylecamError(
        f"background must be {', '.join(BACKGROUNDS)}, a colour such as navy or #336699, or a picture file, "
        f"not {value!r}"
    )


def picture_in(path: Path) -> BackgroundPicture:
    from stylecam.media.images import read_image_with_alpha  # slow to import, and seldom needed

    return BackgroundPicture.of(laid_on(*read_image_with_alpha(path), WHITE), path)


@lru_cache(maxsize=16)
def colour_of(text: str) -> Colour | None:
    try:
        *colour, opacity = (*PIL.ImageColor.getrgb(text.strip()), 255)[:4]
    except ValueError:
        return None
    if opacity != 255 or max(colour) > 255:
        raise StylecamError(f"the background's colour must be opaque, with levels up to 255, not {text!r}")
    return tuple(colour)


def hides_always(background: str) -> bool:
    """Whether it hides the room even if nobody is there."""
    return background not in (AUTO, ROOM, PAINTING)


def files_of(background: str) -> list[Path]:
    """Its file, if it has one, which no output may replace."""
    return [background.path] if isinstance(background, BackgroundPicture) and background.path else []


def _is_path(text: str) -> bool:
    return "\0" not in text and (os.path.lexists(text) or bool(Path(text).suffix) or len(Path(text).parts) > 1)
