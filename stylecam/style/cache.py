"""Remembers on disk what was found in each painting. Losing the cache only costs time."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import TypeVar

import numpy as np

from stylecam.arrays import Array, Image, Mask
from stylecam.errors import StylecamError
from stylecam.media.files import cache_folder, make_folder, replacing
from stylecam.models.face import Face
from stylecam.style.blemishes import blemishes_of, lettering_of
from stylecam.style.sitter import Sitter, find_sitter

VERSION = 3  # raise it when what is found, or the layout, changes; older entries are then passed over
T = TypeVar("T")
Entry = Mapping[str, Array]


def cached(folder: str, sources: Sequence[Array], find: Callable[[], Entry], read: Callable[[Entry], T]) -> T:
    """What `read` makes of the arrays that `find` gives, which must depend on `sources` alone."""
    path = _path(folder, sources)
    with contextlib.suppress(Exception):  # a damaged archive fails in many ways, with no common base
        return read(_load(path))
    entry = find()
    with contextlib.suppress(OSError, StylecamError):
        _save(path, entry)
    return read(entry)


def cached_sitter(painting: Image) -> Sitter | None:
    def find() -> Entry:
        if sitter := find_sitter(painting):
            return {"portrait": np.array(True), "landmarks": sitter.face.points, "marks": sitter.found}
        return {"portrait": np.array(False)}

    def read(entry: Entry) -> Sitter | None:
        return Sitter(Face(entry["landmarks"]), entry["marks"]) if entry["portrait"] else None

    return cached(f"styles-v{VERSION}", [painting], find, read)


def cached_lettering(painting: Image) -> Mask:
    return cached(f"lettering-v{VERSION}", [painting], lambda: {"mask": lettering_of(painting)}, itemgetter("mask"))


def cached_blemishes(painting: Image, lettering: Mask, sitter: Sitter | None) -> Mask:
    def find() -> Entry:
        return {"mask": blemishes_of(painting, lettering, sitter)}

    sources = [painting, lettering, *((sitter.face.points, sitter.marks) if sitter else ())]
    return cached(f"blemishes-v{VERSION}", sources, find, itemgetter("mask"))


def _path(folder: str, sources: Sequence[Array]) -> Path:
    digest = hashlib.sha256()
    for each in sources:
        digest.update(repr(each.shape).encode())
        digest.update(np.ascontiguousarray(each).data)
    return cache_folder() / folder / f"{digest.hexdigest()[:32]}.npz"


def _load(path: Path) -> Entry:
    with path.open("rb") as file, np.load(file) as entry:
        if entry.zip.testzip():  # NumPy would believe a damaged shape, and stop short of the checksum
            raise ValueError(path)
        return dict(entry)


def _save(path: Path, entry: Entry) -> None:
    make_folder(path.parent)
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, allow_pickle=False, **entry)
