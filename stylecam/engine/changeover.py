"""Fades from a video's last picture, carried along the flow, to those of paint that has been begun afresh."""

from __future__ import annotations

from dataclasses import replace

import cv2

from stylecam.arrays import Image
from stylecam.perception.trace import SURE, Trace


class Changeover:
    """Give it every picture, in order. It may begin with one of so many `frames`, from an interrupted job's `last`."""

    def __init__(self, last: Image | None = None, frames: int = 0) -> None:
        self._last, self._frames_left, self._is_judged = last, frames, True

    def begin(self, frames: int, *, is_judged: bool = True) -> None:
        """The new paint shows alone in the last of those `frames`. Through a dissolve, the flow is not to be judged."""
        self._frames_left, self._is_judged = frames, is_judged

    def eased(self, picture: Image, trace: Trace) -> Image:
        if self._frames_left and self._last is not None and self._last.shape == picture.shape:
            trace = trace if self._is_judged else replace(trace, reliability=SURE)
            picture = trace.held(self._last, picture, 1 - 1 / self._frames_left, cv2.INTER_CUBIC)
        self._last, self._frames_left = picture, max(0, self._frames_left - 1)
        return picture
