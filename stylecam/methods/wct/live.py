"""Live WCT: keyframes decoded on a worker, or every frame where the device is fast enough."""

from __future__ import annotations

from collections import deque
from time import perf_counter

import cv2

from stylecam.arrays import Image
from stylecam.engine.finish import finish
from stylecam.engine.renderer import PatchRenderer
from stylecam.engine.settings import Settings
from stylecam.engine.source import without_grain
from stylecam.methods.wct.memory import BETWEEN_FRAMES, BETWEEN_KEYFRAMES, Memory
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.settings import WctSettings
from stylecam.methods.worker import WholeFrameWorker
from stylecam.perception.scene import Scene
from stylecam.style import Style

_ALPHA = 1.0  # the strength is mixed in afterwards, as for every live method, so that it answers at once
_FAST, _SLOW = 0.03, 0.06  # seconds a frame: under the first every frame is decoded, until it is over the second
_HELD = 0.6  # of the last decoded frame, where the flow explains this one


class WctWorker(WholeFrameWorker):
    def __init__(self, wct: Wct, punctual: bool) -> None:
        super().__init__(self._keyframe, punctual)
        self._wct = wct
        self.seconds: deque[float] = deque(maxlen=5)  # that the latest frames took
        self._memory = Memory(BETWEEN_KEYFRAMES)

    def decode_now(self, scene: Scene) -> Image:
        return self.thread.submit(self._decode, scene, scene.motion.cut, BETWEEN_FRAMES).result()

    def _keyframe(self, scene: Scene, first: bool) -> Image:
        painted = self._decode(scene, first, BETWEEN_KEYFRAMES)
        if not self.punctual and len(self.seconds) == 1 and self.seconds[0] < 10 * _FAST:
            self._decode(scene, first, BETWEEN_KEYFRAMES)  # the first took in the painting, and says little of speed
        return painted

    def _decode(self, scene: Scene, first: bool, rate: float) -> Image:
        self._memory.rate, start = 1 if first else rate, perf_counter()
        painted = without_grain(self._wct.paint(scene, scene.size, _ALPHA, self._memory))
        self.seconds.append(perf_counter() - start)
        return painted


class WctRenderer(PatchRenderer):
    """With `punctual` it keeps to keyframes, since the pixels must not depend on the machine's speed."""

    def __init__(self, style: Style, settings: Settings, wct: WctSettings, punctual: bool) -> None:
        self._decoder = WctWorker(Wct([style], settings, wct, threads=1), punctual)
        super().__init__(style, settings, self._decoder)
        self._last: Image | None = None  # decoded, if every frame is

    def paint(self, scene: Scene) -> Image:
        limit = _FAST if self._last is None else _SLOW
        if self._decoder.punctual or min(self._decoder.seconds, default=limit) >= limit:
            if self._last is not None:
                self._last = self._size = None  # the layers have not followed the frames since
            return super().paint(scene)
        painted = self._decoder.decode_now(scene)
        if self._last is not None and not scene.motion.cut:
            held = cv2.resize(_HELD * scene.motion.reliability * (1 - scene.motion.surprise), scene.size)
            painted = cv2.blendLinear(scene.motion.carry(self._last), painted, held, 1 - held)
        self._last, self.timings = painted, {"keyframes": self._decoder.seconds[-1]}
        settings = self.settings  # another thread may change them
        return self._with_background(
            finish(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), scene, settings), scene, settings
        )
