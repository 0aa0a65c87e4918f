"""Notices each save of a painting that the user is working on in another program."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.studio.pairs import Stamp, folder_of, latest_in, saves_in, stamp_of, without_folder

_GLANCE = 0.05  # seconds. Asking is the one way that works on every system, and on shared folders.
PATIENCE = 3.0  # seconds for which a file that cannot be read is taken to be half written


class Watcher:
    """It calls `use` with each save. A `StylecamError` from that is tried again, and in the end told.

    A file that was there before is no save, though it becomes the newest when another is moved or deleted.
    One that has been refused is passed over from then on, so it hides no save, whatever its date.
    """

    def __init__(self, use: Callable[[Path], None], warn: Callable[[str], None]) -> None:
        self.folder: Path | None = None
        self._use, self._warn = use, warn
        self._known: set[Stamp] = set()
        self._refused: set[Stamp] = set()
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)
        self._thread.start()

    def watch(self, folder: Path | None) -> None:
        """From its next save on. Showing a save chooses its painting, which must not undo what was asked meanwhile."""
        with self._lock:
            if folder != self.folder and threading.current_thread() is not self._thread:
                self.folder, self._known = folder, set(_stamps_in(folder))
                latest = latest_in(folder) if folder else None
                self._refused = {each for each in self._known if latest and each[0] > latest[1].st_mtime_ns}

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        seen: list[Stamp] = []
        since = due = 0.0
        while not self._closing.wait(_GLANCE):
            with self._lock:
                saves, known = _stamps_in(self.folder), self._known
                before, seen = seen, [each for each in saves if each not in self._refused]
            if seen[:1] != before[:1]:  # it may still be growing
                since = due = time.monotonic()
            elif seen and seen[0] not in known and time.monotonic() >= due:
                due = time.monotonic() + PATIENCE / 6
                self._try(saves[seen[0]], seen, for_the_last_time=time.monotonic() > since + PATIENCE)

    def _try(self, save: Path, stamps: list[Stamp], *, for_the_last_time: bool) -> None:
        folder = folder_of(save)
        try:
            self._use(save)
        except StylecamError as error:
            if for_the_last_time:
                self._refused.add(stamps[0])
                self._warn(f"{without_folder(str(error), folder)}. The picture stays as it was until the next save")
            return
        with self._lock:
            if folder == self.folder:
                self._known = set(stamps)


def _stamps_in(folder: Path | None) -> dict[Stamp, Path]:
    return {stamp_of(status): path for path, status in saves_in(folder).items()} if folder else {}
