"""Videos in which each frame is painted in turn, held to the last one by the flow."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice

import cv2

from stylecam.arrays import resized, size_of, size_within
from stylecam.media.clips import Clip
from stylecam.methods.entry import Method
from stylecam.methods.painter import EveryFramePainter
from stylecam.offline.still import Still
from stylecam.offline.video.painted import Painted
from stylecam.perception.steps import State, Step
from stylecam.perception.stream import Perception
from stylecam.system.ahead import ahead

_SAMPLES, _PEOPLED = 40, 0.25  # the share of those that must show somebody
_SAMPLE_SIDE = 640  # pixels
_AHEAD = 4  # frames that are perceived while one is painted


def paint_every_frame(steps: Iterator[Step], still: Still, method: Method, state: State | None) -> Generator[Painted]:
    """With a `state`, the first step is the one that it is of, and is passed over."""
    painter, perception = still.painter_by(method), Perception(as_shot=True)
    assert isinstance(painter, EveryFramePainter)
    with closing(ahead(((step, perception.see(step.image)) for step in steps), _AHEAD)) as seen:
        shot = painter.video_shot(next(seen)[1], state) if state else None
        for step, scene in seen:
            if shot is None or (step.link is None and not method.own_flow):
                shot = painter.video_shot(scene, None)
            yield Painted(step, cv2.cvtColor(shot.paint(step, scene), cv2.COLOR_RGB2RGBA), shot.state())


def shows_people(clip: Clip) -> bool:
    """Judged by a frame in each half second of its opening."""
    stride = max(1, round(clip.rate / 2))
    with closing(clip.frames(lambda damage: None)) as frames:  # damage is reported when they are painted
        samples = islice(frames, 0, _SAMPLES * stride, stride)
        small = (resized(each.image, size_within(size_of(each.image), _SAMPLE_SIDE)) for each in samples)
        found = [Perception().see(image).presence for image in small]
    return sum(found) >= _PEOPLED * max(1, len(found))
