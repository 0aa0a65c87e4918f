"""Content statistics smoothed over a shot, so that its colours do not lurch with all that moves in it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from stylecam.arrays import Floats
from stylecam.methods.wct.transform import Moments

BETWEEN_KEYFRAMES, BETWEEN_FRAMES = 0.3, 0.05  # rates
_COUNT, _MEAN, _COVARIANCE = 0, 1, slice(2, None)  # the rows of stored moments


class Memory:
    """`rate` is the share that each new picture has in the running moments."""

    def __init__(self, rate: float, state: Mapping[str, Floats] | None = None) -> None:
        self.rate = rate
        self._rows = {key: value for key, value in (state or {}).items() if key.startswith("moments")}

    def smoothed(self, step: int, regions: Sequence[Moments]) -> list[Moments]:
        """The moments of each region at this step of the levels. One that has come into view starts afresh."""
        smoothed = []
        for index, now in enumerate(regions):
            key = f"moments_{step}_{index}_of_{len(regions)}"
            if (rows := self._rows.get(key)) is not None and now.count:
                before = Moments(float(rows[_COUNT][0]), rows[_MEAN], rows[_COVARIANCE])
                new, old = self.rate * now.count, (1 - self.rate) * before.count
                now = before.towards(now, new / (new + old))
            self._rows[key] = np.vstack([np.full_like(now.mean, now.count), now.mean, now.covariance])
            smoothed.append(now)
        return smoothed

    def state(self) -> dict[str, Floats]:
        return dict(self._rows)
