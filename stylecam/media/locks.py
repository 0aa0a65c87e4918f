"""Keeps two processes from writing to one folder or file."""

from __future__ import annotations

from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import write_errors


class BusyError(StylecamError):
    """Another process holds the lock."""


class Lock:
    """The system's own lock, which a killed process gives up. Errors name `owner`, and say `busy` if it is held."""

    def __init__(self, path: Path, owner: Path, busy: str) -> None:
        import filelock  # it brings asyncio, which most commands never need

        self._lock = filelock.FileLock(path, blocking=False, thread_local=False, preserve_lock_file=True)
        with write_errors(owner, NotImplementedError):
            try:
                self._lock.acquire()
            except filelock.Timeout:
                raise BusyError(f"{owner}: {busy}") from None

    def close(self) -> None:
        self._lock.release()
