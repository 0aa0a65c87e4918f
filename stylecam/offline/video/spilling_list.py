"""A list that moves to the disk when it grows large."""

from __future__ import annotations

import pickle
import tempfile
from pathlib import Path
from typing import IO, Generic, TypeVar

from stylecam.media.files import write_errors

T = TypeVar("T")


class SpillingList(Generic[T]):
    """The first `kept` items stay in memory. The rest go to a nameless file in `folder`, which only this reads."""

    def __init__(self, kept: int, folder: Path) -> None:
        self._kept, self._folder = kept, folder
        self._items: list[T] = []
        self._starts: list[int] = []
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return len(self._items) + len(self._starts)

    def append(self, item: T) -> None:
        if len(self._items) < self._kept:
            self._items.append(item)
            return
        with write_errors(self._folder):
            self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115 (`clear` closes it)
            self._starts.append(self._file.seek(0, 2))
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()

    def __getitem__(self, index: int) -> T:
        if index < len(self._items):
            return self._items[index]
        assert self._file
        self._file.seek(self._starts[index - len(self._items)])
        return pickle.load(self._file)

    def clear(self) -> None:
        if self._file:
            self._file.close()
        self._items, self._starts, self._file = [], [], None
