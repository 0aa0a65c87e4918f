"""The part of a picture that a mask leaves to be worked on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import Array, Ints, Mask

T = TypeVar("T", bound=np.generic)
MaybeArray = TypeVar("MaybeArray", Array, None, Array | None)


@dataclass(frozen=True)
class Window:
    """A box within a picture of `shape`, and the mask within the box."""

    shape: tuple[int, ...]
    box: tuple[slice, slice]
    mask: Mask | None

    @classmethod
    def around(cls, mask: Array | None, shape: tuple[int, ...], margin: int) -> Window:
        """The mask's bounding box with a margin. An empty mask gets a box in the corner."""
        if mask is None or np.all(mask):
            return cls(shape[:2], (slice(0, None), slice(0, None)), None)
        mask = np.asarray(mask) != 0
        rows, columns = (_span(mask.any(axis), margin) for axis in (1, 0))
        return cls(shape[:2], (rows, columns), np.ascontiguousarray(mask[rows, columns]))

    @property
    def corner(self) -> Ints:
        return np.array([side.start for side in self.box], np.int32)

    def crop(self, picture: MaybeArray) -> MaybeArray:
        return None if picture is None else picture[self.box]

    def paste(self, part: NDArray[T], blank: int) -> NDArray[T]:
        """The whole picture: `part` inside the mask and `blank` outside."""
        whole = np.full((*self.shape, *part.shape[2:]), blank, part.dtype)
        inside, layers = np.atleast_3d(whole[self.box]), np.atleast_3d(part)
        for channel in range(layers.shape[2]):  # NumPy is slow along a short last axis
            np.copyto(inside[..., channel], layers[..., channel], where=True if self.mask is None else self.mask)
        return whole


def _span(marked: Mask, margin: int) -> slice:
    places = np.flatnonzero(marked) if marked.any() else [0]
    return slice(max(int(places[0]) - margin, 0), int(places[-1]) + 1 + margin)
