"""How far a video has come."""

from __future__ import annotations

from collections.abc import Callable

from stylecam.offline.video.span import Span


class Tally:
    """Frames wait for the next keyframe, so one that has been reached counts as half done. All are given as indices."""

    def __init__(self, span: Span, length: int, count: int, report: Callable[[int, int], None]) -> None:
        self._first, self._stop, self._length, self._report = span.painted.start, span.written.stop, length, report
        self._reached = self._done = max(count, self._first)

    def reached(self, count: int) -> None:
        self._reached = min(max(self._reached, count), self._stop)
        total = max(self._reached, min(self._length, self._stop))
        self._report((self._reached + self._done) // 2 - self._first, total - self._first)

    def done(self, count: int) -> None:
        self._done = max(self._done, count)
        self.reached(count)
