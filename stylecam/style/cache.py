"""Remembers on disk who was found in each painting. Losing the cache only costs time."""

from __future__ import annotations

import contextlib
import hashlib
import os
import uuid
from pathlib import Path

import numpy as np
import platformdirs

from stylecam.arrays import Image
from stylecam.models.face import Face
from stylecam.style.sitter import Sitter, find_sitter

VERSION = 1  # raise it when `find_sitter` or the file's layout changes; older entries are then passed over


def cached_sitter(painting: Image) -> Sitter | None:
    path = _entry(painting)
    with contextlib.suppress(Exception):  # a damaged archive fails in many ways, with no common base
        return _read(path)
    sitter = find_sitter(painting)
    with contextlib.suppress(OSError):
        _write(path, sitter)
    return sitter


def _entry(painting: Image) -> Path:
    folder = os.environ.get("STYLECAM_CACHE") or platformdirs.user_cache_dir("stylecam", appauthor=False)
    digest = hashlib.sha256(repr(painting.shape).encode() + painting.tobytes()).hexdigest()
    return Path(folder) / f"styles-v{VERSION}" / f"{digest[:32]}.npz"


def _read(path: Path) -> Sitter | None:
    with path.open("rb") as file, np.load(file) as entry:
        if entry.zip.testzip():  # NumPy would believe a damaged shape, and stop short of the checksum
            raise ValueError(path)
        return Sitter(Face(entry["landmarks"]), entry["figure"]) if entry["portrait"] else None


def _write(path: Path, sitter: Sitter | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        if sitter is None:
            np.savez(draft, portrait=False)
        else:
            np.savez(draft, portrait=True, landmarks=sitter.face.points, figure=sitter.figure)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
