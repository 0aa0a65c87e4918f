"""Whether there are people in a clip, judged before it is painted."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path

from stylecam.arrays import resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.source import Frame
from stylecam.perception.regions import has_region
from stylecam.perception.stream import Perception
from stylecam.perception.thumbnail import Thumbnail

_SAMPLES, _PEOPLED = 80, 0.25  # the most, and the share of those that must show somebody
_SAMPLE_SIDE = 640  # pixels


def shows_people(clip: Clip) -> bool:
    """Judged by frames that are spread evenly over all of it, at least half a second apart."""
    stride = max(1, round(clip.rate / 2), -(-len(clip.numbers) // _SAMPLES))
    with closing(clip.frames(lambda damage: None)) as frames:  # damage is reported when they are painted
        shown = (frame for frame in frames if not Thumbnail.of(frame.image).is_blank)
        samples = islice(shown, 0, None, stride)
        small = (resized(each.image, size_within(size_of(each.image), _SAMPLE_SIDE)) for each in samples)
        found = [Perception().see(image).presence for image in small]
    return sum(found) >= _PEOPLED * max(1, len(found))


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
