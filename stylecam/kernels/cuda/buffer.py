"""An array on the card."""

from __future__ import annotations

from functools import cached_property
from math import prod
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from stylecam.kernels.cuda.memory import Allocation

# `Grid` in common.cuh
_GRID = np.dtype(
    [("data", np.uint64), *((name, np.int32) for name in ("rows", "columns", "depth", "down", "across"))], align=True
)


class Buffer:
    """`steps` are the elements from one row, and from one column, to the next. Further axes are contiguous."""

    def __init__(
        self,
        memory: Allocation,
        shape: tuple[int, ...],
        dtype: np.dtype,
        steps: tuple[int, int] | None = None,
        start: int = 0,
    ) -> None:
        self.shape, self.dtype, self.ndim, self.size = shape, dtype, len(shape), prod(shape)
        self.nbytes = self.size * dtype.itemsize
        self._memory, self._start = memory, start
        self._packed = prod(shape[1:]), prod(shape[2:])
        self._steps = steps or self._packed

    @property
    def address(self) -> int:
        """Of a contiguous array, for copying it whole."""
        self._check_contiguous()
        return self._memory.address + self._start

    @cached_property
    def grid(self) -> NDArray[np.void]:
        """As a kernel's argument."""
        rows, columns = (*self.shape, 1)[:2]
        return np.array([(self._memory.address + self._start, rows, columns, self._packed[1], *self._steps)], _GRID)

    def __getitem__(self, box: tuple[slice, slice]) -> Buffer:
        rows, columns = (range(side)[part] for side, part in zip(self.shape, box, strict=False))
        if (rows.step, columns.step) != (1, 1):
            raise ValueError("an array on the GPU can only be cut to a box")
        start = self._start + (rows.start * self._steps[0] + columns.start * self._steps[1]) * self.dtype.itemsize
        return Buffer(self._memory, (len(rows), len(columns), *self.shape[2:]), self.dtype, self._steps, start)

    def __array__(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("an array on the GPU must be fetched with `get` before NumPy can use it")

    def reshape(self, rows: int, columns: int) -> Buffer:
        self._check_contiguous()
        if rows * columns != self.size:
            raise ValueError(f"an array of shape {self.shape} does not fill {rows} rows of {columns}")
        return Buffer(self._memory, (rows, columns), self.dtype, None, self._start)

    def repeated(self, shape: tuple[int, ...]) -> Buffer:
        return Buffer(self._memory, shape, self.dtype, (0, 0), self._start)

    def _check_contiguous(self) -> None:
        if self._steps != self._packed:
            raise ValueError("this takes a whole array, not a part of one")
