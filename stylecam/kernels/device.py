"""The interface that the engines are written against, and the CPU behind it.

A device holds arrays and runs operations on them. A `DeviceArray` is a NumPy array on the CPU, and a CuPy one on a GPU.
Any operation also takes NumPy arrays, which a GPU copies there and back for that one call.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import DTypeLike

from stylecam.arrays import Array, DeviceArray
from stylecam.errors import StylecamError
from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.pictures import Pictures

T = TypeVar("T")
FAMILIES = ("live", "offsets", "synthesis", "patches")  # of kernels, each compiled and checked when first needed


class DeviceLostError(StylecamError):
    """A GPU has run out of memory or failed, and what it held is gone."""


class Device:
    name = "cpu"
    lost = False
    pictures = Pictures()

    def put(self, array: DeviceArray) -> DeviceArray:
        """`array` on this device. Only the result may be used from then on, since it may or may not be a copy."""
        return array

    def keep(self, array: Array) -> DeviceArray:
        """`put` for an array that never changes: it is copied once, and held for as long as it lives."""
        return array

    def get(self, array: DeviceArray) -> Array:
        """A whole array as a NumPy one, once all work on it is done."""
        return np.asarray(array)

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8) -> DeviceArray:
        return np.empty(shape, dtype)

    def full(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8, byte: int = 0) -> DeviceArray:
        """An array whose every byte is `byte`."""
        if not byte:
            return np.zeros(shape, dtype)
        array = np.empty(shape, dtype)
        array.view(np.uint8).fill(byte)
        return array

    def copy(self, array: DeviceArray) -> DeviceArray:
        return np.asarray(array).copy()

    def repeated(self, run: DeviceArray, shape: tuple[int, ...]) -> DeviceArray:
        """A view of `shape` in which every pixel starts at the start of `run`."""
        return as_strided(np.asarray(run), shape, (0, 0, run.dtype.itemsize))

    def run(self, kernel: Kernel, *arguments: object, work: int = 0) -> None:
        """`work` is for sharing the kernel among a CPU's threads."""
        kernel(*arguments, work=work)

    def attempt(self, job: Callable[[Device], T]) -> T:
        """`job` on this device, or over again on the CPU if this one is lost. It must start from NumPy arrays."""
        if not self.lost:
            try:
                return job(self)
            except DeviceLostError:
                pass
        return job(CPU)

    def call(self, kernel: Kernel, *arguments: object, work: int = 0) -> None:
        """`run` for NumPy arrays alone, which cannot fail for want of a GPU."""
        self.attempt(lambda device: device.run(kernel, *arguments, work=work))


CPU = Device()


def family_of(kernel: Kernel) -> str:
    package = kernel.function.__module__.split(".")[3]
    return package if package in FAMILIES else "live"
