"""The figure's opacity, for setting it before a backdrop.

The shares place the outline to within a few pixels. In that band, each pixel's colour is read as a mix of the figure's
and the room's colours nearby. That is linear in the colour, so it is worked out on a coarse grid, and only applied
at full size.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    Array,
    Floats,
    Grey,
    Image,
    Ints,
    Plane,
    Size,
    Ycc,
    ramp,
    reduced,
    size_of,
    size_within,
)
from stylecam.perception.blobs import mask_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_CELLS, _GRID = 160, 53  # along the long side: the squares of which the band is made, and the places of local colours
_DOUBT = (7, 7), 1.6  # pixels of the shares: the blur that gives the band its width
# The blur would close a gap that is narrower than this, as under an arm; so it is deepened by that share.
_GAP, _OPENING = np.ones((5, 5), np.uint8), 0.5
_SURE = 12  # of 255: within this of all or nothing, the blurred shares are not doubted
_NEARBY = (7, 7), 0.9  # places over which each side's colour is averaged
_NOISE = 12.0  # levels, beside which a contrast says nothing
_CLUTTER = 0.4, 2.0  # nor does it beside so many times the variance of the figure, and of the room
_MIXED, _CONTRAST = 0.55, 2.0  # the mix that is half opaque, past the middle so that no wall clings; and its steepness
_MOST_SWAY = 0.8  # of an opacity, by colour
_FIRMNESS = 2.0  # of the shares' own edge, where colour says nothing
_SUM = np.ones((1, 3), np.float32)
_IS_DOUBTED = ((LEVELS > _SURE) & (LEVELS < 255 - _SURE)).astype(np.uint8)
_SIDE = (2 * ramp(LEVELS, _SURE, 255 - _SURE) - 1).astype(np.float32)
_LEANING = _FIRMNESS * (np.where(_SIDE > 0, _SIDE, 2 * _SIDE) - 0.1)  # a speck of room is worse than a lost wisp
_INSISTING = 0.5 + 0.25 * _SIDE + 1.1 * np.where(_SIDE > 0, _SIDE**7, _SIDE**5)  # it wins at the band's borders


class _Mixing(NamedTuple):
    weights: Floats  # of red, green, blue and 255, which sum to what a colour adds to the opacity
    doubt: Plane  # 0..1: how little colour says


def matte_of(scene: Scene, size: Size) -> Grey:
    """From 0 in the room to 255 on the figure, at `size`. It fades with the scene's `presence`."""
    if not scene.presence:
        return np.zeros(size[::-1], np.uint8)
    figure = 255 - cv2.extractChannel(scene.shares, Part.BACKGROUND)
    gaps = cv2.GaussianBlur(cv2.morphologyEx(figure, cv2.MORPH_BLACKHAT, _GAP), (3, 3), 0)
    figure = cv2.addWeighted(cv2.GaussianBlur(figure, *_DOUBT), 1, gaps, -_OPENING, 0)
    image = scene.image if max(size_of(scene.image)) < 2 * max(size) else reduced(scene.image, size)
    side = math.ceil(max(size) / _CELLS)
    cells = _in_cells(figure, side, size)
    matte = mask_of(cells > 127).repeat(side, axis=1).repeat(side, axis=0)
    if (band := cv2.findNonZero(cv2.LUT(cells, _IS_DOUBTED))) is not None:
        columns, rows = band.reshape(-1, 2).T
        opacities = _opacities(_Band(columns, rows, side, size), figure, _mixing(figure, scene.small), image)
        matte.reshape(len(cells), side, -1, side)[rows, :, columns] = opacities.reshape(-1, side, side)
    matte = np.ascontiguousarray(matte[: size[1], : size[0]])
    return matte if scene.presence == 1 else cv2.convertScaleAbs(matte, alpha=scene.presence)


class _Band:
    """Some square cells of a picture of `size`. It reads other pictures, of any size, with a row for each cell."""

    def __init__(self, columns: Ints, rows: Ints, side: int, size: Size) -> None:
        down, across = _within_cell(side)
        self._x, self._y = (
            (side * columns).astype(np.float32)[:, None] + across,
            (side * rows).astype(np.float32)[:, None] + down,
        )
        self._size = size

    def read(self, *pictures: Array) -> list[Array]:
        """The `pictures` are of one size."""
        x, y = (
            each * (own / whole) - 0.5
            for each, own, whole in zip((self._x, self._y), size_of(pictures[0]), self._size, strict=True)
        )
        return [cv2.remap(each, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE) for each in pictures]


@cache
def _within_cell(side: int) -> Floats:
    return np.indices((side, side), np.float32).reshape(2, 1, -1) + 0.5


def _in_cells(figure: Grey, side: int, size: Size) -> Grey:
    """The last row and column of cells may reach past the picture."""
    steps, count = side * np.divide(size_of(figure), size), [math.ceil(each / side) for each in size]
    matrix, flags = np.column_stack([np.diag(steps), (steps - 1) / 2]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(figure, matrix, count, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _opacities(band: _Band, figure: Grey, mixing: _Mixing, image: Image) -> Grey:
    (prior,), (colours,), (weights, doubt) = band.read(figure), band.read(image), band.read(*mixing)
    sway = cv2.transform(weights * cv2.cvtColor(colours, cv2.COLOR_RGB2RGBA), np.ones((1, 4), np.float32))
    opacity = sway.clip(-_MOST_SWAY, _MOST_SWAY) + cv2.LUT(prior, _INSISTING) + doubt * cv2.LUT(prior, _LEANING)
    return cv2.convertScaleAbs(np.maximum(opacity, 0), alpha=255)


def _mixing(figure: Grey, small: Ycc) -> _Mixing:
    grid = size_within(size_of(small), _GRID)
    size = 2 * grid[0], 2 * grid[1]
    colours = cv2.cvtColor(cv2.resize(small, size), cv2.COLOR_YCrCb2RGB).astype(np.float32)
    moments, figure = cv2.merge([colours, cv2.transform(colours * colours, _SUM)]), cv2.resize(figure, size)
    near, near_variance = _nearby(moments, mask_of(figure > 255 - _SURE), grid)
    far, far_variance = _nearby(moments, mask_of(figure < _SURE), grid)
    gap = near - far
    contrast = cv2.transform(gap * gap, _SUM)
    scale = 1 / (contrast + _NOISE**2 + _CLUTTER[0] * near_variance + _CLUTTER[1] * far_variance)
    slopes = gap * cv2.merge([_CONTRAST * scale] * 3)
    offset = cv2.transform(slopes * (far + _MIXED * gap), _SUM / -255)
    return _Mixing(cv2.merge([slopes, offset]), (1 - contrast * scale) ** 1.5)


def _nearby(moments: Floats, where: Grey, grid: Size) -> tuple[Floats, Plane]:
    """The local mean and variance of the colours `where` it is set. `moments` are colours and their sums of squares."""
    sums, count = (
        cv2.GaussianBlur(cv2.resize(each, grid), *_NEARBY)
        for each in (cv2.copyTo(moments, where), where * np.float32(1 / 255))
    )
    means = sums / cv2.merge([count + 1e-9] * 4)
    mean = cv2.cvtColor(means, cv2.COLOR_RGBA2RGB)
    return mean, np.maximum(means[..., 3] - cv2.transform(mean * mean, _SUM), 0)
