"""The methods that paint each frame in turn, held to the last one by the flow."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Protocol

import cv2

from stylecam.arrays import Image
from stylecam.engine.perception import Perception, Scene
from stylecam.offline.still import Still
from stylecam.offline.video.moving_face import MovingFace
from stylecam.offline.video.moving_texture import MovingTexture
from stylecam.offline.video.steps import Painted, State, Step


class Shot(Protocol):
    def paint(self, step: Step, scene: Scene) -> Image:
        """The next frame, at the working size."""

    def state(self) -> State: ...


# Each is made from the first scene of its shot, or from a state and the scene that it is of.
_SHOTS: dict[str, Callable[[Still, Scene, State | None], Shot]] = {
    "texture": MovingTexture,
    "facestyle": MovingFace,
}


def paint_every_frame(steps: Iterator[Step], still: Still, state: State | None = None) -> Generator[Painted]:
    """With a `state`, the first step is the one that it is of, and is passed over."""
    begin, perception = _SHOTS[still.method], Perception(as_shot=True)
    if state:
        shot = begin(still, perception.see(next(steps).image), state)
    for step in steps:
        scene = perception.see(step.image)
        if step.link is None:
            shot = begin(still, scene, None)
        yield Painted(step, cv2.cvtColor(shot.paint(step, scene), cv2.COLOR_RGB2RGBA), shot.state())
