"""Finds the photographs and videos in an untidy folder."""

from __future__ import annotations

import errno
import hashlib
import os
import stat
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.media.images import READ_ENDINGS
from stylecam.offline.dataset.layout import LOCK

VIDEO_ENDINGS = frozenset(
    """.mp4 .m4v .mov .qt .mkv .webm .avi .divx .mpg .mpeg .mpe .m1v .m2v .vob .mod .tod .ts .m2t .mts .m2ts .mxf .dv
    .wmv .asf .wtv .flv .f4v .ogv .ogm .3gp .3gpp .3g2 .rm .rmvb .nut .ivf .y4m .mjpeg .mjpg .h264 .264 .h265 .265 .hevc
    .gif .apng""".split()  # noqa: SIM905
)
_CLUTTER = ("__macosx", "@eadir", "$recycle.bin", "system volume information", "lost+found", "thumbs.db", "desktop.ini")
_DATASET = "made by stylecam"
_MOST_KINDS = 8  # that a notice lists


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


@dataclass
class PassedOver:
    """A count of what a folder holds beside its sources, but for the dataset at `output`."""

    output: Path | None = None
    kinds: Counter[str] = field(default_factory=Counter)

    def add(self, path: Path, kind: str) -> None:
        if not (kind == _DATASET and self.output and path.resolve() == self.output.resolve()):
            self.kinds[kind] += 1

    def __str__(self) -> str:
        ranked = sorted(self.kinds.items(), key=lambda each: (-each[1], each[0]))
        listed = [f"{count} {kind}" for kind, count in ranked[:_MOST_KINDS]]
        if others := sum(count for _, count in ranked[_MOST_KINDS:]):
            listed.append(f"{others} more")
        total = self.kinds.total()
        return f"passed over {total} file{'s' * (total > 1)} not taken for photographs or videos ({', '.join(listed)})"


def sources_in(
    folder: Path, on_closed: Callable[[str, OSError], None], passed: PassedOver | None = None
) -> Iterator[Source]:
    """In no order, and with none held in memory. `on_closed` hears of each subfolder or link that cannot be read."""
    try:
        yield from _walk(folder, "", (folder.resolve(),), on_closed, passed or PassedOver())
    except FileNotFoundError:
        raise StylecamError(f"{folder}: no such folder") from None
    except OSError as error:
        raise StylecamError(f"{folder}: cannot be read as a folder: {reason(error)}") from None


def _walk(
    folder: Path, prefix: str, above: tuple[Path, ...], on_closed: Callable[[str, OSError], None], passed: PassedOver
) -> Iterator[Source]:
    with os.scandir(folder) as entries:
        for entry in entries:
            name, path = prefix + printable(entry.name), folder / entry.name
            if is_clutter(entry.name) or _has_hidden_flag(entry):
                passed.add(path, "hidden or the system's")
                continue
            try:
                if entry.is_dir():
                    real = path.resolve()
                    if (path / LOCK).exists():  # a dataset is not painted again
                        passed.add(path, _DATASET)
                    elif not any(each.is_relative_to(real) for each in above):  # or else it is a loop
                        yield from _walk(path, f"{name}/", (*above, real), on_closed, passed)
                elif _is_source(entry, path):
                    yield Source(name, path)
                elif entry.is_symlink() and not path.exists():
                    raise FileNotFoundError(errno.ENOENT, "What it links to is missing")
                else:
                    passed.add(path, printable(path.suffix.lower()) or "with no ending")
            except OSError as error:
                on_closed(name, error)


def _is_source(entry: os.DirEntry[str], path: Path) -> bool:
    """A link to nothing is one, so that it is reported. A pipe is not: reading it would never end."""
    known = path.suffix.lower() in READ_ENDINGS | VIDEO_ENDINGS
    return known and (entry.is_file() or not path.exists())


def _has_hidden_flag(entry: os.DirEntry[str]) -> bool:
    flags = getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) if os.name == "nt" else 0
    return bool(flags & stat.FILE_ATTRIBUTE_HIDDEN)
