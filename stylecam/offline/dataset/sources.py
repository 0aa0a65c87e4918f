"""Finds the photographs and videos in an untidy folder."""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.media.images import READ_ENDINGS
from stylecam.offline.dataset.layout import LOCK

VIDEO_ENDINGS = frozenset(
    ".mp4 .m4v .mov .mkv .webm .avi .mpg .mpeg .mts .m2ts .wmv .flv .ogv .3gp .gif".split()  # noqa: SIM905
)
_CLUTTER = ("__macosx", "@eadir", "$recycle.bin", "system volume information", "lost+found", "thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Source:
    name: str  # as the manifest has it
    path: Path

    @property
    def is_video(self) -> bool:
        return self.path.suffix.lower() in VIDEO_ENDINGS

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


def is_clutter(name: str) -> bool:
    """Whether it is hidden, or left by a system or a file browser."""
    return name.startswith(".") or name.lower() in _CLUTTER


def printable(name: str) -> str:
    """A file's name with any bytes that are not UTF-8 spelled out, as JSON and SQLite need."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def sources_in(folder: Path, on_closed: Callable[[str, OSError], None]) -> Iterator[Source]:
    """In no order, and with none held in memory. `on_closed` hears of each subfolder that cannot be read."""
    try:
        yield from _walk(folder, "", (folder.resolve(),), on_closed)
    except FileNotFoundError:
        raise StylecamError(f"{folder}: no such folder") from None
    except OSError as error:
        raise StylecamError(f"{folder}: cannot be read as a folder: {reason(error)}") from None


def _walk(
    folder: Path, prefix: str, above: tuple[Path, ...], on_closed: Callable[[str, OSError], None]
) -> Iterator[Source]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if is_clutter(entry.name) or _has_hidden_flag(entry):
                continue
            name, path = prefix + printable(entry.name), folder / entry.name
            try:
                if entry.is_dir():
                    real = path.resolve()
                    is_loop = any(each.is_relative_to(real) for each in above)
                    if not is_loop and not (path / LOCK).exists():  # a dataset is not painted again
                        yield from _walk(path, f"{name}/", (*above, real), on_closed)
                elif _is_source(entry, path):
                    yield Source(name, path)
            except OSError as error:
                on_closed(name, error)


def _is_source(entry: os.DirEntry[str], path: Path) -> bool:
    """A link to nothing is one, so that it is reported. A pipe is not: reading it would never end."""
    known = path.suffix.lower() in READ_ENDINGS | VIDEO_ENDINGS
    return known and (entry.is_file() or not path.exists())


def _has_hidden_flag(entry: os.DirEntry[str]) -> bool:
    flags = getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) if os.name == "nt" else 0
    return bool(flags & stat.FILE_ATTRIBUTE_HIDDEN)
