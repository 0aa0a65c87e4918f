"""Eases the engine's effort while the machine cannot keep up, and restores it afterwards."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from stylecam.perception.effort import Effort

# Each step, and the frame rate below which it is taken. A smaller picture costs more than a few frames are worth.
_STEPS = ((Effort(), 0), (Effort(2), 28), (Effort(2, 0.75), 22), (Effort(3, 0.5), 16))
_HD = 720  # pixels
_HD_RATE = 27  # in place of the lower ones, for a picture that has pixels to spare
_PERIOD = 1.0  # seconds over which the pace is judged
_BEHIND, _KEEPING_UP = 0.07, 0.04  # shares of the source's frames that are dropped
_STRIKES = 2  # periods behind before a step down: one may be a new painting being prepared
_HEADROOM = 0.75  # of a frame's time: what the busier thread may use if a step up is to be tried
_BY_AREA = 0.6  # the share of that which grows with the picture. A larger one is tried only if it should hold.
_LEAST_WAIT, _MOST_WAIT = 3, 300  # easy periods before that. A step up that fails doubles the wait.
_HELD = 15  # periods after which a step up has not failed
_AMPLE_RATE = 30


@dataclass
class _Period:
    start: float
    frames: int = 0
    dropped: int = 0
    busy: float = 0.0


class Governor:
    """It never acts unless frames are dropped, so a run that waits for every frame is left alone."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self.step, self._tell = 0, tell
        self._period: _Period | None = None
        self._strikes = self._easy = 0
        self._wait, self._since_raised = _LEAST_WAIT, _HELD

    @property
    def effort(self) -> Effort:
        return _STEPS[self.step][0]

    def note(self, time: float, dropped: int, busy: float, side: int) -> None:
        """A frame was finished at `time`, after `dropped` others. It took the busier thread `busy` seconds.

        `side` is the picture's shorter one.
        """
        period = self._period = self._period or _Period(time)
        period.frames, period.dropped, period.busy = period.frames + 1, period.dropped + dropped, period.busy + busy
        if time - period.start >= _PERIOD:
            self._period = _Period(time)
            self._judge(period, time - period.start, is_hd=side >= _HD)

    def _judge(self, period: _Period, seconds: float, *, is_hd: bool) -> None:
        rate, lost = period.frames / seconds, period.dropped / (period.frames + period.dropped)
        has_lower = self.step + 1 < len(_STEPS)
        behind = has_lower and lost > _BEHIND and rate < max(_STEPS[self.step + 1][1], _HD_RATE * is_hd)
        wanted = min((period.frames + period.dropped) / seconds, _AMPLE_RATE)
        growth = (_STEPS[max(0, self.step - 1)][0].scale / self.effort.scale) ** 2
        foreseen = period.busy / period.frames * (1 + _BY_AREA * (growth - 1))
        easy = rate >= (1 - _KEEPING_UP) * wanted and foreseen * wanted < _HEADROOM
        self._strikes, self._easy = (self._strikes + 1) * behind, (self._easy + 1) * easy
        self._since_raised += 1
        if self._strikes >= _STRIKES:
            self._wait = min(2 * self._wait, _MOST_WAIT) if self._since_raised < _HELD else _LEAST_WAIT
            self._go_to(self.step + 1)
        elif self.step and self._easy >= self._wait:
            self._since_raised = 0
            self._go_to(self.step - 1)

    def _go_to(self, step: int) -> None:
        before, self.step, self._strikes, self._easy = self.effort.scale, step, 0, 0
        if (scale := self.effort.scale) < before:
            self._tell(f"falling behind: painting at {scale:.0%} of the size until the machine keeps up")
        elif scale == 1 > before:
            self._tell("painting at full size again")
