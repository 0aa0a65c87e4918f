"""A capture whose reader may pause on purpose."""

from __future__ import annotations

import time
from dataclasses import replace

from stylecam.realtime.capture import Capture, Captured

_AFTERMATH = 2  # frames taken after a pause that may have waited through it, since the loop reads one ahead


class PausingCapture(Capture):
    """Frames lost to a pause do not count as dropped, or the governor would take the machine for a slow one."""

    _excused = 0

    def pause(self, seconds: float) -> None:
        time.sleep(seconds)
        self._excused = _AFTERMATH

    def take(self) -> Captured | None:
        captured = super().take()
        if captured and self._excused:
            self._excused -= 1
            return replace(captured, dropped=0)
        return captured
