"""Footage of more than 8 bits. Paint has 8, but what it leaves of a frame can keep all that it had."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Image, Ints, resized, size_of
from stylecam.errors import StylecamError
from stylecam.media import exr
from stylecam.media.clips import Clip
from stylecam.media.opening import open_file

_LEVEL = 257  # one of 8 bits, in 16
_ROUNDING = 3 * _LEVEL // 2  # by which a decoder's 8 bits may differ from its 16


def in_words(picture: Ints) -> Ints:
    """A picture of 8 or 16 bits, in 16."""
    return picture if picture.dtype == np.uint16 else picture * np.uint16(_LEVEL)


def is_deep(clip: Clip) -> bool:
    with closing(originals(clip, 0)) as frames:
        return next(frames, None) is not None


def originals(clip: Clip, first: int) -> Generator[Ints | None]:
    """Each of its frames from `first` on, as 16-bit RGB; or None if it has no more than 8 bits."""
    if clip.is_folder:
        yield from map(_original, clip.files[first:])
        return
    with clip.watched.reading(clip.path), closing(clip.open()) as source:
        yield from islice(source.deep_pictures(), first, None)


def deepened(picture: Image, original: Ints | None) -> Ints:
    """`picture` in 16 bits, with the `original` wherever it only rounds that.

    So it does not matter what was done to the frame meanwhile: where that shows, the picture is left as it is.
    """
    words = in_words(picture)
    if original is None:
        return words
    original = resized(original, size_of(picture))
    return cv2.copyTo(original, cv2.inRange(cv2.absdiff(words, original), (0,) * 3, (_ROUNDING,) * 3), words)


def _original(file: Path) -> Ints | None:
    with suppress(StylecamError, OSError):  # FFmpeg does not read every kind of picture
        if file.suffix.lower() == ".exr":
            return exr.words_of(exr.decoded(file.read_bytes()))
        with closing(open_file(file)) as source:
            return next(source.deep_pictures(), None)
    return None
