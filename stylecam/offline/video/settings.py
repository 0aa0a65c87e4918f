"""What the user may choose about painting a video."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from stylecam.checks import check_range, choice_of

FLOWS = ("dis", "deepflow")
CODECS = ("h264", "prores")


@dataclass(frozen=True, kw_only=True)
class VideoSettings:
    interval: float = 1.0  # seconds between keyframes
    flow: str = FLOWS[0]
    named: bool = False  # whether either was, even at its default: that asks "auto" for keyframes

    def __post_init__(self) -> None:
        check_range("the keyframe interval", self.interval, 0.01, 60)
        object.__setattr__(self, "flow", choice_of("flow", self.flow, FLOWS))


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """What is written, and how."""

    layer: bool = False  # the paint alone, with its opacity
    matte: Path | None = None  # where paint may go
    codec: str | None = None  # of a video file, which is otherwise the first of `CODECS`
    keep_names: bool = False  # of a folder's frames, in place of their numbers

    def __post_init__(self) -> None:
        if self.codec is not None:
            object.__setattr__(self, "codec", choice_of("codec", self.codec, CODECS))
