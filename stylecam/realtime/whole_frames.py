"""What the keyframe workers have in common whose methods paint a whole frame at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from concurrent.futures import Future

from stylecam.arrays import Array, Image
from stylecam.engine.perception import Scene
from stylecam.priority import background_worker
from stylecam.style.parts import FIGURE_PARTS


class WholeFrameWorker(ABC):
    """Figure and ground share a keyframe when they ask in the same frame."""

    parts = FIGURE_PARTS

    def __init__(self, punctual: bool) -> None:
        self.punctual = punctual
        self._thread = background_worker("stylecam-keyframe")
        self._latest: tuple[Scene, Future[Image]] | None = None

    def can_paint(self, scene: Scene) -> bool:
        return scene.presence in (0, 1)

    def order(self, scene: Scene, where: Array, *, first: bool) -> Future[Image]:
        if self._latest is None or self._latest[0] is not scene:
            if first and self._latest and scene.motion.cut:
                self._latest[1].cancel()  # its shot is over
            self._latest = scene, self._thread.submit(self._keyframe, scene, first)
        return self._latest[1]

    @abstractmethod
    def _keyframe(self, scene: Scene, first: bool) -> Image:
        """Runs on the worker's thread."""
