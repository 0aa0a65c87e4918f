"""What the user may choose about painting a video."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from stylecam.checks import check_range, choice_of
from stylecam.errors import StylecamError

FLOWS = ("dis", "deepflow")
CODECS = ("h264", "prores")
ADAPTIVE, FADE, CUT = TRANSITIONS = ("adaptive", "fade", "cut")


@dataclass(frozen=True, kw_only=True)
class VideoSettings:
    interval: float = 1.0  # seconds between keyframes
    flow: str = FLOWS[0]
    transition: str = ADAPTIVE  # how one keyframe's paint gives way to the next one's
    named: bool = False  # whether the interval or the flow was, even at its default: that asks "auto" for keyframes

    def __post_init__(self) -> None:
        check_range("the keyframe interval", self.interval, 0.01, 60)
        object.__setattr__(self, "flow", choice_of("flow", self.flow, FLOWS))
        object.__setattr__(self, "transition", choice_of("transition", self.transition, TRANSITIONS))


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """What is written, and how."""

    frames: tuple[int, int] | None = None  # the numbers of the first and the last, or else all
    layer: bool = False  # the paint alone, with its opacity
    matte: Path | None = None  # where paint may go
    codec: str | None = None  # of a video file, which is otherwise the first of `CODECS`
    keep_names: bool = False  # of a folder's frames, in place of their numbers
    only_key: int | None = None  # the number of the one keyframe whose paint is wanted

    def __post_init__(self) -> None:
        if self.frames is not None:
            ends = self.frames if isinstance(self.frames, tuple | list) else ()
            if len(ends) != 2 or not all(isinstance(each, Integral) for each in ends):
                raise StylecamError(f"frames must be the numbers of the first and the last, not {self.frames!r}")
            object.__setattr__(self, "frames", tuple(map(int, ends)))
        if self.only_key is not None and not isinstance(self.only_key, Integral):
            raise StylecamError(f"only_key must be the number of a keyframe, not {self.only_key!r}")
        if self.codec is not None:
            object.__setattr__(self, "codec", choice_of("codec", self.codec, CODECS))
