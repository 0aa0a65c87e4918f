"""Whether there are people in a clip, judged before it is painted."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.source import Frame
from stylecam.perception.regions import has_region
from stylecam.perception.stream import Perception


def anybody_in(frames: Iterable[Frame]) -> bool:
    """Whether somebody comes wholly into view. They are seen as the painter will see them, until one does."""
    perception = Perception(as_shot=True)
    return any(perception.see(frame.image).arrival == 1 for frame in frames)


def check_region(region: str, frames: Iterable[Frame], path: Path) -> None:
    """Raise if `region` is in none of the frames. They are seen as the painter will see them, until it is found."""
    if region not in ("face", "person"):
        return
    perception = Perception(as_shot=True)
    if not any(has_region(perception.see(frame.image), region) for frame in frames):
        raise StylecamError(
            f"{path}: no {region} was found in any frame, so the region {region} leaves nothing to paint"
        )
