"""Videos in which each frame is painted in turn, held to the last one by the flow."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

import cv2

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


def paint_every_frame(steps: Iterator[Step], still: Still, method: Method, state: State | None) -> Generator[Painted]:
    """With a `state`, the first step is the one that it is of, and is passed over."""
    painter = still.painter_by(method)
    assert isinstance(painter, EveryFramePainter)
    with closing(ahead(_perceived(steps, still.look.region), _AHEAD)) as seen:
        shot = painter.video_shot(next(seen)[1], state) if state else None
        last, changing = None, 0
        for step, scene in seen:
            if shot is None or step.changeover or (step.link is None and not method.own_flow):
                shot, changing = painter.video_shot(scene, None), step.changeover
            picture = shot.paint(step, scene)
            if changing and last is not None and last.shape == picture.shape:
                picture = cv2.addWeighted(scene.motion.carry(last), 1 - 1 / changing, picture, 1 / changing, 0)
            last, changing = picture, max(0, changing - 1)
            yield Painted(step, cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA), shot.state(), painter.additions())


def _perceived(steps: Iterator[Step], region: str) -> Iterator[tuple[Step, Scene]]:
    perception = Perception(as_shot=True)
    return ((step, scene_for(region, perception.see(step.image, afresh=step.changeover > 0))) for step in steps)
