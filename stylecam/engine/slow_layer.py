"""Keyframes that take seconds. The layer beneath is all that shows until one fades in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from stylecam.arrays import DeviceArray, Grey, Image
from stylecam.engine.keyframe_layer import KeyframeLayer
from stylecam.engine.keyframes import Keyframes
from stylecam.engine.renderer import Layer, Layers
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch


@dataclass
class SlowKeyframeLayers:
    """`Layers`. A `keyframe` is given the picture beneath, and is of its size."""

    keyframe: Callable[[Scene, Image], Image]
    under: Layers
    scheduler: Scheduler

    def __call__(self, scene: Scene, look: Settings) -> Layer:
        return _SlowLayer(self, self.under(scene, look))


class _SlowLayer:
    """A hidden room calls for no keyframes, so they begin again when it is hidden or shown."""

    def __init__(self, layers: SlowKeyframeLayers, under: Layer) -> None:
        self._layers, self._under = layers, under
        self._with_room: bool | None = None
        self._keyframed: KeyframeLayer

    @property
    def matte(self) -> Grey | None:
        return self._under.matte

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        if with_room != self._with_room:
            self._layers.scheduler.cancel()
            self._with_room, parts = with_room, [part for part in FIGURE_PARTS if with_room or part != Part.BACKGROUND]
            keyframes = Keyframes(self._layers.scheduler, scene.device, parts, at_once=False, is_slow=True)
            self._keyframed = KeyframeLayer(
                self._paint, self._under, keyframes, scene, at_once=False, with_room=with_room
            )
        return self._keyframed.paint(scene, watch, with_room=with_room)

    def _paint(self, scene: Scene, beneath: Image, first: bool) -> Image:
        return self._layers.keyframe(scene, beneath)
