"""Files that a long job reads more than once, and that must stay what they were."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from stylecam.errors import StylecamError
from stylecam.media.files import check_readable, reason


class _Stamp(NamedTuple):
    inode: int
    size: int
    modified: int
    touched: int  # unlike `modified` it cannot be set back, but a new link or permission moves it too


def content_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise StylecamError(f"{path}: cannot be read: {reason(error)}") from None


class Watched:
    """`files` as they are now. Once `digests` has been called, one that is only touched or copied back is no change."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._stamps = {file: _stamp_of(file) for file in files}
        self._digests: dict[Path, str] = {}

    def digests(self) -> list[str]:
        for file in self._stamps:
            if file not in self._digests:
                with self.reading(file):
                    check_readable(file)
                    digest = content_digest(file)
                self._digests[file] = digest
        return [self._digests[file] for file in self._stamps]

    def check(self, file: Path) -> None:
        """Raise unless `file` holds what it did. It costs next to nothing while it is left alone."""
        before, now = self._stamps[file], _stamp_of(file)
        if now == before:
            return
        if now is None:
            raise StylecamError(f"{file}: was moved or deleted while it was being read")
        if file in self._digests:
            is_same = content_digest(file) == self._digests[file]
        else:
            is_same = before is not None and now._replace(touched=before.touched) == before
        if not is_same:
            raise StylecamError(f"{file}: was replaced or changed while it was being read")
        self._stamps[file] = now

    @contextmanager
    def reading(self, file: Path) -> Iterator[None]:
        """Check `file` after the block. If it has changed, that is the cause of whatever went wrong in there."""
        try:
            yield
        except Exception:
            self.check(file)
            raise
        self.check(file)


def _stamp_of(file: Path) -> _Stamp | None:
    try:
        status = file.stat()
    except (OSError, ValueError):  # whoever reads it says why it cannot be
        return None
    return _Stamp(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
