"""What every kind of network offers to paint with."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import cv2

from stylecam.arrays import Array, Image
from stylecam.errors import StylecamError
from stylecam.models.placed import PlacedNetwork
from stylecam.perception.scene import Scene

Shot = Callable[[Image, Scene], Image]  # paints each scene's picture in turn, at whatever one size it is given


class Look(ABC):
    """A network that has been read and tried. Any thread may paint with it."""

    largest_side = 720  # the short one, in pixels: beyond it, its marks would be lost in the picture
    backdrop: Image | None = None

    def __init__(self, model: bytes, threads: int, name: str) -> None:
        self._network, self._name = PlacedNetwork(model, threads, name), name

    @abstractmethod
    def shot(self, seed: int) -> Shot: ...

    def _run(self, inputs: Mapping[str, Array]) -> Array:
        try:
            return self._network.run(inputs)[0]
        except (MemoryError, StylecamError):
            raise
        except Exception as error:  # ONNX Runtime's errors have no common base
            raise StylecamError(f"{self._name}: the network fails on a picture") from error


def padded(picture: Array, multiple: int) -> Array:
    """Mirrored to the right and below, until both sides are multiples."""
    down, across = (-side % multiple for side in picture.shape[:2])
    return cv2.copyMakeBorder(picture, 0, down, 0, across, cv2.BORDER_REFLECT) if down or across else picture
