"""Frames that the user paints over. Each has a folder: its photograph, a note of the format, and whatever they save.

The newest picture there that has the frame's shape is the painting, so "Save", "Save as" and "Export" all work, in any
format. What programs write there of their own accord is passed over.
A hidden folder has copies of the photograph and of the last save, so that neither is lost with a file of the user's.
"""

from __future__ import annotations

import filecmp
import json
import os
import re
import shutil
from collections.abc import Container, Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from itertools import chain
from pathlib import Path

from stylecam.arrays import Image, Size, size_of
from stylecam.errors import StylecamError
from stylecam.media import layered
from stylecam.media.files import make_folder, reason, replacing, unused_path, write_errors
from stylecam.media.images import READ_ENDINGS, read_image, write_image
from stylecam.methods.table import network_at
from stylecam.studio.folder import files_in, without_folders
from stylecam.style import Style
from stylecam.style.corrections import remove_corrections, write_corrections
from stylecam.style.pair import TakenPhotograph, check_shapes
from stylecam.style.versioned import versioned_entries

VERSION = 1
ENDINGS = READ_ENDINGS | layered.ENDINGS
_NAME = "me-%Y%m%d-%H%M%S"
_NOTE, _PHOTOGRAPH, _PAINTING = "painted-over.json", "photograph.png", "painting.png"
_KEPT, _COPY = ".kept", "last-"
# Autosaves, backups, files on their way to another name, and what file sharing makes of a clash.
_NO_SAVE = re.compile(
    r"[-_. ]autosave[-_ \d]*$|^~|~$|\.(tmp|temp|bak)$|\.sync-conflict-|conflicted copy", re.IGNORECASE
)

Stamp = tuple[int, int]  # a file's time and size, which moving it leaves as they are


def begin(home: Path, frame: Image) -> Path:
    """A new folder in `home`, in which the painting is as yet a copy of the photograph."""
    folder = unused_path(home / datetime.now().strftime(_NAME))
    make_folder(folder)
    for name in (_PHOTOGRAPH, _PAINTING):
        write_image(folder / name, frame)
    with replacing(folder / _NOTE) as draft:
        draft.write_text(json.dumps({"version": VERSION}) + "\n", "utf-8")
    keep(folder / _PAINTING)
    return folder


def keep(painting: Path, loaded: Style | None = None) -> None:
    """Copy a save with the corrections that it was `loaded` with, and the photograph if it has no copy yet.

    A full disk only costs the copies.
    """
    folder = folder_of(painting)
    kept, copy = folder / _KEPT, folder / _KEPT / (_COPY + painting.name)
    with suppress(OSError, StylecamError):
        kept.mkdir(exist_ok=True)
        if not (kept / _PHOTOGRAPH).exists():
            _copy(folder / _PHOTOGRAPH, kept / _PHOTOGRAPH)
        if painting.parent != kept:
            _copy(painting, copy)
            for name in files_in(kept, ENDINGS).keys() - {_PHOTOGRAPH, copy.name}:
                (kept / name).unlink()
                remove_corrections(kept / name)
            if loaded and loaded._corrections:
                write_corrections(copy, loaded._full_size, loaded._corrections)
            else:
                remove_corrections(copy)


def copied_to(folder: Path, painting: Path, loaded: Style) -> Path:
    """Any painting of the gallery's, with its photograph and the corrections that it was `loaded` with."""
    make_folder(folder / _KEPT)
    with write_errors(copy := folder / painting.name):
        shutil.copyfile(painting, copy)
        if photograph := photograph_of(painting):
            shutil.copyfile(photograph, folder / _KEPT / _PHOTOGRAPH)
            shutil.copyfile(folder_of(painting) / _NOTE, folder / _NOTE)
    if loaded._corrections:
        write_corrections(copy, loaded._full_size, loaded._corrections)
    return copy


def _copy(file: Path, path: Path) -> None:
    before = stamp_of(file.stat())
    with replacing(path) as draft:
        shutil.copyfile(file, draft)
        os.utime(draft, ns=(before[0], before[0]))
        if stamp_of(file.stat()) != before:
            raise StylecamError(f"{file}: is being saved again")


def stamp_of(status: os.stat_result) -> Stamp:
    return status.st_mtime_ns, status.st_size


def folder_of(painting: Path) -> Path:
    return painting.parents[painting.parent.name == _KEPT]


def folders_in(home: Path) -> list[Path]:
    """Newest first. A link is none: it could lead anywhere."""
    try:
        found = [each for each in home.iterdir() if not each.is_symlink() and (each / _NOTE).is_file()]
    except OSError:
        return []
    return sorted((each for each in found if each.name.isprintable()), reverse=True)


def title_of(folder: Path) -> str:
    try:
        return f"Me, {datetime.strptime(folder.name, _NAME):%d %B, %H:%M:%S}"
    except ValueError:  # the user has renamed it
        return folder.name


def saves_in(folder: Path, without: Container[Path] = ()) -> dict[Path, os.stat_result]:
    """Newest first. The photograph is one if it has been saved over, and so is the kept copy of one that has gone."""
    found = {each / name: status for each in (folder, folder / _KEPT) for name, status in _files_in(each).items()}
    saves = {path: status for path, status in found.items() if path not in without and not is_programs_own(path)}
    has_copy = saves.pop(folder / _KEPT / _PHOTOGRAPH, None) is not None
    if not (has_copy and _differ(folder / _PHOTOGRAPH, folder / _KEPT / _PHOTOGRAPH)):
        saves.pop(folder / _PHOTOGRAPH, None)
    for path in list(saves):
        if path.parent == folder:
            saves.pop(folder / _KEPT / (_COPY + path.name), None)
    return dict(sorted(saves.items(), key=lambda item: -item[1].st_mtime_ns))


def is_programs_own(file: Path) -> bool:
    return _NO_SAVE.search(file.stem) is not None


def _files_in(folder: Path) -> dict[str, os.stat_result]:
    return {} if folder.is_symlink() else files_in(folder, ENDINGS)


def _differ(file: Path, other: Path) -> bool:
    try:
        return not filecmp.cmp(file, other)
    except OSError:
        return False


def latest_in(folder: Path) -> tuple[Path, os.stat_result] | None:
    """The painting, as it was last saved whole. If no picture can serve, it is the newest all the same."""
    return next(chain(_serving(folder), saves_in(folder).items()), None)


def _serving(folder: Path) -> Iterator[tuple[Path, os.stat_result]]:
    """The saves that `check` passes, newest first. The kept copy takes the place of a file that has been spoilt."""
    tried: set[Path] = set()
    while save := next(iter(saves_in(folder, tried).items()), None):
        tried.add(save[0])
        with suppress(StylecamError):
            check(save[0])
            yield save


def check(save: Path) -> None:
    """Raise unless it can be read, and has the photograph's shape. One that has been kept is not read again."""
    try:
        stamp, kept = stamp_of(save.stat()), folder_of(save) / _KEPT
        if stamp not in map(stamp_of, _files_in(kept).values()) and (photograph := photograph_of(save)):
            frame = _size(photograph.path, stamp_of(photograph.path.stat()))
            check_shapes(_size(save, stamp), str(save), frame, str(photograph.path))
    except OSError as error:
        raise StylecamError(f"{error.filename}: {reason(error)}") from None


@lru_cache(maxsize=256)
def _size(file: Path, stamp: Stamp) -> Size:
    return size_of(read_image(file))


def file_to_paint_on(folder: Path) -> Path:
    """The newest that is the user's own."""
    return next((each for each, _ in _serving(folder) if each.parent == folder), folder / _PAINTING)


def photograph_of(painting: Path) -> TakenPhotograph | None:
    """If it is in such a folder."""
    folder = folder_of(painting)
    note = folder / _NOTE
    try:
        versioned_entries(note.read_bytes(), VERSION)
    except FileNotFoundError:
        return None
    except (OSError, StylecamError) as error:
        raise StylecamError(f"{note}: {reason(error)}") from None
    return TakenPhotograph((folder / _KEPT if _PHOTOGRAPH in _files_in(folder / _KEPT) else folder) / _PHOTOGRAPH)


def without_folder(message: str, folder: Path) -> str:
    return without_folders(message, folder / _KEPT, folder)


def style_at(painting: Path) -> Style:
    """Any painting of the gallery's. A doubt about it is told when it is chosen."""
    if network := network_at(painting):
        return network.own_paintings()[0]
    return Style._telling(painting, photograph_of(painting), lambda doubt: None)
