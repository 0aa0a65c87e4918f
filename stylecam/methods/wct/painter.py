"""WCT, as the table of methods offers it. The look's strength is its alpha."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from stylecam.arrays import Image
from stylecam.engine.finish import finish
from stylecam.engine.grain import without_grain
from stylecam.engine.scheduler import Scheduler
from stylecam.methods.painter import MethodPainter, still_size
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import UNDER_KEYFRAMES
from stylecam.methods.wct.live import WctLayers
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
        return finish(painted, scene, replace(self.look, strength=1))

    def begin_shot(self, state: State) -> None:
        self._memory = Memory(BETWEEN_KEYFRAMES, state)

    def shot_state(self) -> State:
        return self._memory.state()

    def keyframe(self, scene: Scene) -> Image:
        return without_grain(self._wct.paint(scene, scene.size, self.look.strength, self._memory))

    def layers(self, scheduler: Scheduler) -> WctLayers:
        wct = Wct(self.styles, self.look, self.settings, threads=1)
        return WctLayers(wct, StrokeLayers(self.styles[0], UNDER_KEYFRAMES), scheduler)

    @cached_property
    def _wct(self) -> Wct:
        return Wct(self.styles, self.look, self.settings)
