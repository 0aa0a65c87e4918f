"""The kinds of frame that a `Painter` takes, and gives back."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import av
import cv2

from stylecam.arrays import Image, as_image
from stylecam.kernels.cuda.card import import_cupy


def unpacked(frame: Any, *, bgr: bool) -> tuple[Image, Callable[[Image], Any]]:  # noqa: ANN401
    """The frame in RGB on the host, and what makes such a picture into one of its kind.

    It is a copy, since workers go on reading it while the caller may fill its own with the next.
    """
    if isinstance(frame, av.VideoFrame):
        return as_image(frame.to_ndarray(format="rgb24"), "the frame").copy(), lambda image: _timed_like(frame, image)
    if hasattr(frame, "__cuda_array_interface__"):  # both copies are on the caller's stream, in turn with its work
        cupy = import_cupy()
        image, pack = unpacked(cupy.asarray(frame).get(), bgr=bgr)
        return image, lambda image: cupy.asarray(pack(image))
    image = as_image(frame, "the frame")
    return (_swapped(image), _swapped) if bgr else (image.copy(), lambda image: image)


def _swapped(image: Image) -> Image:
    return cv2.cvtColor(image, cv2.COLOR_BGR2RGB)


def _timed_like(frame: av.VideoFrame, image: Image) -> av.VideoFrame:
    painted = av.VideoFrame.from_ndarray(image, format="rgb24")
    painted.pts, painted.duration = frame.pts, frame.duration
    if frame.time_base:
        painted.time_base = frame.time_base
    return painted
