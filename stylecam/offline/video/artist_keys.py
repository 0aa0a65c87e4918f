"""Keyframes that an artist has painted, in files named by frame number."""

from __future__ import annotations

from copy import copy
from pathlib import Path

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Pixels, size_of
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip, pictures_in
from stylecam.media.images import read_image_with_alpha, resize
from stylecam.media.numbering import readings_of
from stylecam.media.watched import Watched
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.own_paint import opacity_over
from stylecam.offline.video.propagation import Propagated
from stylecam.perception.steps import State, Step


class ArtistKeys:
    """Making one checks every file, so that no fault waits for its frame.

    With `lifted`, a keyframe that has no transparency is given some, wherever it is still the frame.
    """

    def __init__(self, folder: Path, clip: Clip, *, lifted: bool = False) -> None:
        self._lifted = lifted
        self.files: dict[int, Path] = {}  # by the frame's index
        files, namesakes = pictures_in(folder), _by_name(clip)
        self.watched, self._order = Watched(files), {file: place for place, file in enumerate(files)}
        for file, readings in zip(files, readings_of(files), strict=True):
            index = namesakes[file.stem] if file.stem in namesakes else _index_of(file, readings, clip)
            if (other := self.files.setdefault(index, file)) != file:
                raise StylecamError(f"{file}: is for the same frame as {other.name}")
            read_image_with_alpha(file)
        self._last = max(self.files)

    def alone(self, number: int, clip: Clip) -> ArtistKeys:
        """With none but the keyframe of that frame."""
        numbers = {clip.numbers[index]: index for index in sorted(self.files)}
        if number not in numbers:
            raise StylecamError(f"frame {number} has no keyframe; these have one: {', '.join(map(str, numbers))}")
        alone, index = copy(self), numbers[number]
        alone.files, alone._last = {index: self.files[index]}, index
        return alone

    def digests(self, frames: range) -> list[tuple[int, str]]:
        """Of the keyframes among `frames`, with their indices."""
        digests = self.watched.digests()
        return sorted((index, digests[self._order[file]]) for index, file in self.files.items() if index in frames)

    def at(self, step: Step, carried: Propagated | None) -> Keyframe | None:
        if step.index not in self.files:
            return None
        with self.watched.reading(file := self.files[step.index]):
            colours, alpha = read_image_with_alpha(file)
        if self._lifted and alpha is None:
            alpha = resize(opacity_over(step.image, colours), size_of(colours))
        paint = _premultiplied(colours, alpha)
        paint = cv2.merge([resize(channel, size_of(step.guide)) for channel in cv2.split(paint)])
        return Keyframe(step.guide, paint, np.zeros(step.view.shape, np.float32))

    def follow(self, step: Step) -> bool:
        return step.index < self._last

    def state(self) -> State:
        return {}

    def resume(self, state: State) -> None:
        """The files are all that there is to know."""


def _by_name(clip: Clip) -> dict[str, int]:
    """The indices of a folder's frames. A bare number is left out, since that is the frame's number."""
    files = clip.files if clip.is_folder else []
    return {file.stem: index for index, file in enumerate(files) if not file.stem.isdigit()}


def _index_of(file: Path, readings: list[int], clip: Clip) -> int:
    if not readings:
        raise StylecamError(f"{file}: a keyframe's name must hold its frame's number, such as 0.png or key_120.png")
    number, *others = sorted({each for each in readings if each in clip.numbers}) or readings[:1]
    if others:
        raise StylecamError(f"{file}: could be for frame {number} or {others[0]}; leave only one number in its name")
    return clip.index_of(number, file)


def _premultiplied(colours: Image, alpha: Grey | None) -> Pixels:
    if alpha is None:
        return cv2.cvtColor(colours, cv2.COLOR_RGB2RGBA)
    return cv2.cvtColor(np.dstack([colours, alpha]), cv2.COLOR_RGBA2mRGBA)
