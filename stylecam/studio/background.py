"""The picture that the user has sent to stand before. The studio keeps its own copy, so the page names no path."""

from __future__ import annotations

from pathlib import Path

from stylecam.engine.background import BACKGROUNDS, BackgroundPicture, background_of, colour_of
from stylecam.errors import StylecamError
from stylecam.media.images import write_channels

PICTURE = "picture"


def checked_background(text: str) -> str:
    """As the page and the settings file may spell it: a word, `PICTURE` or a colour."""
    if text.casefold() == PICTURE:
        return PICTURE
    if text.casefold() in BACKGROUNDS or colour_of(text):
        return background_of(text)
    raise StylecamError(f"background must be {', '.join(BACKGROUNDS)}, {PICTURE} or a colour, not {text!r}")


def kept_as(picture: BackgroundPicture, path: Path) -> BackgroundPicture:
    write_channels(path, picture.image)
    return BackgroundPicture.of(picture.image, path)
