"""WCT, as the table of methods offers it. The look's strength is its alpha."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import cv2

from stylecam.arrays import Image
from stylecam.engine.finish import finish
from stylecam.engine.renderer import ShotRenderer
from stylecam.engine.source import without_grain
from stylecam.methods.painter import MethodPainter, still_size
from stylecam.methods.wct.live import WctRenderer
from stylecam.methods.wct.memory import BETWEEN_KEYFRAMES, Memory
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.settings import WctSettings
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State


class WctPainter(MethodPainter[WctSettings]):
    def check(self) -> None:
        self._wct  # noqa: B018 (making it reads the networks and the masks)

    def still(self, scene: Scene, name: str) -> Image:
        painted = self._wct.paint(scene, still_size(scene), self.look.strength)
        return finish(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), scene, replace(self.look, strength=1))

    def begin_shot(self, state: State) -> None:
        self._memory = Memory(BETWEEN_KEYFRAMES, state)

    def shot_state(self) -> State:
        return self._memory.state()

    def keyframe(self, scene: Scene) -> Image:
        return without_grain(self._wct.paint(scene, scene.size, self.look.strength, self._memory))

    def renderer(self, *, punctual: bool) -> ShotRenderer:
        return WctRenderer(self.styles[0], self.look, self.settings, punctual)

    @cached_property
    def _wct(self) -> Wct:
        return Wct(self.styles, self.look, self.settings)
