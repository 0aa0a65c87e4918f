"""Reading a source on its own thread, so that the painter always gets the newest frame."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from stylecam.media.packets import PATIENCE
from stylecam.media.source import Frame, Kind, Source, stalled


@dataclass(frozen=True)
class Captured:
    frame: Frame
    at: float  # by `time.perf_counter`; latency is counted from here
    dropped: int  # frames passed over since the last one taken


class Capture:
    """Holds one frame, which a newer one replaces. Owns `source`.

    A file waits at its first frame until `play`, then keeps its own pace. With `every_frame` nothing is
    paced or replaced: each frame waits until the one before has been taken.
    """

    def __init__(
        self, source: Source, warn: Callable[[str], None], *, every_frame: bool = False, repeat: bool = False
    ) -> None:
        self._source = source
        self._every_frame = every_frame
        self._changed = threading.Condition()
        self._held: Captured | None = None
        self._played_at: float | None = None
        self._stopped = False
        self._ended = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._read, args=(warn, repeat), name="capture", daemon=True)
        self._thread.start()

    @property
    def every_frame(self) -> bool:
        return self._every_frame

    def play(self) -> None:
        """Start a file's clock, and the count of dropped frames."""
        with self._changed:
            self._played_at = time.perf_counter()
            self._changed.notify_all()

    def take(self) -> Captured | None:
        """Wait for a frame not yet taken. None means the end; a source's failure is raised here."""
        with self._changed:
            # FFmpeg's own time-out does not interrupt a camera driver.
            patience = PATIENCE if self._source.kind is Kind.CAMERA else None
            if not self._changed.wait_for(lambda: self._held or self._ended or self._stopped, patience):
                raise stalled(self._source.name)
            if self._stopped:
                return None
            taken, self._held = self._held, None
            self._changed.notify_all()
        if taken is None and self._error:
            raise self._error
        if taken and self._every_frame:  # time spent read ahead is not latency
            return replace(taken, at=time.perf_counter() - taken.frame.decode_seconds)
        return taken

    def stop(self) -> None:
        """Make `take` return None from now on. Any thread may call this."""
        with self._changed:
            self._stopped = True
            self._changed.notify_all()

    def close(self) -> None:
        self.stop()
        self._thread.join(1)  # a read from a stalled source may never return

    def _read(self, warn: Callable[[str], None], repeat: bool) -> None:
        try:
            with closing(self._source):
                for index, frame in enumerate(self._source.frames(warn, repeat=repeat)):
                    with self._changed:
                        if index:
                            self._wait_for_turn(frame)
                        if self._stopped:
                            break
                        self._hold(frame)
        except Exception as error:
            self._error = error
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify_all()

    def _wait_for_turn(self, frame: Frame) -> None:
        if self._every_frame:
            self._changed.wait_for(lambda: self._held is None or self._stopped)
        elif self._source.kind is Kind.FILE:
            self._changed.wait_for(lambda: self._played_at is not None or self._stopped)
            due = (self._played_at or 0) + frame.time
            self._changed.wait_for(lambda: self._stopped, due - time.perf_counter())

    def _hold(self, frame: Frame) -> None:
        dropped = self._held.dropped + 1 if self._held and self._played_at is not None else 0
        self._held = Captured(frame, time.perf_counter() - frame.decode_seconds, dropped)
        self._changed.notify_all()
