"""What the user may choose about painting a video."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_range, choice_of

FLOWS = ("dis", "deepflow")


@dataclass(frozen=True, kw_only=True)
class VideoSettings:
    interval: float = 1.0  # seconds between keyframes
    flow: str = FLOWS[0]
    named: bool = False  # whether either was, even at its default: that asks "auto" for keyframes

    def __post_init__(self) -> None:
        check_range("the keyframe interval", self.interval, 0.01, 60)
        object.__setattr__(self, "flow", choice_of("flow", self.flow, FLOWS))
