"""What the studio has made: snapshots, recordings, and painted photographs and videos."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import av

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, unused_path, write_errors
from stylecam.realtime.controls import dated_name
from stylecam.studio.folder import files_in, move_into

_ENDINGS = (".png", ".jpg", ".mp4")


@dataclass(frozen=True)
class AlbumItem:
    name: str
    made: float  # seconds since 1970
    bytes: int
    seconds: float | None  # None for a picture


class Album:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.RLock()
        self._unfinished: set[str] = set()
        self.items: dict[str, AlbumItem] = {}
        self.refresh()

    def refresh(self) -> None:
        with self._lock:
            self.items = {
                name: AlbumItem(
                    name, status.st_mtime, status.st_size, _seconds(self._folder / name, status.st_mtime_ns)
                )
                for name, status in files_in(self._folder, _ENDINGS).items()
                if name not in self._unfinished
            }

    def find(self, name: str) -> Path:
        if name not in self.items or not (self._folder / name).is_file():
            raise StylecamError(f"{name}: the album has no such file")
        return self._folder / name

    def begin(self, ending: str) -> Path:
        """Where to write a new file, which is not listed until `finish`."""
        with self._lock:
            make_folder(self._folder)
            path = unused_path(self._folder / dated_name(ending), self._unfinished)
            self._unfinished.add(path.name)
            return path

    def finish(self, path: Path) -> None:
        with self._lock:
            self._unfinished.discard(path.name)
            self.refresh()

    def add(self, file: Path) -> Path:
        with self._lock:
            path = move_into(self._folder, file)
            self.refresh()
            return path

    def remove(self, name: str) -> None:
        with write_errors(path := self.find(name)):
            path.unlink()
        self.refresh()


@lru_cache(maxsize=4096)
def _seconds(path: Path, modified: int) -> float | None:
    if path.suffix.lower() != ".mp4":
        return None
    try:
        with av.open(f"file:{path}", metadata_errors="replace") as container:
            return (container.duration or 0) / av.time_base
    except av.FFmpegError:
        return 0
