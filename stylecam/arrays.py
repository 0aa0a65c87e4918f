"""The kinds of array that pass between modules, and the few operations that all of them use."""

from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.errors import StylecamError

Array = NDArray[Any]
Image = NDArray[Any]  # RGB uint8, shape (height, width, 3)
Held = Any  # an array on a `Device`, which is a NumPy one only on the CPU
Size = tuple[int, int]  # width, height

LEVELS = np.arange(256, dtype=np.float32)  # every value of a byte, for making tables


def size_of(picture: Array) -> Size:
    return picture.shape[1], picture.shape[0]


def size_within(size: Size, long_side: float) -> Size:
    """`size` scaled, up or down, so that its longer side is `long_side`."""
    factor = long_side / max(size)
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def resized(picture: Array, size: Size) -> Array:
    """`picture` at `size`: averaged when it shrinks, cubic when it grows."""
    if size == size_of(picture):
        return picture
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if size[0] < picture.shape[1] else cv2.INTER_CUBIC)


def blurred(picture: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(picture, (0, 0), sigma)


def grown(mask: Array, rim: int) -> Array:
    """A boolean mask, widened by `rim` pixels on every side."""
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * rim + 1, 2 * rim + 1), np.uint8)) > 0


def ramp(value: Array | float, low: float, high: float) -> Array:
    """0 at `low`, 1 at `high`, and level beyond both."""
    return np.clip((value - low) * (1 / (high - low)), 0, 1)


@lru_cache(maxsize=16)
def pixel_grid(size: Size) -> Array:
    """Each pixel's own x, y: read-only float32 of shape (height, width, 2)."""
    grid = np.empty((size[1], size[0], 2), np.float32)
    grid[..., 0], grid[..., 1] = np.arange(size[0]), np.arange(size[1])[:, None]
    grid.flags.writeable = False
    return grid


def sampled(picture: Array, places: Array, interpolation: int = cv2.INTER_LINEAR) -> Array:
    """`picture` read at `places`, float32 x, y of shape (rows, columns, 2)."""
    return cv2.remap(picture, places, None, interpolation, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload]


def as_image(picture: object, what: str) -> Image:
    """A caller's picture as a contiguous RGB array, or an error that says what is wrong with it."""
    array = np.asarray(picture)
    if array.dtype != np.uint8 or array.ndim != 3 or array.shape[2] != 3 or array.size == 0:
        raise StylecamError(
            f"{what} must be an RGB uint8 array of shape (height, width, 3), not {array.dtype} of shape {array.shape}"
        )
    return np.ascontiguousarray(array)
