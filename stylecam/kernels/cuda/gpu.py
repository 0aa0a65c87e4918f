"""The GPU as a `Device`. Its arrays are CuPy's, from CuPy's own pool."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from stylecam.arrays import Array, DeviceArray
from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.cuda.card import Card
from stylecam.kernels.cuda.launches import launch_of
from stylecam.kernels.cuda.pictures import GpuPictures
from stylecam.kernels.cuda.program import Entry
from stylecam.kernels.device import Device, DeviceLostError

if TYPE_CHECKING:
    import cupy

# `Grid` in common.cuh
_GRID = np.dtype(
    [("data", np.uint64), *((name, np.int32) for name in ("rows", "columns", "depth", "down", "across"))], align=True
)
_MOST_ELEMENTS = 2**31 - 1  # the kernels index with 32 bits


class Gpu(Device):
    """Making one raises `StylecamError` if there is no card to be had. After its first failure it is `lost`."""

    name = "cuda"

    def __init__(self) -> None:
        self.card = Card()
        self.pictures = GpuPictures(self)
        self.tell: Callable[[str], None] = lambda news: None
        self._cupy = self.card.cupy
        self._kept: dict[int, cupy.ndarray] = {}
        self._first_failure = threading.Lock()

    def put(self, array: DeviceArray) -> cupy.ndarray:
        if not isinstance(array, np.ndarray):
            return array
        with self._queuing(array.shape):  # the host's pages are not pinned, so they have been read when this returns
            return self._cupy.asarray(np.ascontiguousarray(array))

    def keep(self, array: Array) -> cupy.ndarray:
        if (kept := self._kept.get(id(array))) is None:
            kept = self._kept[id(array)] = self.put(array)
            weakref.finalize(array, self._kept.pop, id(array), None)
        return kept

    def get(self, array: DeviceArray) -> Array:
        if isinstance(array, np.ndarray):
            return array
        with self._queuing():
            return self.put(array).get()

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8) -> cupy.ndarray:
        with self._queuing(shape):
            return self._cupy.empty(tuple(map(int, shape)), dtype)

    def full(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8, byte: int = 0) -> cupy.ndarray:
        array = self.empty(shape, dtype)
        with self._queuing():
            array.data.memset_async(int(byte), array.nbytes, self.card.stream)
        return array

    def copy(self, array: DeviceArray) -> cupy.ndarray:
        if isinstance(array, np.ndarray):
            return self.put(array)
        with self._queuing():
            return self.put(array).copy()

    def repeated(self, run: DeviceArray, shape: tuple[int, ...]) -> cupy.ndarray:
        return self._cupy.broadcast_to(self.put(run)[:1, :1], shape)

    def run(self, kernel: Kernel, *arguments: object, work: int = 0) -> None:
        launch = launch_of(kernel)
        if isinstance(launch, Entry):
            self.launch(launch, *arguments)
        else:
            launch(self, *arguments)

    def launch(self, entry: Entry, *arguments: Any) -> None:  # noqa: ANN401
        """Queue a kernel. It is waited for only if it writes to a NumPy array, and if it fails, none is changed."""
        values: list[object] = []
        on_card, written = [], []  # `on_card` keeps the copies alive until the kernel is queued
        for parameter, argument in zip(entry.parameters, arguments, strict=True):
            if not parameter.way:
                values.append(parameter.type(argument))
                continue
            if argument.dtype != parameter.type:
                raise TypeError(f"{entry.name} takes {parameter.name} as {np.dtype(parameter.type)}: {argument.dtype}")
            on_host = isinstance(argument, np.ndarray)
            blank = on_host and parameter.way == "Out"
            on_card.append(self.empty(argument.shape, argument.dtype) if blank else self.put(argument))
            values.append(_grid_of(on_card[-1]))
            if on_host and parameter.way != "In":
                written.append((argument, on_card[-1]))
        blocks = entry.blocks(arguments[entry.over].shape)
        if all(blocks):
            with self._queuing():
                self.card.launch(entry, blocks, values)
            for array, result in [(array, self.get(there)) for array, there in written]:
                array[...] = result

    def make(self, entry: Entry, shape: tuple[int, ...], *arguments: object) -> cupy.ndarray:
        """Launch a kernel whose last argument is a new array of `shape`, and return that."""
        made = self.empty(shape, entry.parameters[-1].type)
        self.launch(entry, *arguments, made)
        return made

    @contextmanager
    def _queuing(self, shape: tuple[int, ...] = ()) -> Iterator[None]:
        """For work that may make an array of that `shape`. The first failure loses the GPU, and says so."""
        try:
            if prod(shape) > _MOST_ELEMENTS:
                raise DeviceLostError("the picture is too large for the GPU")
            with self.card.queuing():
                yield
        except DeviceLostError as error:
            if self._first_failure.acquire(blocking=False):
                self.lost = True
                self._kept.clear()
                self.card.free_idle_memory()
                self.tell(f"{error}; going on with the CPU")
            raise


def _grid_of(array: cupy.ndarray) -> Array:
    """As a kernel's argument."""
    (rows, columns), depth, size = (*array.shape, 1)[:2], prod(array.shape[2:]), array.dtype.itemsize
    if depth > 1 and array.size and array.strides[2] * array.shape[2] != depth * size:
        raise ValueError("a kernel takes whole pixels")
    down, across = (stride // size for stride in (*array.strides, size)[:2])
    return np.array([(array.data.ptr, rows, columns, depth, down, across)], _GRID)
