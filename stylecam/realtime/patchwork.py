"""The worker that paints keyframes by Split & Match, quilting or texture transfer."""

from __future__ import annotations

import cv2

from stylecam.arrays import Image
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.guides.source import without_grain
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.offline.patchwork import Patchwork
from stylecam.offline.settings import MethodSettings
from stylecam.realtime.whole_frames import WholeFrameWorker
from stylecam.style import Style


class PatchworkWorker(WholeFrameWorker):
    def __init__(self, method: str, style: Style, settings: Settings, punctual: bool) -> None:
        super().__init__(punctual)
        self._method, self._style, self._settings = method, style, settings
        self._patchwork: Patchwork | None = None

    def _keyframe(self, scene: Scene, first: bool) -> Image:
        with on_this_thread():
            if first or self._patchwork is None:
                self._patchwork = Patchwork.fit([self._style], scene, self._method, self._settings, MethodSettings())
            return without_grain(cv2.cvtColor(self._patchwork.paint(scene), cv2.COLOR_YCrCb2RGB))
