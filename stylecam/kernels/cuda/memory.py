"""Memory that is used over and over, so that a stream of frames soon stops allocating."""

from __future__ import annotations

import threading
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cuda.card import Card, OutOfMemoryError

_LEAST_BLOCK = 1 << 12
_LEAST_STAGE = 1 << 22
_ALIGNMENT = 256


def block_size(size: int) -> int:
    """A power of two, so that a picture that changes its size a little, as a face's does, reuses its block."""
    return max(_LEAST_BLOCK, 1 << (size - 1).bit_length())


class Loan:
    """A block of the card's memory, which goes back on its shelf when nothing refers to it."""

    def __init__(self, block: Any, shelf: list[Any]) -> None:  # noqa: ANN401
        self.address: int = block.ptr
        self._block, self._shelf = block, shelf

    def __del__(self) -> None:
        self._shelf.append(self._block)


class Pool:
    """Any thread may borrow. It takes no lock, since a loan can end inside the garbage collector."""

    def __init__(self, card: Card) -> None:
        self._card = card
        self._shelves: defaultdict[int, list[Any]] = defaultdict(list)

    def borrow(self, size: int) -> Loan:
        size = block_size(size)
        shelf = self._shelves[size]
        with suppress(IndexError):
            return Loan(shelf.pop(), shelf)
        with suppress(OutOfMemoryError):
            return Loan(self._card.allocate(size), shelf)
        self._card.wait()
        self.release()
        return Loan(self._card.allocate(size), shelf)

    def release(self) -> None:
        """Free the blocks that are not on loan. Those that are will be freed when their loans end."""
        shelves, self._shelves = self._shelves, defaultdict(list)
        for shelf in list(shelves.values()):
            shelf.clear()


class Stage(threading.local):
    """Each thread's pinned memory. Copies queue up in it one after another, until the thread next waits."""

    def __init__(self, card: Card) -> None:
        self._card = card
        self._bytes: Array = np.empty(0, np.uint8)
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
            self._bytes = self._card.pin(block_size(array.nbytes + _LEAST_STAGE))
            self._address = self._bytes.ctypes.data
        start, self._used = self._used, self._used + array.nbytes + -array.nbytes % _ALIGNMENT
        return np.ndarray(array.shape, array.dtype, self._bytes, start), self._address + start
