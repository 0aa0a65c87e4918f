"""The dataset's folder, which one run alone writes to, in an order that a kill at any moment cannot spoil.

An item's files are written first, and then its line is added to the journal. At the end the journal is merged into
the manifest, what no item refers to is deleted, and the journal goes last. Nothing that remains tells of a time, a
machine or an order of work, so a broken run and an unbroken one leave the same bytes.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, replacing, write_errors
from stylecam.media.locks import Lock
from stylecam.offline.dataset.items import VERSION, Item
from stylecam.offline.dataset.layout import DESCRIPTION, DRAFT, FOLDERS, ITEM_FILE, JOURNAL, LOCK, MANIFEST
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.sources import is_clutter
from stylecam.offline.dataset.tasks import Outcome

_FORMAT = "stylecam-dataset"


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
            described = {"format": _FORMAT, "version": VERSION, "styles": recipe.digests, "settings": recipe.settings}
            self.publish(DESCRIPTION, lambda: [json.dumps(described, indent=2) + "\n"])
            yield

    def earlier_items(self) -> Iterator[Item]:
        """A later one replaces an earlier. A torn or spoilt line is passed over, and its item is made again."""
        names = {field.name for field in fields(Item)}
        for path in (self.folder / MANIFEST, self.folder / JOURNAL):
            with write_errors(path), suppress(FileNotFoundError), path.open("rb") as file:
                for line in file:
                    with suppress(ValueError, TypeError, AttributeError):
                        yield Item(**{name: value for name, value in json.loads(line).items() if name in names})

    def is_whole(self, item: Item) -> bool:
        try:
            return all((self.folder / file["path"]).stat().st_size == file["bytes"] for file in item.files.values())
        except OSError:
            return False

    def add(self, outcome: Outcome) -> None:
        for name, data in outcome.files.items():
            make_folder((self.folder / name).parent)
            with replacing(self.folder / name) as draft:
                draft.write_bytes(data)
        with write_errors(self.folder / JOURNAL), (self.folder / JOURNAL).open("ab") as journal:
            journal.write(("\n" + "".join(map(self.line, outcome.items))).encode())  # the line before may be torn

    def line(self, item: Item) -> str:
        return json.dumps({"version": VERSION, **vars(item), "settings": self._recipe.settings}) + "\n"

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
        """Delete drafts, items' files that are not wanted, the folders that this empties, and the journal."""

        def sweep(folder: Path) -> None:
            with os.scandir(folder) as entries:
                for entry in entries:
                    path = folder / entry.name
                    if entry.is_dir(follow_symlinks=False) and (folder != self.folder or entry.name in FOLDERS):
                        sweep(path)
                        with suppress(OSError):
                            path.rmdir()
                    elif re.fullmatch(DRAFT, entry.name) or (
                        folder != self.folder
                        and re.fullmatch(ITEM_FILE, entry.name)
                        and not is_wanted(path.relative_to(self.folder).as_posix())
                    ):
                        path.unlink()

        with write_errors(self.folder):
            sweep(self.folder)
        self.remove(JOURNAL)

    def remove(self, name: str) -> None:
        with write_errors(self.folder / name):
            (self.folder / name).unlink(missing_ok=True)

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
            if stored["version"] > VERSION:
                raise StylecamError(f"{self.folder}: was made by a newer stylecam; update this one")
            differences = self._recipe.differences(stored["settings"], stored["styles"])
        except (OSError, ValueError, TypeError, KeyError):
            raise StylecamError(f"{path}: is damaged, or is not stylecam's; choose another folder") from None
        if differences and (others or (self.folder / JOURNAL).exists()):
            raise StylecamError(
                f"{self.folder}: was made with other settings ({'; '.join(differences)}); "
                "give the same ones, or choose another folder"
            )
