"""Writes FaceStyle's guides into a folder in which the user may have brushed over earlier ones."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np

from stylecam.arrays import Grey, Image
from stylecam.errors import StylecamError
from stylecam.media.files import digest_of, replacing, unused_path, write_errors
from stylecam.media.images import read_image, write_image
from stylecam.methods.facestyle.export import CORRECTIONS, PARTS, findings
from stylecam.style import Style

_RECORD, _VERSION = ".stylecam-guides.json", 1  # the digest of each guide as it was written


def write_guides(folder: Path, pictures: Mapping[str, Image | Grey], tell: Callable[[str], None]) -> None:
    """They get their usual names. A file of such a name that is not as an earlier run left it is renamed first."""
    written = _recorded(folder)
    for name, picture in pictures.items():
        path = folder / name
        with write_errors(path):
            if path.exists() and digest_of([path.read_bytes()]) != written.get(name):
                kept = path.rename(unused_path(path))
                tell(f"{path}: may hold your changes, so it is kept as {kept.name}")
            write_image(path, picture)
            written[name] = digest_of([path.read_bytes()])
    with replacing(folder / _RECORD) as draft:
        draft.write_text(json.dumps({"version": _VERSION, "files": written}), "utf-8")


def write_findings(folder: Path, style: Style, tell: Callable[[str], None]) -> None:
    """The mask and the corrections replace nothing: even an unbrushed mask may be named by a painting's corrections."""
    for number in count(1):
        mask_path, text_path = (_numbered(folder / name, number) for name in (PARTS, CORRECTIONS))
        mask, text = findings(style, mask_path.name)
        if _suits(mask_path, mask) and _suits(text_path, text):
            break
    if not mask_path.exists():
        write_image(mask_path, mask)
    if not text_path.exists():
        with replacing(text_path) as draft:
            draft.write_text(text, "utf-8")
    if number > 1:
        tell(f"{folder}: the earlier mask and corrections are kept; the new are {mask_path.name} and {text_path.name}")


def _numbered(path: Path, number: int) -> Path:
    return path if number == 1 else path.with_stem(f"{path.stem}-{number}")


def _suits(path: Path, content: Image | str) -> bool:
    """Whether the name is free, or its file holds `content` already."""
    with suppress(OSError, ValueError, StylecamError):
        if isinstance(content, str):
            return path.read_text("utf-8") == content
        return np.array_equal(read_image(path), content)
    return not os.path.lexists(path)


def _recorded(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError, KeyError):
        record = json.loads((folder / _RECORD).read_bytes())
        if record["version"] == _VERSION:
            return dict(record["files"])
    return {}
