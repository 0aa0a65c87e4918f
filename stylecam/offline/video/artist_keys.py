"""Keyframes that an artist has painted, in files named by frame number."""

from __future__ import annotations

from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Pixels, size_of
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip, number_in, pictures_in
from stylecam.media.images import read_image_with_alpha, resize
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.propagation import Carried
from stylecam.perception.steps import State, Step


class ArtistKeys:
    """Making one checks every file, so that no fault waits for its frame."""

    def __init__(self, folder: Path, clip: Clip) -> None:
        self.files: dict[int, Path] = {}  # by the frame's index
        for file in pictures_in(folder):
            if (other := self.files.setdefault(_index_of(file, clip), file)) != file:
                raise StylecamError(f"{file}: is for the same frame as {other.name}")
            read_image_with_alpha(file)
        self._last = max(self.files)

    def at(self, step: Step, carried: Carried | None) -> Keyframe | None:
        if step.index not in self.files:
            return None
        paint = _premultiplied(*read_image_with_alpha(self.files[step.index]))
        paint = cv2.merge([resize(channel, size_of(step.guide)) for channel in cv2.split(paint)])
        return Keyframe(step.guide, paint, np.zeros(step.view.shape, np.float32))

    def follow(self, step: Step) -> bool:
        return step.index < self._last

    def state(self) -> State:
        return {}

    def resume(self, state: State) -> None:
        """The files are all that there is to know."""


def _index_of(file: Path, clip: Clip) -> int:
    number = number_in(file)
    if number is None:
        raise StylecamError(f"{file}: a keyframe's name must hold its frame's number, such as 0.png or key_120.png")
    if number not in clip.numbers:
        first, last = min(clip.numbers, default=0), max(clip.numbers, default=0)
        raise StylecamError(f"{file}: there is no frame {number} in {clip.path}, which runs from {first} to {last}")
    return clip.numbers.index(number)


def _premultiplied(colours: Image, alpha: Grey | None) -> Pixels:
    if alpha is None:
        return cv2.cvtColor(colours, cv2.COLOR_RGB2RGBA)
    return cv2.cvtColor(np.dstack([colours, alpha]), cv2.COLOR_RGBA2mRGBA)
