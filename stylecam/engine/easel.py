"""Paints a stream of scenes in one style."""

from __future__ import annotations

from stylecam.arrays import Image, Size
from stylecam.engine.compose import compose
from stylecam.engine.finish import finish
from stylecam.engine.kit import Kit
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.engine.stack import Stack
from stylecam.engine.stopwatch import Stopwatch
from stylecam.style import Style


class Easel:
    """Give it every scene, in order. Strength, region and kept colours may be changed between frames."""

    def __init__(self, style: Style, settings: Settings) -> None:
        self.style, self.settings = style, settings
        self.timings: dict[str, float] = {}
        self._size: Size | None = None

    def paint(self, scene: Scene) -> Image:
        watch = Stopwatch()
        if scene.size != self._size:
            self._stack = Stack(Kit(self.style, scene.size, self.settings.stroke_size), scene, self.settings.seed)
            self._size = scene.size
        elif scene.motion.cut:
            self._stack = Stack(self._stack.kit, scene, self.settings.seed)
        self._stack.follow(scene)
        watch.lap("propagate")
        self._stack.repair(scene)
        watch.lap("repair")
        painted = finish(compose(self._stack, scene), scene, self.settings)
        watch.lap("render")
        self.timings = watch.laps
        return painted
