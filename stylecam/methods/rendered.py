"""Video by a renderer, which is given every frame in turn."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Image, resized
from stylecam.engine.renderer import Renderer
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step

_CHANGEOVER = 10  # frames over which the paint of a resumed job takes over from the last picture of the broken one


class RenderedShot:
    """It lasts the whole video, since the renderer notices cuts itself."""

    def __init__(self, renderer: Renderer, scene: Scene, state: State | None) -> None:
        self._renderer, self._state, self._changing = renderer, state or {}, _CHANGEOVER if state else 0
        if state:
            renderer.paint(scene)

    def paint(self, step: Step, scene: Scene) -> Image:
        picture = resized(self._renderer.paint(scene), scene.size)
        if self._changing:
            held = cv2.resize(scene.motion.reliability * np.float32(1 - 1 / self._changing), scene.size)
            picture = cv2.blendLinear(scene.motion.carry(self._state["picture"]), picture, held, 1 - held)
            self._changing -= 1
        self._state = {"picture": picture}
        return picture

    def state(self) -> State:
        return self._state
