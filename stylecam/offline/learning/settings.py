"""What the user may choose about learning."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_count, check_range, check_seed
from stylecam.errors import StylecamError

MINUTES = 10.0
CPU_BATCH, GPU_BATCH = (5, 128), (16, 160)  # crops, and the side of each
_LONGEST = 7 * 24 * 60


@dataclass(frozen=True, kw_only=True)
class LearningSettings:
    minutes: float | None = None  # in all, over every run; None is MINUTES, unless there are `steps`
    steps: int | None = None
    style: str | None = None  # of a dataset that has several
    reverse: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if self.minutes is not None and self.steps is not None:
            raise StylecamError("give either minutes or steps")
        if self.minutes is not None:
            check_range("minutes", self.minutes, 0.01, _LONGEST)
        if self.steps is not None:
            check_count("steps", self.steps, 1)
        check_seed(self.seed)

    def share_done(self, seconds: float, steps: int) -> float:
        return min(1, steps / self.steps if self.steps else seconds / (60 * (self.minutes or MINUTES)))
