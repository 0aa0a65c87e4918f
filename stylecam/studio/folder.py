"""The folder in which the studio keeps everything."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Container
from pathlib import Path

import platformdirs

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, unused_path, write_errors
from stylecam.media.locks import Lock

_LONGEST_STEM = 150  # bytes, leaving room for the endings that corrections add
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f\x7f]')  # on one system or another
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # Windows takes these for devices


class Folder:
    """One studio at a time may have it open."""

    def __init__(self, path: Path | None) -> None:
        self.path = (path or platformdirs.user_data_path("stylecam", appauthor=False) / "studio").resolve()
        self.paintings, self.album = self.path / "paintings", self.path / "album"
        self.painted_over = self.path / "painted-over"
        self.preferences = self.path / "studio.json"
        self.background = self.path / "background.png"
        self._work = self.path / ".stylecam-work"
        try:
            with write_errors(self.path):
                self._make()
            self._lock = Lock(self.path / ".stylecam-lock", self.path, "another studio has it open")
        except StylecamError as error:
            raise StylecamError(f"{error}; choose another folder with --folder") from None
        shutil.rmtree(self._work, ignore_errors=True)  # what a killed studio left

    def scratch(self) -> Path:
        """A new, empty folder, from which a file can be moved to the others in one step."""
        make_folder(self._work)
        with write_errors(self._work):
            return Path(tempfile.mkdtemp(dir=self._work))

    def close(self) -> None:
        shutil.rmtree(self._work, ignore_errors=True)
        self._lock.close()

    def _make(self) -> None:
        if not self.path.exists():
            self.path.mkdir(0o700, parents=True, exist_ok=True)  # it will hold pictures of the user
        for folder in (self.path, self.paintings, self.album):
            make_folder(folder)
            with write_errors(folder):  # better found now than when a recording starts
                tempfile.TemporaryFile(dir=folder).close()


def files_in(folder: Path, endings: Container[str]) -> dict[str, os.stat_result]:
    """The files that may be served, by name, newest first. A link is none: it could lead anywhere."""
    try:
        with os.scandir(folder) as entries:
            found = {
                entry.name: entry.stat()
                for entry in entries
                if entry.is_file(follow_symlinks=False)
                and Path(entry.name).suffix.lower() in endings
                and entry.name[0] != "."
                and not re.search("[\ud800-\udfff]", entry.name)  # not Unicode, so no address could name it
            }
    except OSError:  # the folder was taken away while the studio ran
        return {}
    return dict(sorted(found.items(), key=lambda item: -item[1].st_mtime_ns))


def safe_name(name: str) -> str:
    """A name that a browser sent, made fit to be one file's on any system."""
    path = Path(_FORBIDDEN.sub("_", re.split(r"[/\\]", name)[-1]).strip(". ") or "untitled")
    stem, ending = (path.stem, path.suffix) if len(path.suffix) <= 8 else (path.name, "")
    stem = stem.encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
    return ("_" if _DEVICE.match(stem) else "") + stem + ending.lower()


def without_folders(message: str, *folders: Path) -> str:
    """The user knows a file by its name, and not by where the studio put it."""
    for folder in folders:
        message = message.replace(f"{folder}{os.sep}", "")
    return message


def move_into(folder: Path, file: Path) -> Path:
    """Move `file` there, under its own name or the nearest that is free."""
    make_folder(folder)
    path = unused_path(folder / file.name)
    with write_errors(path):
        shutil.move(file, path)
    return path
