"""The kinds of array that pass between modules, and the few operations that all of them use."""

from functools import lru_cache
from typing import Any, Protocol, TypeVar, cast, overload

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.errors import StylecamError

# Pictures, of shape (height, width) or (height, width, channels)
Image = NDArray[np.uint8]  # red, green, blue
Ycc = NDArray[np.uint8]  # LUMA, RED_CHROMA, BLUE_CHROMA
Pixels = NDArray[np.uint8]  # four channels, as kernels pack them: those three and TONE, or RGB and ALPHA
Shares = NDArray[np.uint8]  # how much of each pixel is each of `FIGURE_PARTS`, summing to about 255
Grey = NDArray[np.uint8]  # one channel: a luma, a tone, or an opacity from 0 to 255
Packed = NDArray[np.uint32]  # `Pixels` with each as one number, the first channel in its lowest byte
Mask = NDArray[np.bool_]
Plane = NDArray[np.float32]  # one channel: levels, or weights from 0 to 1
# Geometry, in pixels, with X and Y along the last axis
Places = NDArray[np.float32]  # where things are
Flow = NDArray[np.float32]  # how far they move
Field = NDArray[np.int32]  # for each pixel, where in the painting its paint is from
# Patches' upper left corners, or steps between them, with ROW and COLUMN along the last axis
Corners = NDArray[np.int32]
# Tables, lists and the like
Bytes = NDArray[np.uint8]
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Array = NDArray[Any]  # only where any type will do
A = TypeVar("A", bound=Array)
Size = tuple[int, int]  # width, height
Box = tuple[slice, slice]  # rows, columns

LUMA, RED_CHROMA, BLUE_CHROMA, TONE = range(4)
CHROMA, ALPHA = slice(RED_CHROMA, TONE), 3
X, Y = 0, 1
ROW, COLUMN = 0, 1
NEUTRAL = 128  # the chroma of grey
LEVELS = np.arange(256, dtype=np.float32)  # every value of a byte, for making tables


class DeviceArray(Protocol):
    """An array on a `Device`: NumPy's on the CPU, and CuPy's on a GPU. Work on one goes through its device."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    @property
    def size(self) -> int: ...

    def __getitem__(self, box: tuple[slice, slice], /) -> "DeviceArray": ...

    def reshape(self, rows: int, columns: int, /) -> "DeviceArray": ...


def size_of(picture: DeviceArray) -> Size:
    return picture.shape[1], picture.shape[0]


@overload
def packed(pixels: Pixels) -> Packed: ...
@overload
def packed(pixels: DeviceArray) -> DeviceArray: ...
def packed(pixels: Any) -> Any:
    """A view."""
    return pixels.view(np.uint32).squeeze(axis=2)


def size_within(size: Size, long_side: float) -> Size:
    """`size` scaled, up or down, so that its longer side is `long_side`."""
    factor = long_side / max(size)
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def resized(picture: A, size: Size) -> A:
    """`picture` at `size`: averaged when it shrinks, cubic when it grows."""
    if size == size_of(picture):
        return picture
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if size[0] < picture.shape[1] else cv2.INTER_CUBIC)


def reduced(picture: A, size: Size) -> A:
    """`resized` for a large picture in every frame: halving is many times quicker than any other factor."""
    while picture.shape[1] >= 2 * size[0] and picture.shape[0] >= 2 * size[1]:
        picture = cv2.resize(picture, (picture.shape[1] // 2, picture.shape[0] // 2))
    return resized(picture, size) if picture.shape[1] <= size[0] else cv2.resize(picture, size)


def blurred(picture: A, sigma: float) -> A:
    return cv2.GaussianBlur(picture, (0, 0), sigma)


def blended(first: A, second: A, share: Floats) -> A:
    """`share` is that of `first`, from 0 to 1, at any resolution."""
    share = share if size_of(share) == size_of(first) else cv2.resize(share, size_of(first))
    return cv2.blendLinear(first, second, share, 1 - share)


def grown(mask: Mask, rim: int) -> Mask:
    """A boolean mask, widened by `rim` pixels on every side."""
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * rim + 1, 2 * rim + 1), np.uint8)) > 0


def ramp(value: Array | float, low: float, high: float) -> Array:
    """0 at `low`, 1 at `high`, and level beyond both."""
    return np.minimum(np.maximum((value - low) * (1 / (high - low)), 0), 1)  # `np.clip` takes longer to start


def between(one: Any, other: Any, share: Any) -> Any:  # noqa: ANN401
    """That `share` of the way from `one` to the `other`: numbers, or arrays of them."""
    return one + share * (other - one)


@lru_cache(maxsize=16)
def pixel_grid(size: Size) -> Places:
    """Each pixel's own x, y: read-only float32 of shape (height, width, 2)."""
    grid = np.empty((size[1], size[0], 2), np.float32)
    grid[..., 0], grid[..., 1] = np.arange(size[0]), np.arange(size[1])[:, None]
    grid.flags.writeable = False
    return grid


def sampled(picture: A, places: Places, interpolation: int = cv2.INTER_LINEAR) -> A:
    """`picture` read at `places`, float32 x, y of shape (rows, columns, 2)."""
    return cv2.remap(picture, places, None, interpolation, borderMode=cv2.BORDER_REPLICATE)


def sampled_at(picture: A, points: Floats) -> A:
    """`picture` read at any number of `points`, (count, 2). OpenCV takes under 2**15 in a row."""
    runs = np.split(points.astype(np.float32, copy=False), range(2**14, len(points), 2**14))
    return cast(A, np.concatenate([sampled(picture, run[None])[0] for run in runs]))


def as_image(picture: object, what: str) -> Image:
    """A caller's picture as a contiguous RGB array, or an error that says what is wrong with it."""
    array = np.asarray(picture)
    if array.dtype != np.uint8 or array.ndim != 3 or array.shape[2] != 3 or array.size == 0:
        raise StylecamError(
            f"{what} must be an RGB uint8 array of shape (height, width, 3), not {array.dtype} of shape {array.shape}"
        )
    return np.ascontiguousarray(array)
