"""Times the stages of a frame."""

from time import perf_counter


class Stopwatch:
    def __init__(self) -> None:
        self.laps: dict[str, float] = {}
        self._last = perf_counter()

    def lap(self, stage: str) -> None:
        """Book the seconds since the last lap to `stage`."""
        now = perf_counter()
        self.laps[stage] = self.laps.get(stage, 0) + now - self._last
        self._last = now
