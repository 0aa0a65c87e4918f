"""The worker that paints keyframes by Split & Match, quilting or texture transfer."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor

import cv2

from stylecam.arrays import Array, Image
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.guides.source import without_grain
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.offline.patchwork import Patchwork
from stylecam.offline.settings import MethodSettings
from stylecam.style import Style
from stylecam.style.parts import FIGURE_PARTS


class PatchworkWorker:
    """It paints whole frames, so figure and ground share a keyframe when they ask in the same frame."""

    parts = FIGURE_PARTS

    def __init__(self, method: str, style: Style, settings: Settings, punctual: bool) -> None:
        self._method, self._style, self._settings, self.punctual = method, style, settings, punctual
        self._thread = ThreadPoolExecutor(1, "stylecam-keyframe")
        self._latest: tuple[Scene, Future[Image]] | None = None
        self._patchwork: Patchwork | None = None

    def can_paint(self, scene: Scene) -> bool:
        return scene.presence in (0, 1)

    def order(self, scene: Scene, where: Array, *, first: bool) -> Future[Image]:
        if self._latest is None or self._latest[0] is not scene:
            if first and self._latest and scene.motion.cut:
                self._latest[1].cancel()  # its shot is over
            self._latest = scene, self._thread.submit(self._paint, scene, first)
        return self._latest[1]

    def _paint(self, scene: Scene, first: bool) -> Image:
        with on_this_thread():
            if first or self._patchwork is None:
                self._patchwork = Patchwork.fit([self._style], scene, self._method, self._settings, MethodSettings())
            return without_grain(cv2.cvtColor(self._patchwork.paint(scene), cv2.COLOR_YCrCb2RGB))
