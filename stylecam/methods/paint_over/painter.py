"""Painting over, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Grey, Image, resized
from stylecam.engine.background import AUTO
from stylecam.methods.paint_over.loan import Worker
from stylecam.methods.paint_over.renderer import PaintOverRenderer
from stylecam.methods.paint_over.sides import sides_of
from stylecam.methods.painter import EveryFramePainter, VideoShot
from stylecam.methods.rendered import RenderedShot
from stylecam.methods.settings import MethodSettings
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State
from stylecam.system.priority import background_worker


class PaintOverPainter(EveryFramePainter[MethodSettings]):
    _last: PaintOverRenderer

    def check(self) -> None:
        sides_of(self.styles[0])

    def still(self, scene: Scene, name: str) -> Image:
        self._last = PaintOverRenderer(self.styles[0], self.look)
        return self._last.paint(scene)

    def additions(self) -> Grey | None:
        return None if self.look.background == AUTO else self._last.additions()

    def keyframe(self, scene: Scene) -> Image:
        return resized(PaintOverRenderer(self.styles[0], self.look.unfinished).paint(scene), scene.size)

    def renderer(self, *, punctual: bool) -> PaintOverRenderer:
        return PaintOverRenderer(self.styles[0], self.look, Worker(background_worker("stylecam-loan"), punctual))

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        self._last = PaintOverRenderer(self.styles[0], self.look.unfinished)
        return RenderedShot(self._last, scene, state)
