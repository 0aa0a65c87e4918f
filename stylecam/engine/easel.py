"""Paints a stream of scenes in one style."""

from __future__ import annotations

from stylecam.arrays import Image, Size
from stylecam.engine.compose import compose
from stylecam.engine.finish import finish
from stylecam.engine.keyframe import KeyframeWorker
from stylecam.engine.kit import Kit
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.engine.stack import Stack
from stylecam.engine.stopwatch import Stopwatch
from stylecam.kernels import DeviceLostError
from stylecam.style import Style


class Easel:
    """Give it every scene, in order. Strength, region and kept colours may be changed between frames."""

    def __init__(self, style: Style, settings: Settings, worker: KeyframeWorker | None = None) -> None:
        self.style, self.settings, self._worker = style, settings, worker
        self.timings: dict[str, float] = {}
        self._size: Size | None = None
        self._stack: Stack

    def paint(self, scene: Scene) -> Image:
        """On the scene's device. If a GPU is lost, the CPU takes over at this very frame, as after a cut."""
        try:
            return self._paint(scene)
        except DeviceLostError:
            return self._paint(scene)

    def _paint(self, scene: Scene) -> Image:
        watch, maps = Stopwatch(), scene.maps
        first = self._size is None
        if scene.size != self._size or scene.motion.cut or maps.device is not self._stack.device:
            kit = (
                self._stack.kit if scene.size == self._size else Kit(self.style, scene.size, self.settings.stroke_size)
            )
            self._stack, self._size = Stack(kit, scene, self.settings.seed, self._worker, maps.device), scene.size
        self._stack.follow(scene)
        watch.lap("propagate")
        self._stack.repair(scene)
        watch.lap("repair")
        self._stack.tend_keyframes(scene, at_once=first)
        watch.lap("keyframes")
        painted = finish(compose(self._stack, scene, maps), scene, self.settings, maps)
        watch.lap("render")
        self.timings = watch.laps
        return painted
