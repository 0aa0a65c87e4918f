"""Where the patches of a picture lie."""

from __future__ import annotations

from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import Field, Grey, Ints, Mask

T = TypeVar("T", bound=np.generic)

ROW, COLUMN = 0, 1  # within a synthesis, places are y, x


class Lattice:
    """Patches `stride` apart that cover a picture. The last row and column are moved in to fit it."""

    def __init__(self, shape: tuple[int, ...], size: int, stride: int) -> None:
        self.size, self.stride = size, stride
        self.tops, self.lefts = (
            np.minimum(np.arange(0, side - size + stride, stride, dtype=np.int32), side - size) for side in shape[:2]
        )
        self.shape = len(self.tops), len(self.lefts)

    def largest(self, values: Grey) -> Grey:
        """The largest of `values` under each patch."""
        return pick(cv2.dilate(values, np.ones((self.size, self.size), np.uint8), anchor=(0, 0)), self.tops, self.lefts)

    def shares(self) -> Ints:
        """How much each pixel of a patch counts in a vote: uint16, small enough for the sums of the vote kernel.

        Patches that lie half a patch apart fade towards their edges. Otherwise one patch, repeated, would show the
        lattice as stripes.
        """
        profile = np.ones(self.size)
        if self.size == 2 * self.stride + 1:
            tent = np.convolve(np.ones(self.stride), np.ones(self.stride))
            profile = np.rint(np.convolve(tent, [1, 1, 1]) * 2 / self.stride).clip(1)
        return np.outer(profile, profile).astype(np.uint16)

    def nearest(self, ys: Ints, xs: Ints) -> tuple[Ints, Ints]:
        """The rows and columns of the cells whose centres are nearest to those of pixels."""
        rows, columns = (
            ((pixels - self.size // 2 + (self.stride - 1) // 2) // self.stride).clip(0, count - 1)
            for pixels, count in zip((ys, xs), self.shape, strict=True)
        )
        return rows, columns

    def shifts(self, field: Field, ys: Ints, xs: Ints) -> Ints:
        """How far, as y, x, the source lies from the target on a grid of pixels."""
        return pick(field - grid(self.tops, self.lefts), *self.nearest(ys, xs))


def grid(ys: Ints, xs: Ints) -> Ints:
    """Every pair y, x: int32 of shape (len(ys), len(xs), 2)."""
    pairs = np.empty((len(ys), len(xs), 2), np.int32)
    pairs[..., ROW], pairs[..., COLUMN] = ys[:, None], xs
    return pairs


def pick(values: NDArray[T], rows: Ints, columns: Ints) -> NDArray[T]:
    return values.take(rows, 0).take(columns, 1)


def whole_patches(mask: Mask, size: int) -> Mask:
    """For each corner that a patch can have, whether the patch lies wholly inside `mask`."""
    inside = cv2.erode(mask.view(np.uint8), np.ones((size, size), np.uint8), anchor=(0, 0))
    return inside[: 1 - size, : 1 - size] > 0
