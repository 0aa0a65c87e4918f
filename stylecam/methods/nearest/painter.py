"""Nearest features, as the table of methods offers them."""

from __future__ import annotations

from functools import cached_property

from stylecam.arrays import Image, Plane
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.slow_layer import SlowKeyframeLayers
from stylecam.kernels import current
from stylecam.methods.nearest.method import Carried, Nearest
from stylecam.methods.nearest.networks import SAVING, networks_for
from stylecam.methods.nearest.settings import NearestSettings
from stylecam.methods.painter import MethodPainter
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.painter import StrokePainter
from stylecam.methods.strokes.sizes import LIVE
from stylecam.models.vgg import convolutions
from stylecam.perception.scene import Scene
from stylecam.system.cores import thread_count

# That are painted. At the first the painting is larger than it is kept, so more would add no detail of its own.
_MOST_PIXELS, _MOST_LIVE_PIXELS = 2.1e6, 0.52e6
_LOOP_CORES = 2


class NearestPainter(MethodPainter[NearestSettings]):
    live_background = StrokePainter.live_background

    def check(self) -> None:
        convolutions(self.settings.folder)

    def keyframe(self, scene: Scene) -> Image:
        return self._offline.paint(scene, self._default_look.keyframe(scene))

    def keyframe_from(self, scene: Scene, carried: Image, kept: Plane) -> Image:
        return self._offline.paint(scene, self._default_look.keyframe(scene), Carried(carried, kept))

    def layers(self, scheduler: Scheduler) -> SlowKeyframeLayers:
        threads = thread_count() if scheduler.deterministic else max(1, thread_count() - _LOOP_CORES)
        nearest = self._nearest(threads, self.settings.steps(live=True), _MOST_LIVE_PIXELS)
        return SlowKeyframeLayers(nearest.paint, StrokeLayers(self.styles[0], LIVE), scheduler)

    @cached_property
    def _offline(self) -> Nearest:
        return self._nearest(thread_count(), self.settings.steps(live=False), _MOST_PIXELS)

    @cached_property
    def _default_look(self) -> StrokePainter:
        return StrokePainter(self.styles, self.look, MethodSettings())

    def _nearest(self, threads: int, steps: int, most_pixels: float) -> Nearest:
        networks = networks_for(self.settings.folder, threads, current(None, saves=SAVING))
        return Nearest(networks, self.styles[0], self.look, steps, most_pixels)
