"""The paintings that the user has taken from a museum. Each is a picture, with its label beside it."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from pathlib import Path

import platformdirs

from stylecam.errors import StylecamError
from stylecam.media.files import make_folder, replacing, write_errors
from stylecam.style.builtin import Painting, bare, plain_letters
from stylecam.style.versioned import versioned_entries

VERSION = 1
_LABEL, _ENDING = ".label.json", ".jpg"
_LONGEST_NAME = 40  # letters of the title


def folder() -> Path:
    return Path(os.environ.get("STYLECAM_PAINTINGS") or platformdirs.user_data_path("stylecam", False) / "paintings")


def kept_paintings() -> dict[str, Painting]:
    """By name, in that order. One whose label cannot be read goes by its name alone."""
    try:
        paths = sorted(each for each in folder().glob(f"[!.]*{_ENDING}") if each.is_file() and not each.is_symlink())
    except OSError:
        return {}
    return {path.stem: _labelled(path) for path in paths}


def kept_name(text: str) -> str | None:
    """Of the painting that has `text` as its name, its title or its number at the museum."""
    kept, wanted = kept_paintings(), bare(text)
    if exact := [name for name in kept if wanted == bare(name) or (wanted.isdecimal() and name.endswith(f"-{wanted}"))]:
        return exact[0]
    alike = [name for name, painting in kept.items() if wanted == bare(painting.title)]
    if len(alike) > 1:
        raise StylecamError(f"{text}: several paintings have that title; choose among {', '.join(alike)}")
    return alike[0] if alike else None


def keep(number: int, picture: bytes, *, title: str, artist: str, year: str, credit: str) -> str:
    """Returns its name."""
    words = re.findall("[a-z0-9]+", re.sub("['\u2019]", "", plain_letters(title)))
    start = "-".join([*words, ""])[: _LONGEST_NAME + 1].rpartition("-")[0] or "painting"
    path = folder() / f"{start}-{number}{_ENDING}"
    label = {"version": VERSION, "title": title, "artist": artist, "year": year, "credit": credit}
    make_folder(folder())
    with replacing(path) as draft, replacing(path.with_suffix(_LABEL)) as label_draft:
        draft.write_bytes(picture)
        label_draft.write_text(json.dumps(label, indent=2, ensure_ascii=False) + "\n", "utf-8")
    return path.stem


def remove_label(path: Path) -> None:
    with write_errors(path):
        path.with_suffix(_LABEL).unlink(missing_ok=True)


def _labelled(path: Path) -> Painting:
    label = {}
    with suppress(OSError, StylecamError):
        label = versioned_entries(path.with_suffix(_LABEL).read_bytes(), VERSION)
    title, artist, year, credit = (one_line(label.get(name)) for name in ("title", "artist", "year", "credit"))
    return Painting(title or path.stem, artist, year, path, credit)


def one_line(value: object, longest: int = 300) -> str:
    """Somebody else's text, with nothing in it that a terminal would obey."""
    text = str(value) if isinstance(value, str | int) else ""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())[:longest]
