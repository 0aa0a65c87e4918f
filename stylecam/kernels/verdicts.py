"""Remembers on disk what the GPU's self-checks found. Losing it only costs the time to make them again."""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import cache_folder, digest_of, make_folder, replacing

VERSION = 1  # of the files; older ones are passed over


def remembered(facts: Iterable[object], check: Callable[[], str | None]) -> str | None:
    """The objection that `check` gives, if any. It is run once for the same `facts`, and again if it raised."""
    key = digest_of([json.dumps([*map(str, facts)]).encode()])
    path = _folder() / f"{key[:32]}.json"
    with suppress(OSError, ValueError, TypeError, KeyError):
        entry = json.loads(path.read_bytes())
        if entry == _entry(key, entry["objection"]):
            return entry["objection"]
    objection = check()
    with suppress(OSError, StylecamError):
        make_folder(path.parent)
        with replacing(path) as draft:
            draft.write_text(json.dumps(_entry(key, objection)), encoding="utf-8")
    return objection


def forget_verdicts() -> None:
    shutil.rmtree(_folder(), ignore_errors=True)


def digest_of_files(files: Iterable[Path]) -> str:
    """As a fact: for the code or the networks that are checked."""
    return digest_of(path.read_bytes() for path in sorted(files))


def _entry(key: str, objection: str | None) -> dict[str, str | None]:
    """With a checksum, so that no damage can pass for a verdict."""
    return {"objection": objection, "checksum": digest_of([repr((key, objection)).encode()])}


def _folder() -> Path:
    return cache_folder() / f"gpu-checks-v{VERSION}"
