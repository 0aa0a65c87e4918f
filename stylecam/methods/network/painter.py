"""A network, as the table of methods offers it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial

from stylecam.engine.background import AUTO, PAINTING, ROOM
from stylecam.engine.renderer import Layers, Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.methods.network.layer import NetworkLayer
from stylecam.methods.network.look import Look
from stylecam.methods.network.opening import look_of
from stylecam.methods.network.sample import painting_of
from stylecam.methods.network.settings import NetworkSettings
from stylecam.methods.painter import LayerPainter
from stylecam.style import Style


class NetworkPainter(LayerPainter[NetworkSettings]):
    """If its pairs all had one backdrop, that is what the background "auto" means, in files too."""

    @classmethod
    def own_painting(cls, settings: NetworkSettings) -> Style:
        return painting_of(settings)

    def check(self) -> None:
        self._network  # noqa: B018 (opening it tries it)

    def layers(self, scheduler: Scheduler) -> Layers:
        return partial(NetworkLayer, self._network)

    def renderer(self, *, deterministic: bool) -> Renderer:
        return Renderer(self.styles[0], self.look, self.layers(Scheduler()), usual_background=self._usual)

    def _offline(self, look: Settings) -> Renderer:
        look = look if self.look.background == AUTO else replace(look, background=ROOM)
        return Renderer(self.styles[0], look, self.layers(Scheduler()), usual_background=self._usual)

    @property
    def _usual(self) -> str:
        return ROOM if self._network.backdrop is None else PAINTING

    @cached_property
    def _network(self) -> Look:
        return look_of(self.settings)
