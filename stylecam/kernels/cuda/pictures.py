"""`Pictures` on the GPU."""

from __future__ import annotations

from functools import cache

import numpy as np

from stylecam.arrays import Bytes, Floats, Held, Plane, Size, size_of
from stylecam.kernels.cuda.launcher import Launcher
from stylecam.kernels.cuda.program import Program
from stylecam.kernels.pictures import SMOOTHING_REACH, SMOOTHING_SIGMA, Pictures

PICTURES = Program("pictures.cu", SMOOTHING_REACH=SMOOTHING_REACH)
_NO_TABLE = np.empty(0, np.uint8)
_BY_DISTANCE = np.exp(-0.5 * np.arange(SMOOTHING_REACH**2 + 1) / SMOOTHING_SIGMA**2).astype(np.float32)


class GpuPictures(Pictures):
    def __init__(self, gpu: Launcher) -> None:
        self._gpu = gpu

    def resized(self, picture: Held, size: Size) -> Held:
        (width, height), shape = size_of(picture), _shape_at(picture, size)
        if size == (width, height):
            return picture
        if size[0] >= width:
            return self._made("enlarge", shape, picture, *scales(picture, size))
        if size[1] > height:  # only a sliver of a picture gets narrower and taller, by a rule of OpenCV's own
            return self._gpu.put(super().resized(self._gpu.get(picture), size))
        if width % size[0] or height % size[1]:
            return self._made("shrink", shape, picture, *scales(picture, size))
        return self._made("shrink_evenly", shape, picture)

    def stretched(self, picture: Held, size: Size, table: Bytes | None = None) -> Held:
        lookup = self._gpu.keep(_NO_TABLE) if table is None else table
        return self._made("stretch", _shape_at(picture, size), picture, *scales(picture, size), lookup)

    def doubled(self, picture: Held) -> Held:
        return self._made("double_up", (2 * picture.shape[0], 2 * picture.shape[1], 4), picture)

    def smoothed(self, grey: Held, softness: float) -> Held:
        return self._made("smooth", grey.shape, grey, *map(self._gpu.keep, (_by_level(softness), _BY_DISTANCE)))

    def first_three(self, picture: Held) -> Held:
        return self._made("take_channels", (*picture.shape[:2], 3), picture, 0)

    def rolled(self, array: Held, down: int, across: int, join: str | None = None) -> Held:
        original, out = self._gpu.put(array).as_bytes(), self._gpu.empty(array.shape, array.dtype)
        self._gpu.launch(PICTURES["roll"], original, down, across, bool(join), join == "edge", out.as_bytes())
        return out

    def planes(self, rgb: Held) -> list[Held]:
        return self._several("split_planes", 3, rgb)

    def rgb(self, ycc: Held) -> Held:
        return self._made("to_rgb", ycc.shape, ycc)

    def sixteenths(self, grey: Held) -> Held:
        return self._made("to_sixteenths", grey.shape, grey)

    def guide(self, luma: Held, red: Held, blue: Held, tone: Held, relief: Held) -> Held:
        return self._made("merge_guide", (*luma.shape, 4), luma, red, blue, tone, relief)

    def multiplied(self, mask: Held, other: Held) -> Held:
        return self._made("multiply", mask.shape, mask, other)

    def raise_to(self, mask: Held, floor: Held) -> None:
        self._gpu.launch(PICTURES["raise_to"], mask, floor)

    def split_cover(self, cover: Held, shown: Held) -> list[Held]:
        return self._several("split_cover", 2, cover, shown)

    def colours(self, sums: Held) -> Held:
        return self._made("to_colours", (*sums.shape[:2], 3), sums)

    def blended(self, first: Held, second: Held, share: Plane) -> Held:
        return self._made("blend", first.shape, first, second, share, *scales(share, size_of(first)))

    def mixed(self, first: Held, second: Held, share: float) -> Held:
        return self._made("mix", first.shape, first, second, share, 1 - share)

    def washed(self, ycc: Held, wash: Floats, own: Held, share: float) -> Held:
        return self._made("wash_over", ycc.shape, ycc, wash, *scales(wash, size_of(ycc)), own, share, 1 - share)

    def _made(self, name: str, shape: tuple[int, ...], *arguments: object) -> Held:
        return self._gpu.make(PICTURES[name], shape, *arguments)

    def _several(self, name: str, count: int, *pictures: Held) -> list[Held]:
        planes: list[Held] = [self._gpu.empty(pictures[0].shape[:2]) for _ in range(count)]
        self._gpu.launch(PICTURES[name], *pictures, *planes)
        return planes


def scales(picture: Held, size: Size) -> tuple[float, float]:
    """Its height and width over those of `size`, rounded as OpenCV rounds them."""
    return 1 / (size[1] / picture.shape[0]), 1 / (size[0] / picture.shape[1])


def _shape_at(picture: Held, size: Size) -> tuple[int, ...]:
    return size[1], size[0], *picture.shape[2:]


@cache
def _by_level(softness: float) -> Floats:
    return np.exp(-0.5 * (np.arange(256) / softness) ** 2).astype(np.float32)
