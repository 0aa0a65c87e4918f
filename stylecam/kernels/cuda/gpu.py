"""The GPU as a `Device`."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from stylecam.arrays import Array, DeviceArray
from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.cuda.buffer import Buffer
from stylecam.kernels.cuda.card import Card, OutOfMemoryError
from stylecam.kernels.cuda.launches import launch_of
from stylecam.kernels.cuda.memory import Pool, StagingBuffer
from stylecam.kernels.cuda.pictures import GpuPictures
from stylecam.kernels.cuda.program import Entry
from stylecam.kernels.device import Device, DeviceLostError

_MOST_ELEMENTS = 2**31 - 1  # the kernels index with 32 bits


class Gpu(Device):
    """Making one raises `StylecamError` if there is no card to be had. After its first failure it is `lost`."""

    name = "cuda"

    def __init__(self) -> None:
        self.card = Card()
        self.pictures = GpuPictures(self)
        self.tell: Callable[[str], None] = lambda news: None
        self._pool, self._staging = Pool(self.card), StagingBuffer(self.card)
        self._kept: dict[int, Buffer] = {}
        self._first_failure = threading.Lock()

    def put(self, array: DeviceArray) -> Buffer:
        if isinstance(array, Buffer):
            return array
        held = self.empty(array.shape, array.dtype)
        if held.size:
            with self.watched():
                self._staging.upload(held.address, np.asarray(array))
        return held

    def keep(self, array: Array) -> Buffer:
        if (held := self._kept.get(id(array))) is None:
            held = self._kept[id(array)] = self.put(array)
            weakref.finalize(array, self._kept.pop, id(array), None)
        return held

    def get(self, held: DeviceArray) -> Array:
        if not isinstance(held, Buffer):
            return np.asarray(held)
        array = np.empty(held.shape, held.dtype)
        if held.size:
            with self.watched():
                self._staging.download(array, held.address)
        return array

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8) -> Buffer:
        shape, dtype = tuple(map(int, shape)), np.dtype(dtype)
        with self.watched():
            if prod(shape) > _MOST_ELEMENTS:
                raise OutOfMemoryError("the picture is too large for the GPU")
            return Buffer(self._pool.allocate(prod(shape) * dtype.itemsize), shape, dtype)

    def full(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint8, byte: int = 0) -> Buffer:
        held = self.empty(shape, dtype)
        with self.watched():
            self.card.fill(held.address, int(byte), held.nbytes)
        return held

    def copy(self, held: DeviceArray) -> Buffer:
        original, twin = self.put(held), self.empty(held.shape, held.dtype)
        with self.watched():
            self.card.copy(twin.address, original.address, original.nbytes)
        return twin

    def repeated(self, run: DeviceArray, shape: tuple[int, ...]) -> Buffer:
        return self.put(run).repeated(shape)

    def run(self, kernel: Kernel, *arguments: object, work: int = 0) -> None:
        launch = launch_of(kernel)
        if isinstance(launch, Entry):
            self.launch(launch, *arguments)
        else:
            launch(self, *arguments)

    def launch(self, entry: Entry, *arguments: Any) -> None:  # noqa: ANN401
        """Queue a kernel. It is waited for only if it writes to a NumPy array, and if it fails, none is changed."""
        values: list[object] = []
        held, written = [], []  # `held` keeps the copies alive until the kernel is queued
        for parameter, argument in zip(entry.parameters, arguments, strict=True):
            if not parameter.way:
                values.append(parameter.type(argument))
                continue
            if argument.dtype != parameter.type:
                raise TypeError(f"{entry.name} takes {parameter.name} as {np.dtype(parameter.type)}: {argument.dtype}")
            on_host = isinstance(argument, np.ndarray)
            blank = on_host and parameter.way == "Out"
            held.append(self.empty(argument.shape, argument.dtype) if blank else self.put(argument))
            values.append(held[-1].grid)
            if on_host and parameter.way != "In":
                written.append((argument, held[-1]))
        blocks = entry.blocks(arguments[entry.over].shape)
        if all(blocks):
            with self.watched():
                self.card.launch(entry, blocks, values)
            for array, result in [(array, self.get(buffer)) for array, buffer in written]:
                array[...] = result

    def make(self, entry: Entry, shape: tuple[int, ...], *arguments: object) -> Buffer:
        """Launch a kernel whose last argument is a new array of `shape`, and return that."""
        made = self.empty(shape, entry.parameters[-1].type)
        self.launch(entry, *arguments, made)
        return made

    @contextmanager
    def watched(self) -> Iterator[None]:
        """The first `DeviceLostError` in such a block loses the GPU, says so, and gives back its memory."""
        try:
            yield
        except DeviceLostError as error:
            if self._first_failure.acquire(blocking=False):
                self.lost = True
                self._kept.clear()
                self._pool.release()
                self.tell(f"{error}; going on with the CPU")
            raise
