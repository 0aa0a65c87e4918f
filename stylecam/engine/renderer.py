"""The one renderer: it paints a stream of scenes with a method's layers, and finishes each frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Protocol

from stylecam.arrays import DeviceArray, Grey, Image, Size
from stylecam.engine.backdrop import hiding
from stylecam.engine.background import AUTO, ROOM
from stylecam.engine.finish import Finished, figure_matte, finished, with_background
from stylecam.engine.gliding import LastPicture
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.kernels import Device
from stylecam.perception.distant import scene_for
from stylecam.perception.flow import Motion
from stylecam.perception.glide import Glide
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch


class Layer(Protocol):
    """Paint that lasts from one cut to the next. A layer that lies over another holds it, and has it paint first."""

    @property
    def matte(self) -> Grey | None:
        """The figure's opacity in the last frame, at any size, if it has one of its own."""

    def paint(self, scene: Scene, watch: Stopwatch, *, with_room: bool) -> DeviceArray:
        """The next frame in RGB, at the working size and on the scene's device, which is the same for a whole shot.

        Without the room, a backdrop will cover all but the figure.
        """


Layers = Callable[[Scene, Settings], Layer]  # makes each shot's topmost layer, from its first scene


class Renderer:
    """Give it every scene and glide, in order. Strength, region, kept colours and background may change between frames.

    `usual_background` is what "auto" means. The room is the layers' own picture, left as it is.
    """

    def __init__(
        self,
        style: Style,
        settings: Settings,
        layers: Layers,
        scheduler: Scheduler | None = None,
        usual_background: str = ROOM,
    ) -> None:
        self.settings = settings
        self.timings: dict[str, float] = {}
        self.alpha: Grey | None = None  # of the last picture, if its background is transparent; that is then on green
        self._style, self._layers, self._usual = style, layers, usual_background
        self._scheduler = scheduler or Scheduler()
        self._begun_for: tuple[Size, Device] | None = None
        self._layer: Layer
        self._last: LastPicture

    def paint(self, scene: Scene | Glide) -> Image:
        """On the host, where every sink is. If a GPU is lost, the CPU takes over at this very frame, as after a cut."""
        if isinstance(scene, Glide):
            return self._shown(scene.motion, Stopwatch())
        settings = self.settings  # another thread may change them
        return scene_for(settings.region, scene).attempt(partial(self._paint, settings=settings))

    def close(self) -> None:
        """Stop the slow paint that is under way. If it is given another scene, it begins as after a cut."""
        self._scheduler.cancel()
        self._begun_for = None

    def _paint(self, scene: Scene, settings: Settings) -> Image:
        watch = Stopwatch()
        if scene.motion.cut or (scene.size, scene.device) != self._begun_for:
            self._scheduler.cancel()
            self._layer, self._begun_for = self._layers(scene, settings), (scene.size, scene.device)
        if not settings.keep_colors:
            scene.maps.forgo()
        hidden = hiding(self._usual if settings.background == AUTO else settings.background, scene)
        laid = self._layer.paint(scene, watch, with_room=settings.keep_colors or hidden < 1)
        matte = None
        if hidden:
            matte = figure_matte(scene) if self._layer.matte is None else self._layer.matte

        style, usual = self._style, self._usual  # or the renderer would hold itself, and its paint, in a cycle

        def set_off(picture: DeviceArray, matte: Grey | None) -> Finished:
            return with_background(picture, scene, settings, style, usual=usual, matte=matte)

        self._last = LastPicture(scene.device, finished(laid, scene, settings), matte, set_off)
        return self._shown(None, watch)

    def _shown(self, motion: Motion | None, watch: Stopwatch) -> Image:
        image, self.alpha = self._last.moved(motion)
        watch.lap("render")
        self.timings = watch.laps
        return image
