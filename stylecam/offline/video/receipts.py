"""Telling which frames of an existing output are already what a job would paint.

A receipt is an empty file in the cache, named by a digest of two things: all that decides some frames, and what was
written for them. It holds no picture and no path, and it cannot go stale: other inputs, other code, or an output that
has been touched up since, all lead to another name.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import av
import cv2

from stylecam.media.files import cache_folder, digest_of

_FOLDER = "painted-v1"
_MOST = 5000  # the oldest go first


def was_painted(recipe: str, result: str) -> bool:
    """Whether frames whose digest is `result` were once painted by this `recipe`."""
    with suppress(OSError):
        return _receipt(recipe, result).is_file()
    return False


def note_painted(entries: Iterable[tuple[str, str]]) -> None:
    """Recipes, with their results. Without a cache, painting again only takes longer."""
    with suppress(OSError):
        (folder := cache_folder() / _FOLDER).mkdir(parents=True, exist_ok=True)
        for recipe, result in entries:
            _receipt(recipe, result).touch()
        for file in sorted(folder.iterdir(), key=lambda each: each.stat().st_mtime_ns)[:-_MOST]:
            file.unlink()


def _receipt(recipe: str, result: str) -> Path:
    return cache_folder() / _FOLDER / digest_of([ascii((_program(), recipe, result)).encode()])[:32]


@cache
def _program() -> tuple[str, ...]:
    sources = sorted(Path(__file__).parents[2].rglob("*.py"))
    return digest_of(each.read_bytes() for each in sources), cv2.__version__, av.__version__
