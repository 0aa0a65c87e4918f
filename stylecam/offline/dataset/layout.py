"""Where each file of a dataset goes, for the trainers that read it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from stylecam.offline.dataset.items import ID, Item
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.settings import SPLITS

DESCRIPTION, MANIFEST, REPORT, METADATA = "dataset.json", "manifest.jsonl", "report.html", "metadata.jsonl"
JOURNAL, LOCK = ".stylecam-journal.jsonl", ".stylecam-lock"
FINGERPRINTS = ".stylecam-fingerprints.jsonl"

# What a file can be to its item.
PHOTO, PAINTED, PAIR, PREVIEW, MASK, LANDMARKS = "photo", "painted", "pair", "preview", "mask", "landmarks"
GUIDES = ("segmentation", "position", "appearance")
_SHARED = (PHOTO, MASK, LANDMARKS)  # by all styles

# Whatever a manifest may have been made to say, only files with such paths are deleted.
FOLDERS = (*SPLITS, "val", "styles", "extras", "set-aside")
OWN_FILE = rf"({'|'.join(FOLDERS)})(/[a-z0-9-]+)*/({ID}(_[a-z0-9-]+)?\.(png|jpg|json)|{METADATA})"
DRAFT = r"\.stylecam-[0-9a-f]+\.part"


@dataclass(frozen=True)
class Layout:
    """Hugging Face takes any folder called "test" or "dev" for a split, so no folder is named after a source."""

    recipe: Recipe

    @property
    def side_by_side(self) -> bool:
        return self.recipe.dataset.layout == "pix2pix"

    def path(self, item: Item, role: str) -> str:
        several = len(self.recipe.styles) > 1
        stem = f"{item.id}_{item.style}" if several and role not in (*_SHARED, PAIR) else item.id
        if role == PREVIEW:
            return f"set-aside/{item.status}/{stem}.jpg"
        ending = self.recipe.dataset.format if role in (PHOTO, PAINTED, PAIR) else "png"
        name = f"{stem}.{'json' if role == LANDMARKS else ending}"
        if role == PAIR:  # pix2pix learns one style, and reads every picture below a split's folder
            root = f"styles/{item.style}/" if several else ""
            return f"{root}{'val' if item.split == 'validation' else item.split}/{name}"
        return f"{'extras' if self.side_by_side else item.split}/{role}/{name}"


def metadata_of(split: str) -> str:
    return f"{split}/{METADATA}"


def metadata_row(item: Item) -> dict[str, Any]:
    """Nothing is null: a column's type is inferred split by split, and the splits must agree."""
    files = {
        role if role == LANDMARKS else f"{role}_file_name": file["path"].removeprefix(f"{item.split}/")
        for role, file in item.files.items()
    }
    facts = {"id": item.id, "style": item.style, "source": item.source, "frame": item.frame or 0}
    return files | facts | {"likeness": float(item.scores["likeness"])}
