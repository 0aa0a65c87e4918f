"""Videos in which each frame is painted in turn, held to the last one by the flow."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

import cv2
import numpy as np

from stylecam.methods.entry import Method
from stylecam.methods.painter import EveryFramePainter
from stylecam.offline.still import Still
from stylecam.offline.video.painted import Painted
from stylecam.perception.distant import scene_for
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.perception.stream import Perception
from stylecam.system.ahead import ahead

_AHEAD = 4  # frames that are perceived while one is painted
_RESUMING = 10  # frames over which new layers take over from the last picture of an interrupted job


def paint_every_frame(steps: Iterator[Step], still: Still, method: Method, state: State | None) -> Generator[Painted]:
    """With a `state`, the first step is the one that it is of, and is passed over."""
    painter = still.painter_by(method)
    assert isinstance(painter, EveryFramePainter)
    with closing(ahead(_perceived(steps, still.look.region), _AHEAD)) as seen:
        shot = painter.video_shot(next(seen)[1], state) if state else None
        last, changing, is_resumed = (state or {}).get("picture"), _RESUMING * bool(state and method.own_flow), True
        for step, scene in seen:
            if shot is None or step.changeover or (step.link is None and not method.own_flow):
                shot, changing, is_resumed = painter.video_shot(scene, None), step.changeover, False
            picture = shot.paint(step, scene)
            if changing and last is not None and last.shape == picture.shape:
                trust = scene.motion.reliability if is_resumed else np.ones((1, 1), np.float32)
                held = cv2.resize(trust * np.float32(1 - 1 / changing), scene.size)
                picture = cv2.blendLinear(scene.motion.carry(last), picture, held, 1 - held)
            last, changing, state = picture, max(0, changing - 1), shot.state() or {"picture": picture}
            yield Painted(step, cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA), state, painter.additions())


def _perceived(steps: Iterator[Step], region: str) -> Iterator[tuple[Step, Scene]]:
    perception = Perception(as_shot=True)
    return ((step, scene_for(region, perception.see(step.image, afresh=step.changeover > 0))) for step in steps)
