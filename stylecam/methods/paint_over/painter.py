"""Painting over, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Grey
from stylecam.engine.background import AUTO
from stylecam.engine.scheduler import Scheduler
from stylecam.methods.paint_over.layer import PaintOverLayers
from stylecam.methods.paint_over.sides import sides_of
from stylecam.methods.painter import LayerPainter
from stylecam.methods.settings import MethodSettings


class PaintOverPainter(LayerPainter[MethodSettings]):
    _last: PaintOverLayers

    def check(self) -> None:
        sides_of(self.styles[0])

    def layers(self, scheduler: Scheduler) -> PaintOverLayers:
        self._last = PaintOverLayers(sides_of(self.styles[0]), scheduler)
        return self._last

    def additions(self) -> Grey | None:
        return None if self.look.background == AUTO else self._last.layer.additions()
