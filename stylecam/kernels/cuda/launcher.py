"""What the GPU's operations on pictures need of the GPU that holds them."""

from __future__ import annotations

from typing import Protocol

from numpy.typing import DTypeLike

from stylecam.arrays import Array, DeviceArray
from stylecam.kernels.cuda.program import Entry


class Launcher(Protocol):
    """`Gpu` explains each."""

    def put(self, array: DeviceArray) -> DeviceArray: ...

    def keep(self, array: Array) -> DeviceArray: ...

    def get(self, array: DeviceArray) -> Array: ...

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = ...) -> DeviceArray: ...

    def full(self, shape: tuple[int, ...], dtype: DTypeLike = ..., byte: int = ...) -> DeviceArray: ...

    def launch(self, entry: Entry, *arguments: object) -> None: ...

    def make(self, entry: Entry, shape: tuple[int, ...], *arguments: object) -> DeviceArray: ...
