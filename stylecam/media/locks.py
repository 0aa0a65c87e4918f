"""Keeps two processes from writing to one folder or file."""

from __future__ import annotations

import sqlite3
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import write_errors


class BusyError(StylecamError):
    """Another process holds the lock."""


class Lock:
    """An exclusive SQLite transaction, which is a lock that works on every system and that a killed process gives up.

    Errors name `owner`, and say `busy` if another process holds the lock.
    """

    def __init__(self, path: Path, owner: Path, busy: str) -> None:
        with write_errors(owner, sqlite3.Error):
            if path.is_file() and path.stat().st_size:  # nothing is ever stored in it, so this is damage
                path.unlink()
            self._connection = sqlite3.connect(path, timeout=0, check_same_thread=False)
            try:
                self._connection.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                self.close()
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    raise BusyError(f"{owner}: {busy}") from None
                raise

    def close(self) -> None:
        self._connection.close()
