"""The dataset's folder, which one run alone writes to, in an order that a kill at any moment cannot spoil.

The journal names an item's files, they are written, and then it gets the item's line. At the end, the files that it or
the manifest lists and no item needs are deleted, it is merged into the manifest, and it goes last. Nothing that remains
tells of a time, a machine or an order of work, so a broken run and an unbroken one leave the same bytes.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from pathlib import Path, PurePosixPath
from typing import Any

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, replacing, write_errors
from stylecam.media.locks import Lock
from stylecam.offline.dataset.items import FIRST_EDITION, KEPT, VARIED_VERSION, File, Item
from stylecam.offline.dataset.layout import DESCRIPTION, DRAFT, FOLDERS, JOURNAL, LOCK, MANIFEST, OWN_FILE, metadata_of
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.sources import is_clutter
from stylecam.offline.dataset.tasks import Outcome

_FORMAT = "stylecam-dataset"
_WRITING = "writing"  # the key of a line in the journal that names files which are about to be written


def recipe_for(folder: Path, recipe: Recipe) -> Recipe:
    """`recipe`, as it applies to the dataset in `folder`. What is amiss with that is told when it is claimed."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        return recipe.continuing(json.loads((folder / DESCRIPTION).read_bytes())["settings"])
    return recipe


class Store:
    def __init__(self, folder: Path, recipe: Recipe) -> None:
        self.folder, self._recipe = folder, recipe

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Within the block, the folder is this run's and is described as this recipe's."""
        make_folder(self.folder)
        self._check_description()  # a folder that is refused is left as it was
        with closing(Lock(self.folder / LOCK, self.folder, "another stylecam is writing this dataset")):
            self._check_description()
            recipe = self._recipe
            described = {
                "format": _FORMAT,
                "version": recipe.version,
                "styles": recipe.digests,
                "settings": recipe.settings,
            }
            self.publish(DESCRIPTION, lambda: [json.dumps(described, indent=2) + "\n"])
            yield

    def earlier_items(self) -> Iterator[Item]:
        """A later one replaces an earlier. A torn or spoilt line is passed over, and its item is made again."""
        names = {field.name for field in fields(Item)}
        for row in self.rows(MANIFEST, JOURNAL):
            with suppress(TypeError):
                yield Item(**{name: value for name, value in row.items() if name in names})

    def listed_files(self) -> Iterator[str]:
        """Those that any run is known to have written, some more than once. No others are ever deleted."""
        for row in self.rows(MANIFEST, JOURNAL):
            with suppress(TypeError, KeyError, AttributeError):
                names = row.get(_WRITING) or [file["path"] for file in row["files"].values()]
                if row.get("status") == KEPT and self._recipe.dataset.layout == "imagefolder":
                    names.append(metadata_of(row["split"]))
                yield from (name for name in names if re.fullmatch(OWN_FILE, name))

    def rows(self, *names: str) -> Iterator[dict[str, Any]]:
        """The sound lines of those of these files that exist."""
        for path in (self.folder / name for name in names):
            with write_errors(path), suppress(FileNotFoundError), path.open("rb") as file:
                for line in file:
                    with suppress(ValueError):
                        if isinstance(row := json.loads(line), dict):
                            yield row

    def has(self, file: File) -> bool:
        return (self.folder / file["path"]).exists()

    def is_whole(self, item: Item) -> bool:
        try:
            return all((self.folder / file["path"]).stat().st_size == file["bytes"] for file in item.files.values())
        except OSError:
            return False

    def add(self, outcome: Outcome) -> None:
        if outcome.files:
            self._note(json.dumps({"version": self._recipe.version, _WRITING: list(outcome.files)}) + "\n")
        for name, data in outcome.files.items():
            make_folder((self.folder / name).parent)
            with replacing(self.folder / name) as draft:
                draft.write_bytes(data)
        self._note("".join(map(self.line, outcome.items)))

    def line(self, item: Item) -> str:
        row = {"version": self._recipe.version, **vars(item), "settings": self._recipe.settings}
        if item.edition == FIRST_EDITION:
            del row["edition"]
        if not item.variation:
            del row["variation"]
        return json.dumps(row) + "\n"

    def publish(self, name: str, text: Callable[[], Iterable[str]]) -> None:
        """Write the pieces that `text` gives as one file, unless it holds them already."""
        path, wanted = self.folder / name, hashlib.sha256()
        for piece in text():
            wanted.update(piece.encode())
        with suppress(OSError), path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").digest() == wanted.digest():
                return
        with replacing(path) as draft, draft.open("wb") as file:
            file.writelines(piece.encode() for piece in text())
            file.flush()
            os.fsync(file.fileno())

    def tidy(self, is_wanted: Callable[[str], bool]) -> None:
        """Delete half-written drafts, the listed files that are not wanted, and the folders that this empties."""
        with write_errors(self.folder):
            for drafts in (self.folder.glob(".*.part"), *((self.folder / name).rglob(".*.part") for name in FOLDERS)):
                for path in drafts:
                    if re.fullmatch(DRAFT, path.name):
                        path.unlink()
        for name in self.listed_files():
            if not is_wanted(name):
                self.remove(name)
                with suppress(OSError):
                    for parent in PurePosixPath(name).parents[:-1]:
                        (self.folder / parent).rmdir()

    def remove(self, name: str) -> None:
        with write_errors(self.folder / name):
            (self.folder / name).unlink(missing_ok=True)

    def _note(self, lines: str) -> None:
        with write_errors(self.folder / JOURNAL), (self.folder / JOURNAL).open("ab") as journal:
            journal.write(f"\n{lines}".encode())  # the line before may be torn

    def _check_description(self) -> None:
        path = self.folder / DESCRIPTION
        with write_errors(self.folder):
            others = any(not is_clutter(each.name) and each != path for each in self.folder.iterdir())
            if not path.exists():
                if others:
                    raise StylecamError(f"{self.folder}: holds other files; choose a new or empty folder")
                return
        try:
            stored = json.loads(path.read_bytes())
            if stored["format"] != _FORMAT:
                raise ValueError
            if stored["version"] > VARIED_VERSION:
                raise StylecamError(f"{self.folder}: was made by a newer stylecam; update this one")
            differences = self._recipe.differences(stored["settings"], stored["styles"])
        except (OSError, ValueError, TypeError, KeyError):
            raise StylecamError(f"{path}: is damaged, or is not stylecam's; choose another folder") from None
        if differences and (others or (self.folder / JOURNAL).exists()):
            raise StylecamError(
                f"{self.folder}: was made with other settings ({'; '.join(differences)}); "
                "give the same ones, or choose another folder"
            )
