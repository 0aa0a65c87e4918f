"""Strokes on video: the live painter, with each mend made in the frame that calls for it."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice

import cv2
import numpy as np

from stylecam.arrays import resized, size_of, size_within
from stylecam.engine.perception import Perception
from stylecam.engine.settings import Settings
from stylecam.media.clips import Clip
from stylecam.offline.still import Still
from stylecam.offline.strokes.easel import StrokeEasel
from stylecam.offline.video.steps import Painted, State, Step, ahead

_SAMPLES, _PEOPLED = 40, 0.25  # the share of those that must show somebody
_AHEAD = 4  # frames that are perceived while one is painted
_CHANGEOVER = 10  # frames over which the strokes of a resumed job take over from the last picture of the broken one


def shows_people(clip: Clip) -> bool:
    """Judged by a frame in each half second of its opening."""
    stride = max(1, round(clip.rate / 2))
    with closing(clip.frames(lambda damage: None)) as frames:  # damage is reported when they are painted
        samples = islice(frames, 0, _SAMPLES * stride, stride)
        found = [
            Perception().see(resized(each.image, size_within(size_of(each.image), 640))).presence for each in samples
        ]
    return sum(found) >= _PEOPLED * max(1, len(found))


def paint_in_strokes(steps: Iterator[Step], still: Still, state: State | None = None) -> Generator[Painted]:
    """With a `state`, the first step is the one that it is of, and is passed over."""
    easel = StrokeEasel(still.styles[0], Settings(stroke_size=still.look.stroke_size, seed=still.look.seed))
    perception, changing = Perception(as_shot=True), _CHANGEOVER if state else 0
    with closing(ahead(((step, perception.see(step.image)) for step in steps), _AHEAD)) as seen:
        if state:
            easel.paint(next(seen)[1])
        for step, scene in seen:
            picture = resized(easel.paint(scene), scene.size)
            if state and changing:
                held = cv2.resize(scene.motion.reliability * np.float32(1 - 1 / changing), scene.size)
                picture = cv2.blendLinear(scene.motion.carry(state["picture"]), picture, held, 1 - held)
                changing -= 1
            state = {"picture": picture}
            yield Painted(step, cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA), state)
