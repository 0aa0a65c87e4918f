"""The paintings on offer: those painted over a frame, the user's own, a museum's, and the built-in ones."""

from __future__ import annotations

import filecmp
import re
import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, unused_path, write_errors
from stylecam.media.images import READ_ENDINGS, read_image_with_alpha, write_image
from stylecam.methods.network.settings import ENDING
from stylecam.methods.table import network_at
from stylecam.studio import pairs
from stylecam.studio.folder import files_in, move_into
from stylecam.style import Style, collection
from stylecam.style.builtin import PAINTINGS, built_in_name
from stylecam.style.corrections import corrections_path, remove_corrections
from stylecam.style.versioned import spellings


@dataclass(frozen=True)
class GalleryEntry:
    name: str
    title: str
    credit: str
    own: bool
    path: Path
    stamp: int = 0  # changes with the file and its corrections, so that a browser keeps no old tile
    painted_over: bool = False  # and so in a folder of its own
    is_network: bool = False


_BUILT_IN = {name: GalleryEntry(name, each.title, each.byline, False, each.path) for name, each in PAINTINGS.items()}
_CORRECTED = ", corrected"  # ends the name of a built-in painting's copy
_ENDINGS = {*READ_ENDINGS, ENDING}


def _own(path: Path) -> GalleryEntry:
    is_network = network_at(path) is not None
    credit = "Your network" if is_network else "Your painting"
    if (copied := re.fullmatch(rf"(.+){_CORRECTED}(-[0-9]+)?", path.stem)) and (name := built_in_name(copied[1])):
        credit = PAINTINGS[name].byline
    return GalleryEntry(path.name, path.stem, credit, True, path, _stamp(path), is_network=is_network)


def _stamp(path: Path) -> int:
    stamp = 0
    for file in (path, corrections_path(path)):
        with suppress(OSError):
            stamp += file.stat().st_mtime_ns // 10**6
    return stamp


def _painted_over(folder: Path) -> GalleryEntry | None:
    if not (saved := pairs.latest_in(folder)):
        return None
    path, stamp = saved[0], saved[1].st_mtime_ns // 10**6
    return GalleryEntry(
        folder.name, pairs.title_of(folder), "Painted over a frame", True, path, stamp, painted_over=True
    )


class Gallery:
    """A painting of the user's own is named by its file, which is kept as it came."""

    def __init__(self, folder: Path, painted_over_folder: Path) -> None:
        self._folder, self._painted_over = folder, painted_over_folder
        self._lock = threading.RLock()
        self.entries: dict[str, GalleryEntry] = {}
        self.refresh()

    def refresh(self) -> None:
        with self._lock:
            own = {name: _own(self._folder / name) for name in files_in(self._folder, _ENDINGS)}
            kept = {
                name: GalleryEntry(
                    name,
                    each.title,
                    " · ".join(filter(None, (each.byline, each.credit))),
                    True,
                    each.path,
                    _stamp(each.path),
                )
                for name, each in collection.kept_paintings().items()
            }
            over = {each.name: each for each in map(_painted_over, pairs.folders_in(self._painted_over)) if each}
            self.entries = over | own | kept | _BUILT_IN

    def find(self, name: str) -> GalleryEntry:
        names = [*spellings(name), built_in_name(name) or name]
        entry = next(filter(None, map(self.entries.get, names)), None)
        if (entry := entry or self.entries.get(collection.kept_name(name) or "")) is None:
            raise StylecamError(f"{name}: the gallery has no such painting")
        return entry

    def add(self, file: Path) -> tuple[GalleryEntry, Style]:
        """Move `file` in, if it can be painted with and is not here already."""
        if file.suffix not in _ENDINGS:  # it may be a picture all the same
            picture = read_image_with_alpha(file)
            write_image(file := file.with_suffix(".png"), *picture)
        with self._lock:
            self.refresh()
            for entry in self.entries.values():
                if filecmp.cmp(entry.path, file, shallow=False):
                    return entry, pairs.style_at(entry.path)
            path = move_into(self._folder, file)
            try:
                style = pairs.style_at(path) if network_at(path) else Style(path)
            except Exception:
                path.unlink()
                raise
            self.refresh()
            return self.entries[path.name], style

    def own_copy(self, entry: GalleryEntry) -> GalleryEntry:
        """`entry` if it is the user's, else a copy of it that can have corrections beside it."""
        if entry.own:
            return entry
        with self._lock:
            make_folder(self._folder)
            path = unused_path(self._folder / f"{entry.title}{_CORRECTED}{entry.path.suffix}")
            with write_errors(path):
                shutil.copyfile(entry.path, path)
            self.refresh()
            return self.entries[path.name]

    def remove(self, entry: GalleryEntry) -> None:
        if not entry.own:
            raise StylecamError(f"{entry.title}: a built-in painting cannot be removed")
        with self._lock, write_errors(entry.path):
            entry.path.unlink(missing_ok=True)
            remove_corrections(entry.path)
            if entry.painted_over:
                shutil.rmtree(pairs.folder_of(entry.path))
            elif entry.path.parent != self._folder:
                collection.remove_label(entry.path)
            self.refresh()
