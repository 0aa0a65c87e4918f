"""Frame rate, stage times and latency of a run, in bounded memory."""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from stylecam.media.files import replacing
from stylecam.realtime.roles import PaintedFrame

VERSION = 1
_BIN_RATIO = 1.005  # latencies are counted in bins this far apart: 3,000 of them span 1 ms to an hour


class Stats:
    """A sink. The first frame, which starts the painting from nothing, counts in no mean or percentile."""

    def __init__(self, launched_at: float) -> None:
        self._launched_at = launched_at
        self._frames = 0
        self._dropped = self._eased = 0
        self._first_at = self._last_at = launched_at
        self._stage_seconds: defaultdict[str, float] = defaultdict(float)
        self._latencies: Counter[int] = Counter()

    def write(self, painted: PaintedFrame) -> None:
        self._frames += 1
        self._dropped += painted.dropped
        self._eased += painted.eased > 0
        self._last_at = painted.finished_at
        if self._frames == 1:
            self._first_at = painted.finished_at
            return
        for stage, seconds in painted.timings.items():
            self._stage_seconds[stage] += seconds
        self._latencies[round(math.log(max(painted.finished_at - painted.captured_at, 1e-6), _BIN_RATIO))] += 1

    def report(self) -> dict[str, Any]:
        """The figures as `--stats` writes them. One that too few frames leave undefined is None."""
        later = self._frames - 1
        return {
            "version": VERSION,
            "frames": self._frames,
            "dropped": self._dropped,
            "eased": self._eased,
            "fps": round(later / (self._last_at - self._first_at), 2) if later > 0 else None,
            "first_frame_seconds": round(self._first_at - self._launched_at, 3) if self._frames else None,
            "stages_ms": {stage: round(1000 * total / later, 3) for stage, total in self._stage_seconds.items()},
            "latency_ms": {"p50": self._latency_ms(0.5), "p95": self._latency_ms(0.95)},
        }

    def save(self, path: Path) -> None:
        with replacing(path) as draft:
            draft.write_text(json.dumps(self.report(), indent=2) + "\n", encoding="utf-8")

    def _latency_ms(self, share: float) -> float | None:
        remaining = share * self._latencies.total()
        for step, frames in sorted(self._latencies.items()):
            remaining -= frames
            if remaining <= 0:
                return round(1000 * _BIN_RATIO**step, 2)
        return None
