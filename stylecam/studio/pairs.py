"""Frames that the user paints over. Each has a folder: its photograph, a note of the format, and whatever they save.

The newest picture there is the painting, so "Save", "Save as" and "Export" all work, in any format.
"""

from __future__ import annotations

import json
import os
from datetime import datetime
from pathlib import Path

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media import layered
from stylecam.media.files import make_folder, reason, replacing, unused_path
from stylecam.media.images import READ_ENDINGS, write_image
from stylecam.studio.folder import files_in
from stylecam.style import Style
from stylecam.style.versioned import versioned_entries

VERSION = 1
ENDINGS = READ_ENDINGS | layered.ENDINGS
_NAME = "me-%Y%m%d-%H%M%S"
_NOTE, _PHOTOGRAPH, _PAINTING = "painted-over.json", "photograph.png", "painting.png"


def begin(home: Path, frame: Image) -> Path:
    """A new folder in `home`, in which the painting is as yet a copy of the photograph."""
    folder = unused_path(home / datetime.now().strftime(_NAME))
    make_folder(folder)
    for name in (_PHOTOGRAPH, _PAINTING):
        write_image(folder / name, frame)
    with replacing(folder / _NOTE) as draft:
        draft.write_text(json.dumps({"version": VERSION}) + "\n", "utf-8")
    return folder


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


def latest_in(folder: Path) -> tuple[Path, os.stat_result] | None:
    """The painting, as it was last saved."""
    saved = files_in(folder, ENDINGS)
    return next(((folder / name, status) for name, status in saved.items() if name != _PHOTOGRAPH), None)


def photograph_of(painting: Path) -> Path | None:
    """If it is in such a folder."""
    note = painting.with_name(_NOTE)
    try:
        versioned_entries(note.read_bytes(), VERSION)
    except FileNotFoundError:
        return None
    except (OSError, StylecamError) as error:
        raise StylecamError(f"{note}: {reason(error)}") from None
    return painting.with_name(_PHOTOGRAPH)


def style_at(painting: Path) -> Style:
    """Any painting of the gallery's."""
    return Style(painting, painted_from=photograph_of(painting))
