"""Live WCT: keyframes decoded on a worker, or every frame where the device is fast enough."""

from __future__ import annotations

from collections import deque
from time import perf_counter

from stylecam.arrays import DeviceArray, Image
from stylecam.engine.grain import without_grain
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Layer, Layers
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.methods.wct.memory import BETWEEN_FRAMES, BETWEEN_KEYFRAMES, Memory
from stylecam.methods.wct.method import Wct
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch

_ALPHA = 1.0  # the strength is mixed in afterwards, as for every live method, so that it answers at once
_FAST, _SLOW = 0.03, 0.06  # seconds a frame: under the first every frame is decoded, until it is over the second
_HELD = 0.6  # of the last decoded frame, where the flow explains this one


class WctLayers:
    """`Layers`. With a deterministic `scheduler` they keep to keyframes, or the pixels would depend on the speed."""

    def __init__(self, wct: Wct, under: Layers, scheduler: Scheduler) -> None:
        self._wct, self._scheduler, self._memory = wct, scheduler, Memory(BETWEEN_KEYFRAMES)
        self._seconds: deque[float] = deque(maxlen=5)  # that the latest frames took
        self._is_fast = False
        self.keyframed = KeyframeLayers(self._keyframe, under, scheduler)

    def __call__(self, scene: Scene, look: Settings) -> Layer:
        return _WctLayer(self, scene, look)

    def decoded(self, scene: Scene) -> Image | None:
        """None unless there is time to decode every frame."""
        limit = _SLOW if self._is_fast else _FAST
        self._is_fast = not self._scheduler.deterministic and min(self._seconds, default=limit) < limit
        if not self._is_fast:
            return None
        return self._scheduler.order(lambda: self._decode(scene, scene.motion.cut, BETWEEN_FRAMES)).result()

    def _keyframe(self, scene: Scene, first: bool) -> Image:
        painted = self._decode(scene, first, BETWEEN_KEYFRAMES)
        if not self._scheduler.deterministic and len(self._seconds) == 1 and self._seconds[0] < 10 * _FAST:
            self._decode(scene, first, BETWEEN_KEYFRAMES)  # the first took in the painting, and says little of speed
        return painted

    def _decode(self, scene: Scene, first: bool, rate: float) -> Image:
        self._memory.rate, start = 1 if first else rate, perf_counter()
        painted = without_grain(self._wct.paint(scene, scene.size, _ALPHA, self._memory))
        self._seconds.append(perf_counter() - start)
        return painted


class _WctLayer:
    matte = None

    def __init__(self, layers: WctLayers, scene: Scene, look: Settings) -> None:
        self._layers, self._look = layers, look
        self._keyframed: Layer | None = None
        self._last: Image | None = None  # decoded, if every frame is

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        painted, last = self._layers.decoded(scene), self._last
        if painted is None:
            self._last, self._keyframed = None, self._keyframed or self._layers.keyframed(scene, self._look)
            return self._keyframed.paint(scene, watch, with_room=with_room)
        if last is not None:
            painted = scene.motion.held(last, painted, _HELD * (1 - scene.motion.surprise))
        self._last, self._keyframed = painted, None  # which will not have followed the frames
        watch.lap("keyframes")
        return scene.device.put(painted)
