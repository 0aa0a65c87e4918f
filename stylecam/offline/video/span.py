"""Which of a clip's frames a job writes, and which it must paint for that."""

from __future__ import annotations

import sys
from collections.abc import Collection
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
    start = max((index for index in keyed if index <= first), default=first)
    end = min((index for index in keyed if index >= last), default=last)
    return Span(range(first, last + 1), range(start, end + 1))
