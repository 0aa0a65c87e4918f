"""Notices each save of a painting that the user is working on in another program."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.studio.folder import without_folders
from stylecam.studio.pairs import latest_in

_GLANCE = 0.05  # seconds. Asking is the one way that works on every system, and on shared folders.
PATIENCE = 3.0  # seconds for which a file that cannot be read is taken to be half written

Mark = tuple[Path, int, int] | None  # a painting's file, its time and its size


class Watcher:
    """It calls `use` with the folder for each save. A `StylecamError` from that is tried again, and in the end told."""

    def __init__(self, use: Callable[[Path], None], warn: Callable[[str], None]) -> None:
        self.folder: Path | None = None
        self._use, self._warn = use, warn
        self._used: Mark = None
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)
        self._thread.start()

    def watch(self, folder: Path | None) -> None:
        """From its next save on."""
        with self._lock:
            if folder != self.folder:
                self.folder, self._used = folder, _mark(folder)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        seen: Mark = None
        since = due = 0.0
        while not self._closing.wait(_GLANCE):
            with self._lock:
                before, seen, folder, used = seen, _mark(self.folder), self.folder, self._used
            if seen != before:  # it may still be growing
                since = due = time.monotonic()
            elif folder and seen and seen != used and time.monotonic() >= due:
                due = time.monotonic() + PATIENCE / 6
                self._try(folder, seen, for_the_last_time=time.monotonic() > since + PATIENCE)

    def _try(self, folder: Path, mark: Mark, *, for_the_last_time: bool) -> None:
        try:
            self._use(folder)
        except StylecamError as error:
            if not for_the_last_time:
                return
            self._warn(f"{without_folders(str(error), folder)}. The picture stays as it was until the next save")
        with self._lock:
            if folder == self.folder:
                self._used = mark


def _mark(folder: Path | None) -> Mark:
    latest = latest_in(folder) if folder else None
    return latest and (latest[0], latest[1].st_mtime_ns, latest[1].st_size)
