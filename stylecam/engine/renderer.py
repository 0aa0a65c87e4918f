"""Paints a stream of scenes in one style."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Protocol

from stylecam.arrays import Grey, Held, Image, Size
from stylecam.engine.backdrop import hiding
from stylecam.engine.background import AUTO, ROOM
from stylecam.engine.compose import compose
from stylecam.engine.finish import finish, finish_coloured, with_background
from stylecam.engine.keyframe import KeyframeWorker
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.settings import Settings
from stylecam.engine.stack import Stack
from stylecam.kernels import Device, DeviceLostError
from stylecam.perception.maps import Maps
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch


class Renderer(Protocol):
    """Give it every scene, in order. Strength, region, kept colours and background may change between frames."""

    settings: Settings
    timings: dict[str, float]
    alpha: Grey | None  # of the last picture, if its background is transparent; the picture itself is on green

    def paint(self, scene: Scene) -> Image: ...


class Shot(Protocol):
    """The paint that lasts from one cut to the next.

    It may have a `matte`, a `Grey` or None, which is read after `paint` and used in place of `matte_of`.
    """

    sources: LayerSources
    device: Device

    def paint(self, scene: Scene, maps: Maps, watch: Stopwatch, *, as_rgb: bool) -> Held:
        """The next frame, on the device: as RGB, or else YCrCb."""


class ShotRenderer(ABC):
    """A `Renderer` whose paint is on a device."""

    usual_background = ROOM  # what "auto" means; the room is the method's own picture, left as it is

    def __init__(self, style: Style, settings: Settings) -> None:
        self.style, self.settings = style, settings
        self.timings: dict[str, float] = {}
        self.alpha: Grey | None = None
        self._size: Size | None = None
        self._shot: Shot
        self._frame_settings: Settings | None = None  # while a frame is being painted

    def hides_room(self, scene: Scene) -> bool:
        """Whether a backdrop will cover all but the figure, so that the rest need not be painted."""
        background = (self._frame_settings or self.settings).background
        return hiding(self.usual_background if background == AUTO else background, scene) == 1

    def paint(self, scene: Scene) -> Image:
        """On the scene's device. If a GPU is lost, the CPU takes over at this very frame, as after a cut."""
        settings = self._frame_settings = self.settings  # another thread may change them
        try:
            return self._paint(scene, settings)
        except DeviceLostError:
            return self._paint(scene, settings)
        finally:
            self._frame_settings = None

    def _paint(self, scene: Scene, settings: Settings) -> Image:
        watch, maps = Stopwatch(), scene.maps
        if scene.size != self._size or scene.motion.cut or maps.device is not self._shot.device:
            sources = self._shot.sources if scene.size == self._size else self._new_sources(scene.size)
            self._shot, self._size = self._new_shot(sources, scene, maps.device), scene.size
        laid = self._shot.paint(scene, maps, watch, as_rgb=not settings.keep_colors)
        painted = (finish if settings.keep_colors else finish_coloured)(laid, scene, settings, maps)
        painted = self._with_background(painted, scene, settings, getattr(self._shot, "matte", None))
        watch.lap("render")
        self.timings = watch.laps
        return painted

    def _with_background(self, picture: Image, scene: Scene, settings: Settings, matte: Grey | None = None) -> Image:
        usual = self.usual_background
        picture, self.alpha = with_background(picture, scene, settings, self.style, usual=usual, matte=matte)
        return picture

    def _new_sources(self, size: Size) -> LayerSources:
        return LayerSources(self.style, size, self.settings.stroke_size)

    @abstractmethod
    def _new_shot(self, sources: LayerSources, scene: Scene, device: Device) -> Shot: ...


class PatchRenderer(ShotRenderer):
    """Paints each part in patches of the painting, under the keyframes of a `worker` if there is one."""

    def __init__(self, style: Style, settings: Settings, worker: KeyframeWorker | None = None) -> None:
        super().__init__(style, settings)
        self._worker = worker

    def _new_shot(self, sources: LayerSources, scene: Scene, device: Device) -> Shot:
        return _StackShot(Stack(sources, scene, self.settings.seed, self._worker, device), first=self._size is None)


class _StackShot:
    def __init__(self, stack: Stack, *, first: bool) -> None:
        self.sources, self.device, self._stack, self._first = stack.sources, stack.device, stack, first

    def paint(self, scene: Scene, maps: Maps, watch: Stopwatch, *, as_rgb: bool) -> Held:
        stack, at_once, self._first = self._stack, self._first, False
        stack.tend(scene, watch, at_once=at_once)
        ycc = compose(stack, scene, maps)
        return self.device.pictures.rgb(ycc) if as_rgb else ycc
