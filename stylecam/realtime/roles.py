"""What the live loop needs of the engine, and what it hands to its sinks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from stylecam.arrays import Grey, Image
from stylecam.engine.settings import Settings
from stylecam.media.source import Frame
from stylecam.perception.effort import Effort


class Timed(Protocol):
    @property
    def timings(self) -> Mapping[str, float]:
        """Seconds spent on each stage of the latest frame."""


class Perceiver(Protocol):
    effort: Effort
    has_seen_somebody: bool

    def see(self, image: Image, /) -> Timed:
        """The scene in the next frame."""

    def glance(self, image: Image, /) -> Timed:
        """The same, or a `Glide` if the frame holds nothing new."""


class LiveRenderer(Timed, Protocol):
    settings: Settings
    alpha: Grey | None  # of the latest picture, if its background is transparent

    def paint(self, scene: Any, /) -> Image:  # noqa: ANN401 (the loop only passes it on)
        """The next picture. A scene holds the motion since the one before, so none may be left out."""

    def close(self) -> None:
        """Stop what it is painting in the background."""


@dataclass(frozen=True)
class PaintedFrame:
    """A finished frame. Its arrays are shared between sinks and must not be changed."""

    frame: Frame
    image: Image
    captured_at: float  # by `time.perf_counter`
    finished_at: float
    dropped: int  # source frames passed over since the last finished one
    timings: Mapping[str, float]
    eased: int = 0  # steps by which the engine's effort is down
    alpha: Grey | None = None  # by which `image` was laid on green, if its background is transparent


class Sink(Protocol):
    def write(self, painted: PaintedFrame, /) -> None:
        """Called on the painting thread for each frame, so anything slow belongs on another."""
