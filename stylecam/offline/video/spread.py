"""Spreading keyframes over a video, chunk by chunk (algorithms 1 and 2)."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Protocol

import numpy as np

from stylecam.arrays import size_of
from stylecam.offline.video.joining import Laid, joint_for
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.painted import Painted
from stylecam.offline.video.propagation import Pass, Propagated
from stylecam.offline.video.settings import ADAPTIVE
from stylecam.offline.video.spilling_list import SpillingList
from stylecam.offline.video.tracking import Tracked
from stylecam.perception.steps import State, Step
from stylecam.system.ahead import ahead

_LEAD = 24  # steps
_KEPT_PIXELS = 20e6  # of a chunk's frames, in memory
_HANDED_ON = 3  # frames that wait between two threads
Chunk = SpillingList[tuple[Step, Laid | None]]


class Keys(Protocol):
    """Where keyframes come from."""

    def at(self, step: Step, carried: Propagated | None) -> Keyframe | None:
        """The keyframe of this step, if it has one. Every step is offered, with the last keyframe's paint on it."""

    def follow(self, step: Step) -> bool:
        """Whether a later step may have one."""

    def state(self) -> State: ...

    def resume(self, state: State) -> None: ...


def spread(
    steps: Iterator[Step],
    keys: Keys,
    scratch: Path,
    warn: Callable[[str], None],
    reached: Callable[[Step], None],
    state: State | None = None,
    transition: str = ADAPTIVE,
) -> Generator[Painted]:
    """Every step, painted, in order. With a `state`, the first step is the one that it is of, and is passed over.

    The forward pass runs ahead on a thread of its own, and `reached` hears on this one how far it has come.
    """
    with closing(ahead(_forward(steps, keys, scratch, warn, state, transition), _LEAD)) as forward:
        for step, finished in forward:
            reached(step)
            yield from finished


def _forward(
    steps: Iterator[Step], keys: Keys, scratch: Path, warn: Callable[[str], None], state: State | None, transition: str
) -> Iterator[tuple[Step, Iterable[Painted]]]:
    """Each step, with the frames that can be finished once it is reached. Those are painted as they are asked for."""
    forward, chunk = None, None
    if state:
        keys.resume(state)
        step = next(steps)
        forward = None if step.ends_shot else Pass.resumed(state, step)
    for step in steps:
        chunk = chunk or Chunk(_kept(step), scratch)
        carried = forward.advance(step, step.link) if forward and step.link else None
        finished: Iterable[Painted] = ()
        if keyframe := keys.at(step, carried):
            forward = Pass(keyframe, step)
            own = Painted(step, keyframe.paint, forward.state() | keys.state())
            finished, chunk = chain(_between(chunk, step, keyframe, scratch, transition), [own]), None
        elif forward and carried and not chunk and not keys.follow(step):
            finished = [Painted(step, carried.paint, forward.state() | keys.state())]
        else:
            chunk.append((step, Laid.of(carried) if carried else None))
        if chunk and (step.ends_shot or not keys.follow(step)):
            finished, chunk = _unjoined(chunk, warn if step.ends_shot else None), None
        if step.ends_shot:
            forward = None
        yield step, finished


def _between(chunk: Chunk, last: Step, keyframe: Keyframe, scratch: Path, transition: str) -> Iterator[Painted]:
    """The steps before `last`: the backward pass from its keyframe, joined to the forward one if there was any."""
    backward, returned = Pass(keyframe, last), SpillingList[Laid](_kept(last), scratch)
    joint = joint_for(transition, len(chunk), size_of(last.view), last.index)

    def tracked() -> Iterator[Tracked]:
        later = last
        for index in reversed(range(len(chunk))):
            assert later.link
            link, later = later.link.reversed(), chunk[index][0]
            yield backward.tracking.advance(later, link)

    def joined() -> Iterator[Painted]:
        for index in range(len(chunk)):
            (step, before), behind = chunk[index], returned[len(chunk) - 1 - index]
            yield Painted(step, joint.join(before, behind, step.link.trace()) if before and step.link else behind.paint)

    with closing(ahead(tracked(), _HANDED_ON)) as fields:
        for each in fields:
            returned.append(Laid.of(backward.lay(each)))
    yield from ahead(joined(), _HANDED_ON)
    chunk.clear()
    returned.clear()


def _unjoined(chunk: Chunk, warn: Callable[[str], None] | None) -> Iterator[Painted]:
    """Steps that no keyframe follows in their shot. If none went before either, they stay as they are."""
    for index in range(len(chunk)):
        step, carried = chunk[index]
        yield Painted(step, carried.paint if carried else np.zeros_like(step.guide))
    if chunk and warn and not carried:
        warn(f"the shot that ends at frame {step.index} has no keyframe, and is left unpainted")
    chunk.clear()


def _kept(step: Step) -> int:
    return int(_KEPT_PIXELS // max(math.prod(size_of(each)) for each in (step.image, step.guide)))
