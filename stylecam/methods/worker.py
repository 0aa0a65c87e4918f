"""Paints the live engine's keyframes on another thread, for a method that paints a whole frame at once."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future

from stylecam.arrays import Grey, Image
from stylecam.perception.parts import FIGURE_PARTS
from stylecam.perception.scene import Scene
from stylecam.system.priority import background_worker


class WholeFrameWorker:
    """Figure and ground share a keyframe when they ask in the same frame."""

    parts = FIGURE_PARTS
    clearance = 0.25  # the skin that it paints is of another colour than the engine's own

    def __init__(self, paint: Callable[[Scene, bool], Image], punctual: bool) -> None:
        """`paint` runs on `thread`, and is told whether the keyframe is the first of its canvas."""
        self._paint, self.punctual = paint, punctual
        self.thread = background_worker("stylecam-keyframe")
        self._latest: tuple[Scene, Future[Image]] | None = None

    def can_paint(self, scene: Scene) -> bool:
        return scene.presence in (0, 1)

    def order(self, scene: Scene, where: Grey, *, first: bool) -> Future[Image]:
        if self._latest is None or self._latest[0] is not scene:
            if first and self._latest and scene.motion.cut:
                self._latest[1].cancel()  # its shot is over
            self._latest = scene, self.thread.submit(self._paint, scene, first)
        return self._latest[1]
