"""The stroke painter, as the table of methods offers it."""

from __future__ import annotations

from stylecam.engine.background import PAINTING
from stylecam.engine.scheduler import Scheduler
from stylecam.methods.painter import LayerPainter
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import LIVE, OFFLINE


class StrokePainter(LayerPainter[MethodSettings]):
    live_background = PAINTING

    def layers(self, scheduler: Scheduler) -> StrokeLayers:
        return StrokeLayers(self.styles[0], LIVE if scheduler.is_live else OFFLINE)
