"""Videos in which each frame is painted in turn, held to the last one by the flow."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

import cv2

from stylecam.engine.changeover import Changeover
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
        changeover = Changeover(state["picture"], _RESUMING) if state and method.own_flow else Changeover()
        for step, scene in seen:
            if shot is None or step.changeover or (step.link is None and not method.own_flow):
                shot = painter.video_shot(scene, None)
                changeover.begin(step.changeover, is_judged=False)
            picture = changeover.eased(shot.paint(step, scene), scene.motion)
            state = shot.state() or {"picture": picture}
            yield Painted(step, cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA), state, painter.additions())


def _perceived(steps: Iterator[Step], region: str) -> Iterator[tuple[Step, Scene]]:
    perception = Perception(as_shot=True)
    return ((step, scene_for(region, perception.see(step.image, afresh=step.changeover > 0))) for step in steps)
