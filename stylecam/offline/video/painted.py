"""What a video's painters hand on for each frame."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.arrays import Grey, Pixels
from stylecam.perception.steps import State, Step


@dataclass(frozen=True, eq=False)
class Painted:
    step: Step
    paint: Pixels  # premultiplied RGBA, at the working size
    state: State | None = None  # all that is needed to go on from this step, if that is possible
    additions: Grey | None = None  # as `MethodPainter.additions` gives them
