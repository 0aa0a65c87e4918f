"""Which of a clip's frames a job writes, and which it must paint for that."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from stylecam.errors import StylecamError
from stylecam.media.clips import Clip

_ALL = range(sys.maxsize)  # a video may hold more frames than were counted


class Span(NamedTuple):
    """As indices."""

    written: range
    painted: range


def span_of(clip: Clip, frames: tuple[int, int] | None, keyed: Collection[int]) -> Span:
    """`frames` are the first and the last, by the clip's numbers. Paint reaches them from the `keyed` ones around."""
    if frames is None:
        return Span(_ALL, _ALL)
    first, last = (clip.index_of(number, "the range of frames") for number in frames)
    if last < first:
        raise StylecamError(f"frame {frames[1]} of {clip.path} comes before frame {frames[0]}")
    return span_around(range(first, last + 1), keyed)


def span_around(written: range, keyed: Collection[int]) -> Span:
    start = max((index for index in keyed if index <= written[0]), default=written[0])
    end = min((index for index in keyed if index >= written[-1]), default=written[-1])
    return Span(written, range(start, end + 1))


def reach_of(key: int, keyed: Collection[int], clip: Clip) -> tuple[int, int]:
    """The numbers of the keyframes on either side of the one at `key`, or else of the clip's ends."""
    first = max((index for index in keyed if index < key), default=0)
    last = min((index for index in keyed if index > key), default=-1)
    return clip.numbers[first], clip.numbers[last]


def stretches_of(frames: range, keyed: Collection[int]) -> list[range]:
    """`frames`, cut after each keyframe. Only the two keyframes around a stretch have a say in it."""
    ends = sorted({frames.start, frames.stop, *(index + 1 for index in keyed if index in frames)})
    return [range(*pair) for pair in pairwise(ends)] if frames else []


def gaps_in(frames: range, taken: Sequence[range]) -> Iterator[range]:
    """What is left of `frames` beside those ranges, which are in order."""
    starts, stops = [frames.start, *(each.stop for each in taken)], [*(each.start for each in taken), frames.stop]
    return filter(None, map(range, starts, stops))
