"""A video as steps: each frame with its flow from the one before."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import cv2
import numpy as np

from stylecam.arrays import LUMA, Array, Grey, Image, Pixels, resized, size_of
from stylecam.perception.dense_flow import DenseFlow, Link, flow_view
from stylecam.perception.flow import FlowTracker
from stylecam.perception.stream import working_size
from stylecam.system.ahead import ahead

if TYPE_CHECKING:  # a still has no need of PyAV
    from stylecam.media.source import Frame

_AHEAD = 12  # steps that are prepared while a keyframe is painted
_UNUSED = np.zeros((0, 0), np.uint8)
State = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Step:
    index: int
    time: float
    image: Image
    guide: Pixels  # YCrCb and a spare byte, at the working size
    view: Grey  # at the flow's size
    link: Link | None  # from the step before; None at the start of a shot
    ends_shot: bool = False
    is_passing: bool = False  # in a fade, a flash or a dissolve, and so a poor frame to fit paint to
    changeover: int = 0  # frames over which fresh paint is to take over from here, since the picture has dissolved


def steps_of(frames: Iterable[Frame], flow: str | None, first: int = 0) -> Generator[Step]:
    """`frames`, numbered from `first`. They are read, and their flow is found, on a thread of its own.

    With no `flow`, no step is linked to another, or has a guide or a view.
    """
    for step, following in pairwise(chain(ahead(_linked(frames, flow, first), _AHEAD), [None])):
        assert step
        yield replace(step, ends_shot=following is None or following.link is None)


def _linked(frames: Iterable[Frame], flow: str | None, first: int) -> Iterator[Step]:
    dense = DenseFlow(flow) if flow else None
    before: Step | None = None
    for index, frame in enumerate(frames, first):
        if dense is None:
            yield Step(index, frame.time, frame.image, _UNUSED, _UNUSED, None)
            continue
        size = working_size(size_of(frame.image))
        guide = cv2.cvtColor(cv2.cvtColor(resized(frame.image, size), cv2.COLOR_RGB2YCrCb), cv2.COLOR_RGB2RGBA)
        view = flow_view(cv2.extractChannel(guide, LUMA))
        link = _link(dense, view, before.view) if before and size == size_of(before.guide) else None
        yield (before := Step(index, frame.time, frame.image, guide, view, link))


def _link(dense: DenseFlow, view: Grey, before: Grey) -> Link | None:
    """None at a cut. It depends on these two frames alone, so that a part of a video is read as the whole is."""
    if (link := dense.link(view, before)).explains(view, before):
        return link
    cuts = FlowTracker()
    cuts.follow(before, size_of(view))
    return None if cuts.follow(view, size_of(view)).cut else link
