"""Where the user lets paint go: a picture for the whole video, or a folder or a video with one for each frame."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from functools import cached_property
from itertools import repeat
from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Grey, Plane
from stylecam.errors import StylecamError
from stylecam.media import layered
from stylecam.media.clips import Clip
from stylecam.media.images import READ_ENDINGS, read_photograph
from stylecam.media.source import Frame
from stylecam.media.tracks import counted
from stylecam.media.watched import Watched

_MAY_MOVE = (".gif", ".apng")


class Mattes:
    """If any of them has transparency, their opacity counts, and otherwise their lightness."""

    def __init__(self, path: Path, footage: Clip) -> None:
        ending = "" if path.is_dir() else path.suffix.lower()
        self._clip = None if ending in (READ_ENDINGS | layered.ENDINGS) - {*_MAY_MOVE} else Clip(path)
        self.path, self.files = path, self._clip.files if self._clip else [path]
        self.watched = self._clip.watched if self._clip else Watched(self.files)
        count, needed = len(self._clip.numbers) if self._clip else 1, len(footage.numbers)
        self._is_still = count == 1
        if count not in (1, needed):
            raise StylecamError(
                f"{path}: has {counted(count, 'frame')} and {footage.path} has {needed}; "
                "a matte needs one for each, or one for all"
            )

    def check(self) -> None:
        """Raise if any cannot be read, or if they leave nothing to paint."""
        if not self._reading[1]:
            raise StylecamError(f"{self.path}: the matte is black or transparent all over, so nothing would be painted")

    def shares(self, first: int) -> Generator[Plane]:
        """From 0 to 1, for each frame from `first` on."""
        by_alpha = self._reading[0]
        with closing(self._frames(0 if self._is_still else first)) as frames:
            shares = (np.divide(_matte_in(frame, by_alpha), 255, dtype=np.float32) for frame in frames)
            yield from repeat(next(shares)) if self._is_still else shares
        raise StylecamError(f"{self.path}: the matte is damaged, and ends before the video does")

    @cached_property
    def _reading(self) -> tuple[bool, bool]:
        """Whether the opacity counts, and whether any paint is then allowed."""
        seen = {
            (frame.alpha is not None, *(_matte_in(frame, way).any() for way in (False, True)))
            for frame in self._frames(0)
        }
        by_alpha, is_lit, is_opaque = map(any, zip(*seen, strict=True))
        return by_alpha, is_opaque if by_alpha else is_lit

    def _frames(self, first: int) -> Generator[Frame]:
        if self._clip:
            yield from self._clip.frames(lambda damage: None, first)
            return
        with self.watched.reading(self.path):
            image, alpha = read_photograph(self.path)
        yield Frame(image, 0, 0, alpha)


def _matte_in(frame: Frame, by_alpha: bool) -> Grey:
    if not by_alpha:
        return cv2.cvtColor(frame.image, cv2.COLOR_RGB2GRAY)
    return np.full(frame.image.shape[:2], 255, np.uint8) if frame.alpha is None else frame.alpha
