"""Notices each save of a painting that the user is working on in another program."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.studio.pairs import Stamp, saves_in, stamp_of, without_folder

_GLANCE = 0.05  # seconds. Asking is the one way that works on every system, and on shared folders.
PATIENCE = 3.0  # seconds for which a file that cannot be read is taken to be half written


class Watcher:
    """It calls `use` with the folder for each save. A `StylecamError` from that is tried again, and in the end told.

    A file that was there before is no save, though it becomes the newest when another is moved or deleted.
    """

    def __init__(self, use: Callable[[Path], None], warn: Callable[[str], None]) -> None:
        self.folder: Path | None = None
        self._use, self._warn = use, warn
        self._known: set[Stamp] = set()
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)
        self._thread.start()

    def watch(self, folder: Path | None) -> None:
        """From its next save on. Showing a save chooses its painting, which must not undo what was asked meanwhile."""
        with self._lock:
            if folder != self.folder and threading.current_thread() is not self._thread:
                self.folder, self._known = folder, set(_stamps_in(folder))

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        seen: list[Stamp] = []
        since = due = 0.0
        while not self._closing.wait(_GLANCE):
            with self._lock:
                before, seen, folder, known = seen, _stamps_in(self.folder), self.folder, self._known
            if seen[:1] != before[:1]:  # it may still be growing
                since = due = time.monotonic()
            elif folder and seen and seen[0] not in known and time.monotonic() >= due:
                due = time.monotonic() + PATIENCE / 6
                self._try(folder, seen, for_the_last_time=time.monotonic() > since + PATIENCE)

    def _try(self, folder: Path, stamps: list[Stamp], *, for_the_last_time: bool) -> None:
        try:
            self._use(folder)
        except StylecamError as error:
            if not for_the_last_time:
                return
            self._warn(f"{without_folder(str(error), folder)}. The picture stays as it was until the next save")
        with self._lock:
            if folder == self.folder:
                self._known = set(stamps)


def _stamps_in(folder: Path | None) -> list[Stamp]:
    return [stamp_of(each) for each in saves_in(folder).values()] if folder else []
