"""Paints a stream of scenes in one style."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import NamedTuple, Protocol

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
from stylecam.perception.distant import scene_for
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch


class Renderer(Protocol):
    """Give it every scene, in order. Strength, region, kept colours and background may change between frames."""

    settings: Settings
    timings: dict[str, float]
    alpha: Grey | None  # of the last picture, if its background is transparent; the picture itself is on green

    def paint(self, scene: Scene) -> Image: ...


class Asked(NamedTuple):
    """What a frame is wanted as."""

    as_rgb: bool  # or else YCrCb, to be given the frame's own colours
    with_room: bool  # if not, a backdrop will cover all but the figure


class Shot(Protocol):
    """The paint that lasts from one cut to the next."""

    @property
    def device(self) -> Device: ...

    @property
    def matte(self) -> Grey | None:
        """The figure's opacity in the last frame, at any size, if it has worked that out."""

    def paint(self, scene: Scene, watch: Stopwatch, asked: Asked) -> Held:
        """The next frame, on its device."""


class ShotRenderer(ABC):
    """A `Renderer` whose paint is on a device."""

    usual_background = ROOM  # what "auto" means; the room is the method's own picture, left as it is

    def __init__(self, style: Style, settings: Settings) -> None:
        self.style, self.settings = style, settings
        self.timings: dict[str, float] = {}
        self.alpha: Grey | None = None
        self._size: Size | None = None
        self._shot: Shot

    def paint(self, scene: Scene) -> Image:
        """On the scene's device. If a GPU is lost, the CPU takes over at this very frame, as after a cut."""
        settings = self.settings  # another thread may change them
        scene = scene_for(settings.region, scene)
        try:
            return self._paint(scene, settings)
        except DeviceLostError:
            return self._paint(scene, settings)

    def _paint(self, scene: Scene, settings: Settings) -> Image:
        watch, maps, usual = Stopwatch(), scene.maps, self.usual_background
        if scene.size != self._size or scene.motion.cut or self._shot.device.lost:
            self._shot, self._size = self._new_shot(scene, maps.device), scene.size
        is_hidden = hiding(usual if settings.background == AUTO else settings.background, scene) == 1
        laid = self._shot.paint(scene, watch, Asked(not settings.keep_colors, settings.keep_colors or not is_hidden))
        there = maps if self._shot.device is maps.device else None
        if settings.strength < 1 or settings.region != "all":  # what is left unpainted is not corrected for poor light
            scene = replace(scene, image=maps.frame.original)
        painted = (finish if settings.keep_colors else finish_coloured)(laid, scene, settings, there)
        painted = self._with_background(painted, scene, settings, self._shot.matte)
        watch.lap("render")
        self.timings = watch.laps
        return painted

    def _with_background(self, picture: Image, scene: Scene, settings: Settings, matte: Grey | None = None) -> Image:
        usual = self.usual_background
        picture, self.alpha = with_background(picture, scene, settings, self.style, usual=usual, matte=matte)
        return picture

    @abstractmethod
    def _new_shot(self, scene: Scene, device: Device) -> Shot: ...


class PatchRenderer(ShotRenderer):
    """Paints each part in patches of the painting, under the keyframes of a `worker` if there is one."""

    def __init__(self, style: Style, settings: Settings, worker: KeyframeWorker | None = None) -> None:
        super().__init__(style, settings)
        self._worker = worker
        self._sources: LayerSources

    def _new_shot(self, scene: Scene, device: Device) -> Shot:
        if scene.size != self._size:
            self._sources = LayerSources(self.style, scene.size, self.settings.stroke_size)
        stack = Stack(self._sources, scene, self.settings.seed, self._worker, device)
        return _StackShot(stack, first=self._size is None)


class _StackShot:
    matte = None

    def __init__(self, stack: Stack, *, first: bool) -> None:
        self.device, self._stack, self._first = stack.device, stack, first

    def paint(self, scene: Scene, watch: Stopwatch, asked: Asked) -> Held:
        stack, at_once, self._first = self._stack, self._first, False
        stack.tend(scene, watch, at_once=at_once)
        ycc = compose(stack, scene, scene.maps)
        return self.device.pictures.rgb(ycc) if asked.as_rgb else ycc
