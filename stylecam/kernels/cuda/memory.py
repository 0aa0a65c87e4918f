"""Memory that is used over and over, so that a stream of frames soon stops allocating."""

from __future__ import annotations

import threading
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from stylecam.arrays import Array, Bytes
from stylecam.kernels.cuda.card import Card, OutOfMemoryError

# In bytes
_LEAST_BLOCK = 1 << 12
_SPARE_STAGING = 1 << 22  # beyond the largest array, so that several copies queue up between waits
_ALIGNMENT = 256  # of each array in a staging buffer


def block_size(size: int) -> int:
    """A power of two, so that a picture that changes its size a little, as a face's does, reuses its block."""
    return max(_LEAST_BLOCK, 1 << (size - 1).bit_length())


class Allocation:
    """A block of the card's memory, which goes back on its free list when nothing refers to it."""

    def __init__(self, block: Any, free_list: list[Any]) -> None:  # noqa: ANN401
        self.address: int = block.ptr
        self._block, self._free_list = block, free_list

    def __del__(self) -> None:
        self._free_list.append(self._block)


class Pool:
    """Any thread may allocate. It takes no lock, since a block can come back inside the garbage collector."""

    def __init__(self, card: Card) -> None:
        self._card = card
        self._free_lists: defaultdict[int, list[Any]] = defaultdict(list)

    def allocate(self, size: int) -> Allocation:
        size = block_size(size)
        free_list = self._free_lists[size]
        with suppress(IndexError):
            return Allocation(free_list.pop(), free_list)
        with suppress(OutOfMemoryError):
            return Allocation(self._card.allocate(size), free_list)
        self._card.wait()
        self.release()
        return Allocation(self._card.allocate(size), free_list)

    def release(self) -> None:
        """Free the blocks that are not in use. Those that are will be freed when nothing refers to them."""
        free_lists, self._free_lists = self._free_lists, defaultdict(list)
        for free_list in list(free_lists.values()):
            free_list.clear()


class StagingBuffer(threading.local):
    """Each thread's pinned memory. Copies queue up in it one after another, until the thread next waits."""

    def __init__(self, card: Card) -> None:
        self._card = card
        self._bytes: Bytes = np.empty(0, np.uint8)
        self._address = self._used = 0

    def upload(self, address: int, array: Array) -> None:
        room, pinned = self._room(array)
        np.copyto(room, array)
        self._card.upload(address, pinned, array.nbytes)

    def download(self, array: Array, address: int) -> None:
        room, pinned = self._room(array)
        self._card.download(pinned, address, array.nbytes)
        self._wait()
        np.copyto(array, room)

    def _wait(self) -> None:
        self._card.wait()
        self._used = 0

    def _room(self, array: Array) -> tuple[Array, int]:
        if self._used + array.nbytes > len(self._bytes):
            self._wait()
        if array.nbytes > len(self._bytes):
            self._bytes = self._card.pin(block_size(array.nbytes + _SPARE_STAGING))
            self._address = self._bytes.ctypes.data
        start, self._used = self._used, self._used + array.nbytes + -array.nbytes % _ALIGNMENT
        return np.ndarray(array.shape, array.dtype, self._bytes, start), self._address + start
