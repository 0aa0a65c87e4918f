"""A fast camera is painted in every frame, or else in every other one: anything between would judder."""

from __future__ import annotations

_FAST = 45  # frames a second
_PERIOD = 1.0  # seconds over which the pace is judged
_BEHIND, _STRIKES = 0.1, 2  # the share of frames that are lost, and in how many periods running
_HEADROOM = 0.7  # of the time between two of the camera's frames, in which one must be painted to go back to all
_LEAST_WAIT, _SHYNESS = 5, 6  # easy periods before that, and a factor on those each time


class Cadence:
    def __init__(self) -> None:
        self.halved = False
        self._start: float | None = None
        self._frames = self._lost = self._strikes = self._easy = 0
        self._busy, self._wait = 0.0, _LEAST_WAIT

    def note(self, time: float, dropped: int, busy: float) -> None:
        """As `Governor.note`. Frames that were passed over on purpose are not `dropped`."""
        self._start = time if self._start is None else self._start
        self._frames, self._lost, self._busy = self._frames + 1, self._lost + dropped, self._busy + busy
        if time - self._start >= _PERIOD:
            self._judge(time - self._start)
            self._start, self._frames, self._lost, self._busy = time, 0, 0, 0.0

    def _judge(self, seconds: float) -> None:
        offered = self._frames * (1 + self.halved) + self._lost
        is_fast = offered / seconds > _FAST
        self._strikes = (self._strikes + 1) * (is_fast and self._lost > _BEHIND * offered)
        self._easy = (self._easy + 1) * (self.halved and self._busy / self._frames * offered / seconds < _HEADROOM)
        if not self.halved:
            self.halved = self._strikes >= _STRIKES
        elif not is_fast:  # as in poor light, when a camera slows down
            self.halved = False
        elif self._easy >= self._wait:
            self.halved, self._wait = False, self._wait * _SHYNESS
