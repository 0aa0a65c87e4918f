"""The worker that paints keyframes with FaceStyle while the loop goes on."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor

from stylecam.arrays import Array, Image
from stylecam.engine.easel import Easel
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.offline.facestyle.method import keyframe
from stylecam.style import Style


class FaceStyleWorker:
    def __init__(self, painting: Portrait, settings: Settings, punctual: bool) -> None:
        self._painting, self._settings, self.punctual = painting, settings, punctual
        self._thread = ThreadPoolExecutor(1, "stylecam-keyframe")

    def order(self, scene: Scene, where: Array) -> Future[Image]:
        return self._thread.submit(keyframe, self._painting, scene, where, self._settings)


def easel_for(style: Style, settings: Settings, *, punctual: bool) -> Easel:
    """An easel that takes keyframes from FaceStyle, if the painting is a portrait."""
    painting = Portrait.of_painting(style)
    return Easel(style, settings, FaceStyleWorker(painting, settings, punctual) if painting else None)
