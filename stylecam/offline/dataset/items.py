"""One line of the manifest, and the name, split and seed that it is given.

These are the stored format. A change to any of them would rename, move or repaint the datasets that exist.
"""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import PurePosixPath
from typing import TypedDict

from stylecam.offline.dataset.settings import SPLITS

VERSION, VARIED_VERSION = (
    1,
    2,
)  # the second only for a dataset with variations, which a reader of the first would mix up
# Of the default look. Raise it when that changes so much that old and new pairs should not be mixed unawares.
FIRST_EDITION, EDITION = 1, 2

KEPT = "kept"
NO_FACE, SMALL_FACE, POOR_MATCH, DAMAGED = "no-face", "small-face", "poor-match", "damaged"
PADDED = "padded"
UNREADABLE, CRASHED, FAILED = "unreadable", "crashed", "failed"
PASSING = (UNREADABLE, CRASHED, FAILED)  # may be the machine's fault, so each run tries them again

ID = r"[a-z0-9-]+-[0-9a-f]{16}(-[0-9]{6,})?(-v[0-9]+)?"
_LONGEST_SLUG = 32  # Windows allows a whole path 260 characters


class File(TypedDict):
    path: str  # within the dataset, with forward slashes
    bytes: int


@dataclass(frozen=True, kw_only=True)
class Item:
    """One photograph, or one frame of a video, in one variation and one style."""

    id: str  # the same in every style
    source: str  # within the folder of photographs, with forward slashes
    sha256: str | None  # of the source; None if it could not be read
    frame: int | None = None  # of a video, from 0
    time: float | None = None
    sample: int = 0  # how many frames were taken from the video before this one
    last: bool = True  # whether none is taken after it
    variation: int = 0  # 0 is the picture as it is, and is not stored
    style: str
    method: str | None = None  # None if it was not painted
    edition: int = FIRST_EDITION  # of that method's look; the first is not stored
    seed: int
    split: str
    status: str = KEPT  # or why it was set aside
    detail: str = ""
    scores: dict[str, float] = field(default_factory=dict)
    files: dict[str, File] = field(default_factory=dict)


def id_of(source: str, frame: int | None, variation: int = 0) -> str:
    """Safe on any file system, and different for a.jpg, a.png, A.jpg and b/a.jpg."""
    name = f"{slug(PurePosixPath(source).stem) or 'picture'}-{_digest(source)[:16]}"
    return (name if frame is None else f"{name}-{frame:06}") + (f"-v{variation}" if variation else "")


def slug(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", plain)[:_LONGEST_SLUG].strip("-")


def split_of(sha256: str, shares: Sequence[float]) -> str:
    """By the file's content alone, so that all its frames stay together. `Splits` sees to near copies."""
    place = int(_digest(f"split {sha256}")[:12], 16) / 16**12 * sum(shares)
    return next(name for name, end in zip(SPLITS, accumulate(shares), strict=True) if place < end)


def seed_of(seed: int, sha256: str, frame: int | None, variation: int = 0) -> int:
    """Each picture has its own, or every plain wall would get the same strokes, for a network to learn by heart."""
    return int(_digest(f"seed {seed} {sha256} {frame or 0}" + (f" {variation}" if variation else ""))[:8], 16)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
