"""What the GPU's operations on pictures and cells need of the GPU that holds them."""

from __future__ import annotations

from typing import Protocol

from numpy.typing import DTypeLike

from stylecam.arrays import Array, DeviceArray
from stylecam.kernels.cuda.buffer import Buffer
from stylecam.kernels.cuda.program import Entry


class Launcher(Protocol):
    """`Gpu` explains each."""

    def put(self, array: DeviceArray) -> Buffer: ...

    def keep(self, array: Array) -> Buffer: ...

    def get(self, held: DeviceArray) -> Array: ...

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = ...) -> Buffer: ...

    def full(self, shape: tuple[int, ...], dtype: DTypeLike = ..., byte: int = ...) -> Buffer: ...

    def launch(self, entry: Entry, *arguments: object) -> None: ...

    def make(self, entry: Entry, shape: tuple[int, ...], *arguments: object) -> Buffer: ...
