"""Reading a source on its own thread, so that the painter always gets the newest frame."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from stylecam.errors import StylecamError
from stylecam.media.packets import PATIENCE, RETRY_SECONDS
from stylecam.media.source import Frame, Kind, LiveSource, stalled

_MOST_AWAY = 300.0  # seconds, so that a run with nobody watching comes to an end


@dataclass(frozen=True)
class Captured:
    frame: Frame
    at: float  # by `time.perf_counter`; latency is counted from here
    dropped: int  # frames passed over since the last one taken


class Capture:
    """Holds one frame, which a newer one replaces. Owns `source`.

    A file waits at its first frame until `play`, then keeps its own pace. With `every_frame` nothing is
    paced or replaced: each frame waits until the one before has been taken.
    With `reconnect`, a camera or stream that is lost is opened again, and `take` waits for it.
    """

    def __init__(
        self,
        source: LiveSource,
        warn: Callable[[str], None],
        *,
        every_frame: bool = False,
        repeat: bool = False,
        reconnect: bool = False,
    ) -> None:
        self.source, self._warn = source, warn
        self._every_frame, self._repeat, self._reconnect = every_frame, repeat, reconnect
        self.before_playing: Callable[[], None] = lambda: None
        self._has_begun = False
        self._lost_at: float | None = None
        self._changed = threading.Condition()
        self._held: Captured | None = None
        self._played_at: float | None = None
        self._stopped = False
        self._ended = False
        self._error: Exception | None = None
        self._start_reader(source)

    @property
    def outage(self) -> str:
        """What to show while the source is away, or else nothing."""
        return "" if self._lost_at is None else f"waiting for {self.source.name}"

    @property
    def every_frame(self) -> bool:
        return self._every_frame

    def play(self) -> None:
        """Start a file's clock, and the count of dropped frames."""
        self.before_playing()
        with self._changed:
            self._played_at = time.perf_counter()
            self._changed.notify_all()

    def take(self) -> Captured | None:
        """Wait for a frame not yet taken. None means the end; a source's failure is raised here."""
        with self._changed:
            # FFmpeg's own time-out does not interrupt a camera driver.
            patience = PATIENCE if self.source.kind is Kind.CAMERA else None
            while not self._changed.wait_for(lambda: self._held or self._ended or self._stopped, patience):
                if time.monotonic() - self._tried_at >= PATIENCE:
                    self._note_loss(stalled(self.source.name))
                    self._start_reader(None)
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

    def _start_reader(self, source: LiveSource | None) -> None:
        self._tried_at = time.monotonic()
        self._thread = threading.Thread(target=self._read, args=(source,), name="capture", daemon=True)
        self._thread.start()

    def _is_wanted(self) -> bool:
        """Asked by a reader. One that hung has been replaced by the time that it wakes."""
        return not self._stopped and self._thread is threading.current_thread()

    def _read(self, source: LiveSource | None) -> None:
        failure = None
        try:
            while not self._read_until_lost(source):
                source = None
        except Exception as error:
            failure = error
        finally:
            with self._changed:
                if self._thread is threading.current_thread():
                    self._error, self._ended = failure, True
                    self._changed.notify_all()

    def _read_until_lost(self, source: LiveSource | None) -> bool:
        """Whether that is the end. Without a `source`, the last one is opened again."""
        try:
            with closing(source or self.source.successor()) as opened:
                self._relay(opened)
        except StylecamError as error:
            with self._changed:
                if self._is_wanted():
                    self._note_loss(error)
                    self._changed.wait_for(lambda: self._stopped, RETRY_SECONDS)
                    self._tried_at = time.monotonic()
                return not self._is_wanted()
        return True

    def _relay(self, source: LiveSource) -> None:
        for frame in source.frames(self._warn, repeat=self._repeat):
            with self._changed:
                if self._has_begun:
                    self._wait_for_turn(frame)
                if not self._is_wanted():
                    return
                if self._lost_at is not None:
                    self.source, self._lost_at = source, None
                    self._warn(f"{source.name} is back")
                self._has_begun = True
                self._hold(frame)

    def _note_loss(self, error: StylecamError) -> None:
        """Raise unless it is worth trying again. A source that never gave a frame is not."""
        if not (self._reconnect and self.source.can_reconnect and self._has_begun):
            raise error
        if self._lost_at is None:
            self._lost_at = time.monotonic()
            self._warn(f"{error}; reconnecting")
        elif time.monotonic() - self._lost_at > _MOST_AWAY:
            raise StylecamError(f"{self.source.name}: did not come back within {_MOST_AWAY / 60:g} minutes")

    def _wait_for_turn(self, frame: Frame) -> None:
        if self._every_frame:
            self._changed.wait_for(lambda: self._held is None or self._stopped)
        elif self.source.kind is Kind.FILE:
            self._changed.wait_for(lambda: self._played_at is not None or self._stopped)
            due = (self._played_at or 0) + frame.time
            self._changed.wait_for(lambda: self._stopped, due - time.perf_counter())

    def _hold(self, frame: Frame) -> None:
        dropped = self._held.dropped + 1 if self._held and self._played_at is not None else 0
        self._held = Captured(frame, time.perf_counter() - frame.decode_seconds, dropped)
        self._changed.notify_all()
