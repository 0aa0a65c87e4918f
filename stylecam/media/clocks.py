"""Turning the timestamps of files and devices into times that only move forward."""

from __future__ import annotations

import math

_LEAST_STEP = 0.001


class Timeline:
    """A file's or stream's own timestamps, counted from `start` at its first frame, with breaks closed up.

    In a `spliced` format such as MPEG-TS they may start afresh at any point. In others a long gap is meant.
    """

    def __init__(self, step: float, *, spliced: bool, start: float = 0.0) -> None:
        self._step, self._start = step, start
        self._unbroken = (-0.1, 10.0) if spliced else (-1.0, math.inf)  # seconds from one frame to the next
        self._last: float | None = None
        self._rewound = False
        self.offset: float | None = None  # from timestamp to time; known after the first frame

    def place(self, stamp: float | None) -> float:
        """The time of the next frame."""
        expected = self._start if self._last is None else self._last + self._step
        if stamp is None:
            stamp = expected - (self.offset or 0.0)
        least, most = self._unbroken
        if self.offset is None or self._rewound or not least < stamp + self.offset - (self._last or 0) < most:
            self.offset, self._rewound = expected - stamp, False
        time = stamp + self.offset
        self._last = time if self._last is None else max(time, self._last + _LEAST_STEP)
        return self._last

    def is_near(self, stamp: float) -> bool:
        """Whether `stamp` belongs with the latest frame, and not beyond a break. It needs a first frame."""
        if self.offset is None or self._last is None:
            return False
        return abs(stamp + self.offset - self._last) < self._unbroken[1] / 2

    def rewind(self) -> None:
        """The next frame follows the last, whatever its timestamp."""
        self._rewound = True


class DeviceClock:
    """A device's timestamps as `time.perf_counter` times, so that a camera and a microphone share a timeline.

    Arrival times alone carry the scheduler's jitter, and timestamps alone have an unknown origin and drift.
    Nothing arrives before it happens, so the least difference between the two is the best offset.
    """

    _DRIFT = 0.001  # seconds a second by which the offset may grow; crystals differ by far less
    _BREAK = 2.0  # a difference that grows by this many seconds is a reset of the device's clock

    def __init__(self) -> None:
        self._offset = math.inf
        self._arrived = 0.0
        self._last = -math.inf

    def place(self, stamp: float | None, arrived: float) -> float:
        """The time of something stamped `stamp` that was received at `arrived`."""
        stamp = arrived if stamp is None else stamp
        allowed = self._offset + self._DRIFT * (arrived - self._arrived)
        seen = arrived - stamp
        self._offset = seen if seen > allowed + self._BREAK else min(seen, allowed)
        self._arrived = arrived
        self._last = max(stamp + self._offset, self._last + _LEAST_STEP)
        return self._last


class GapFinder:
    """Notices sound that a device has dropped: its timestamps then run ahead of the samples that it has given.

    Timestamps jitter, so only a lead that holds for a whole window counts.
    """

    _WINDOW = 0.25  # seconds
    _LEAST_GAP = 0.008  # under the smallest usual buffer, and far over what crystals drift in a window

    def __init__(self) -> None:
        self._given = self._in_window = 0.0  # seconds of sound
        self._lead = self._lead_before = math.inf  # the least in this window, and in the last

    def note(self, stamp: float, seconds: float) -> float:
        """`seconds` of sound have come, stamped `stamp`. Returns the length of any gap that is now certain."""
        self._lead = min(self._lead, stamp - self._given)
        self._given, self._in_window = self._given + seconds, self._in_window + seconds
        if self._in_window < self._WINDOW:
            return 0.0
        gap, self._lead_before = self._lead - self._lead_before, self._lead
        self._lead, self._in_window = math.inf, 0.0
        return gap if gap > self._LEAST_GAP else 0.0
