"""The stroke painter, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Image, resized
from stylecam.engine.background import PAINTING
from stylecam.engine.renderer import ShotRenderer
from stylecam.methods.painter import EveryFramePainter, VideoShot
from stylecam.methods.rendered import RenderedShot
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.renderer import StrokeRenderer
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State


class StrokePainter(EveryFramePainter[MethodSettings]):
    def still(self, scene: Scene, name: str) -> Image:
        return StrokeRenderer(self.styles[0], self.look).paint(scene)

    def keyframe(self, scene: Scene) -> Image:
        return resized(StrokeRenderer(self.styles[0], self.look.unfinished).paint(scene), scene.size)

    def renderer(self, *, punctual: bool) -> ShotRenderer:
        renderer = StrokeRenderer(self.styles[0], self.look, live=True)
        renderer.usual_background = PAINTING
        return renderer

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        return RenderedShot(StrokeRenderer(self.styles[0], self.look.unfinished), scene, state)
