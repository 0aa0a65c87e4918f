"""`Pictures` on the GPU."""

from __future__ import annotations

from functools import cache

import numpy as np

from stylecam.arrays import DeviceArray, Floats, Plane, Size, size_of
from stylecam.kernels.cuda.launcher import Launcher
from stylecam.kernels.cuda.program import Program
from stylecam.kernels.pictures import SMOOTHING_REACH, SMOOTHING_SIGMA, Pictures

PICTURES = Program("pictures.cu", SMOOTHING_REACH=SMOOTHING_REACH)
_BY_DISTANCE = np.exp(-0.5 * np.arange(SMOOTHING_REACH**2 + 1) / SMOOTHING_SIGMA**2).astype(np.float32)


class GpuPictures(Pictures):
    def __init__(self, gpu: Launcher) -> None:
        self._gpu = gpu

    def resized(self, picture: DeviceArray, size: Size) -> DeviceArray:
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

    def stretched(self, picture: DeviceArray, size: Size) -> DeviceArray:
        return self._made("stretch", _shape_at(picture, size), picture, *scales(picture, size))

    def magnified(self, picture: DeviceArray, factor: float, size: Size, smooth: bool) -> DeviceArray:
        return self._made("stretch" if smooth else "repeat", _shape_at(picture, size), picture, 1 / factor, 1 / factor)

    def bordered(self, rgb: DeviceArray, rim: int) -> DeviceArray:
        return self._made("border", (rgb.shape[0] + 2 * rim, rgb.shape[1] + 2 * rim, 4), rgb, rim)

    def smoothed(self, grey: DeviceArray, softness: float) -> DeviceArray:
        return self._made("smooth", grey.shape, grey, *map(self._gpu.keep, (_by_level(softness), _BY_DISTANCE)))

    def first_three(self, picture: DeviceArray) -> DeviceArray:
        return self._made("take_channels", (*picture.shape[:2], 3), picture, 0)

    def rolled(self, picture: DeviceArray, down: int, across: int) -> DeviceArray:
        return self._made("roll", picture.shape, picture, down, across)

    def ycc(self, rgb: DeviceArray) -> DeviceArray:
        return self._made("to_ycc", rgb.shape, rgb)

    def planes(self, rgb: DeviceArray) -> list[DeviceArray]:
        planes: list[DeviceArray] = [self._gpu.empty(rgb.shape[:2]) for _ in range(3)]
        self._gpu.launch(PICTURES["split_planes"], rgb, *planes)
        return planes

    def rgb(self, ycc: DeviceArray) -> DeviceArray:
        return self._made("to_rgb", ycc.shape, ycc)

    def sixteenths(self, grey: DeviceArray) -> DeviceArray:
        return self._made("to_sixteenths", grey.shape, grey)

    def guide(
        self, luma: DeviceArray, red: DeviceArray, blue: DeviceArray, tone: DeviceArray, relief: DeviceArray
    ) -> DeviceArray:
        return self._made("merge_guide", (*luma.shape, 4), luma, red, blue, tone, relief)

    def blended(self, first: DeviceArray, second: DeviceArray, share: Plane) -> DeviceArray:
        return self._made("blend", first.shape, first, second, share, *scales(share, size_of(first)))

    def mixed(self, first: DeviceArray, second: DeviceArray, share: float) -> DeviceArray:
        return self._made("mix", first.shape, first, second, share, 1 - share)

    def laid_over(self, figure: DeviceArray, matte: DeviceArray, ground: DeviceArray) -> DeviceArray:
        return self._made("lay_over", figure.shape, figure, matte, ground)

    def pasted(self, piece: DeviceArray, picture: DeviceArray, box: tuple[slice, slice]) -> DeviceArray:
        out = self._made("take_channels", picture.shape, picture, 0)
        self._gpu.launch(PICTURES["take_channels"], piece, 0, out[box])
        return out

    def washed(self, ycc: DeviceArray, wash: Floats, own: DeviceArray, share: float) -> DeviceArray:
        return self._made("wash_over", ycc.shape, ycc, wash, *scales(wash, size_of(ycc)), own, share, 1 - share)

    def _made(self, name: str, shape: tuple[int, ...], *arguments: object) -> DeviceArray:
        return self._gpu.make(PICTURES[name], shape, *arguments)


def scales(picture: DeviceArray, size: Size) -> tuple[float, float]:
    """Its height and width over those of `size`, rounded as OpenCV rounds them."""
    return 1 / (size[1] / picture.shape[0]), 1 / (size[0] / picture.shape[1])


def _shape_at(picture: DeviceArray, size: Size) -> tuple[int, ...]:
    return size[1], size[0], *picture.shape[2:]


@cache
def _by_level(softness: float) -> Floats:
    return np.exp(-0.5 * (np.arange(256) / softness) ** 2).astype(np.float32)
